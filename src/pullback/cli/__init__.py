"""The `pullback` command, a thin shell over the jobs in `study`.

Start with `app.py`, which has the commands and the exit codes. `options.py` makes their flags, and
`output.py` shows a job's progress and results through `console.py`.
"""
