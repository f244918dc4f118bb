"""The report of the replication.

Read document.py first: it puts together the paper's tables (tables.py), the verdicts on the paper
(verdicts.py) and the leaderboards (leaderboard.py).
"""
