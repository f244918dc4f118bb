# MOVED
from ..errors import prefixed_errors as within  # noqa: F401
