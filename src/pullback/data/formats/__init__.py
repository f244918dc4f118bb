"""Bytes to a table, a file for each format."""
