# MOVED
from .diagnoses import idle_parameters  # noqa: F401
