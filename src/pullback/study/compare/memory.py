# MOVED
from .eligibility import too_large  # noqa: F401
