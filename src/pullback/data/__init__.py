"""Load, scale and split data sets.

Read `load.py` first: it takes a config to a `Dataset` (`dataset.py`) in the cache, and `split.py`
takes that to the rows of a trial. On a cache miss, `sources/` gets the files and `assemble.py`
parses them with `formats/` and `infer/`. A user's file has no config, so `make_config.py` makes it.
"""
