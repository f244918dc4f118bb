"""Plans trials and does them. Read `cell.py` first, and then `trial.py`.

`plan` makes a `Cell` of each method on each data set, whose key comes from `code` and `hashing`.
`trial` takes an estimator from `build`, tunes it with `search`, and then uses `score` and `timing`.
Two packages build on these: `trust` checks a user's method, and `workers` runs many trials at once.
"""
