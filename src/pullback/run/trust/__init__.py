"""Makes sure that a score belongs to the method that the user means. Read `objects.py` first.

An estimator that is given as an object may have been fitted, or changed since it was built.
`learnt` tells what it has learnt from what was set, and `pickling` sends the rest to the workers.
For any method of a user's, `repeats` runs some trials again, to see that they come out the same.
"""
