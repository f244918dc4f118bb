# MOVED
from ..errors import (
    MOST_NAMED,  # noqa: F401
    describe_missing,  # noqa: F401
)
