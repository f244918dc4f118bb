"""New methods against rivals, whose published trials spare the training."""

from .count import Comparison
from .plan import compare

__all__ = ["Comparison", "compare"]
