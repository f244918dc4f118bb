"""Numbers to tables, sections and figures."""
