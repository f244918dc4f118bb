"""Decide what a user's table means: its columns, its target, its task, and what to warn of.

Read `interpret.py` first; it calls the others. Before it, `labels.py` adds a target that has a file
of its own, and `join.py` puts the test rows below the training rows.
"""
