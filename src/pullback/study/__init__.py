"""The whole jobs, as functions that neither print nor exit.

Read `session.py` first: every job that trains goes through it. The jobs are `reproduce.py`,
`compare/`, `check.py`, `report.py`, `datasets.py`, `listing.py` and `scaffold.py`.
`files/` reads the user's own data.
"""
