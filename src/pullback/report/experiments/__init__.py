# MOVED
from ..replication.experiments import experiment_section  # noqa: F401
