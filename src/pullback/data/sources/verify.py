# MOVED
from .fetch import keep_copies, member_name  # noqa: F401
