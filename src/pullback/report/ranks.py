# MOVED
from .entries import rank_limits  # noqa: F401
