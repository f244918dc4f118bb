"""Turn trials into numbers: means, tests, ranks and verdicts.

Read evidence.py first: everything here starts from its `Evidence`. comparison.py compares new
methods with their rivals. The replication has rules.py for one score, claims.py for the paper's
claims, and readings.py for other readings of the paper.
"""
