"""A comparison in words: the tables, figures and text of a new method's paper."""
