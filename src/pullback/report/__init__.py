"""Turn numbers into tables, figures and sentences.

Read write.py first: a `WriteUp` holds what a job shows and writes. comparison/ makes that of a
comparison, and replication/ that of the paper. render/ gives them their formats.
"""
