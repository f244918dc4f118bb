"""Trials to numbers: summaries, tests, verdicts and drift."""
