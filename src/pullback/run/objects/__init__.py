"""Estimators that are handed over as objects, whose classes may exist only in a notebook."""
