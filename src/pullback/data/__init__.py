"""Fetch, verify, read, scale and split data sets."""
