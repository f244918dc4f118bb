"""Decide what a user's table means: its columns, its target, its task, and what to warn of."""
