# MOVED
from ..errors import within  # noqa: F401
