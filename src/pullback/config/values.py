# MOVED
from .loader import read_values  # noqa: F401
