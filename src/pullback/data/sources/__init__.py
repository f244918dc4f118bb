"""Get a verified local copy of a file, whatever is in it."""
