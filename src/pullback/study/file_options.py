# MOVED
from .files.options import FileOptions  # noqa: F401
