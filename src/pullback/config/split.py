# MOVED
from .dataset import Split  # noqa: F401
