"""Records to summaries, verdicts, tables, figures and the page."""
