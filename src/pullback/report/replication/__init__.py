"""The report of the replication.

Read document.py first: it puts together the paper's tables (tables.py), the verdicts on the paper
(verdicts.py), the leaderboards (leaderboard.py), the experiments (experiments.py) and other
readings of the paper (readings.py).
"""
