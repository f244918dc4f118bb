"""Plan one trial, and do it."""
