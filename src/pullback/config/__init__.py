"""YAML files to frozen, validated objects."""
