"""Turn YAML files into frozen, validated objects.

Read catalog.py first: it finds each config by its id. loader.py reads one file, and dataset.py,
method.py and paper.py give the keys of each kind of config.
"""
