"""A replication of the one-hidden-node network of arXiv 1405.1445."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api import compare, load_results, load_split, reproduce
    from .data.load import load_dataset
    from .errors import PullbackError, UsageError
    from .estimators import PullbackClassifier, PullbackRegressor
    from .study.results import IncompleteError, Results

__version__ = "1.1.0"
__all__ = [
    "IncompleteError",
    "PullbackClassifier",
    "PullbackError",
    "PullbackRegressor",
    "Results",
    "UsageError",
    "compare",
    "load_dataset",
    "load_results",
    "load_split",
    "reproduce",
]

_HOMES = {
    "PullbackClassifier": ".estimators",
    "PullbackRegressor": ".estimators",
    "load_dataset": ".data.load",
    **dict.fromkeys(("PullbackError", "UsageError"), ".errors"),
    **dict.fromkeys(("IncompleteError", "Results"), ".study.results"),
    **dict.fromkeys(("compare", "load_results", "load_split", "reproduce"), ".api"),
}


def __getattr__(name: str) -> Any:
    # Imported on first use: scikit-learn takes a second, which `pullback --help` need not pay.
    if name in _HOMES:
        return getattr(import_module(_HOMES[name], __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
