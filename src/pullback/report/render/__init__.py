"""A document that is free of markup, to Markdown, LaTeX, HTML or a terminal.

Read `model.py` first: it has the tables, paragraphs and pictures that each format renders.
"""
