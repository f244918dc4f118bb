"""The write-up of a comparison: a paper's section, a file for each table, and the terminal's text.

Read `document.py` first: it puts the others together. Every count comes from
analysis/comparison.py. `scores.py` shows each as table entries, and `findings.py` as sentences.

What goes into the paper is its author's claim, so it holds only facts from the configs and the
trials. Advice and doubts go to the terminal, in `overview.py`.
"""
