"""Trials on disk, and the published ones."""
