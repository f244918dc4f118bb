"""Support vector machines with the RBF kernel: their solvers, and the search for settings."""
