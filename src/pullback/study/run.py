# MOVED
from .reproduce import run  # noqa: F401
