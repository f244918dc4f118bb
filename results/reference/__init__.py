"""The published trials, which ship in the wheel."""
