# MOVED
from .files.read import read_arrays, read_own_files  # noqa: F401
