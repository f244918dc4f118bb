"""What tests/report/test_comparisons.py needs to hold each number of a write-up to the trials.

`examples.py` runs a few small comparisons, `printed.py` reads their tables back from each format,
and `literal.py` works out what those must hold. `golden/` has their text.
"""
