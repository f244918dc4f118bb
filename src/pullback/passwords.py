# MOVED
from .errors import shown_address as shown  # noqa: F401
from .errors import without_passwords  # noqa: F401
