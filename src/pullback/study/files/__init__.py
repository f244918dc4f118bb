"""The user's own data, as --file names it.

Read `read.py` first. `find.py` sorts folders, patterns and archives into data sets, and
`options.py` declares the options.
"""
