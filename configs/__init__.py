"""The built-in data sets, methods, tables, experiments and profiles, as YAML."""
