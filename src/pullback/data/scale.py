# MOVED
from .split import Range  # noqa: F401
