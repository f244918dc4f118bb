# MOVED
from .output import Display  # noqa: F401
