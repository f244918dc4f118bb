"""The replication in words: the paper's tables, the verdicts and the report."""
