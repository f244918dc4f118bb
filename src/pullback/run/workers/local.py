# MOVED
from .pool import Pool as LocalPool  # noqa: F401
