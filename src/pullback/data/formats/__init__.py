"""Read bytes into a table, with a module for each format."""
