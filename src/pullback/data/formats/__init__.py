"""Read a file's bytes into a `RawTable`, and decide nothing about what its columns mean.

Read `table.py` first, and then `detect.py`, which tells a file's format and calls its reader.
"""
