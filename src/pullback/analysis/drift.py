# MOVED
from .rules import Rerun as Pair  # noqa: F401
from .rules import pair_up  # noqa: F401
