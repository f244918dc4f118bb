"""Trials on disk, and the published ones.

Read `records.py` first, which defines a trial, and then `folder.py`, the results folder.
"""
