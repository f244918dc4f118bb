# MOVED
from .settings import (
    can_write,  # noqa: F401
    writable,  # noqa: F401
)
