"""Load, scale and split data sets."""
