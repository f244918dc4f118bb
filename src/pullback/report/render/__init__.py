"""A document that is free of markup, to Markdown, LaTeX, HTML or a terminal."""
