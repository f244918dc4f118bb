"""Whether a stored trial, or the copy of a user's estimator, can be trusted."""
