"""Get a verified local copy of a file, whatever is in it.

Read fetch.py first: it tries each place where a file may be, and checks the checksums.
download.py makes the requests, and unpack.py opens compressed files and archives.
"""
