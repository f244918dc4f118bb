"""Plan trials, execute them, and store their records."""
