"""The comparison methods, a file each. `./baselines` in the working folder adds to them."""

import re
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .belm import BELMRegressor
    from .bp import BPRegressor
    from .eielm import EIELMClassifier, EIELMRegressor
    from .elm import ELMClassifier, ELMRegressor
    from .emelm import EMELMRegressor
    from .ielm import IELMClassifier, IELMRegressor
    from .rbf import RbfSVC, RbfSVR
    from .svm import SVMClassifier, SVMRegressor

__all__ = [
    "BELMRegressor",
    "BPRegressor",
    "EIELMClassifier",
    "EIELMRegressor",
    "ELMClassifier",
    "ELMRegressor",
    "EMELMRegressor",
    "IELMClassifier",
    "IELMRegressor",
    "RbfSVC",
    "RbfSVR",
    "SVMClassifier",
    "SVMRegressor",
]

_own = Path("baselines").resolve()
if _own.is_dir() and _own != Path(__file__).parent.resolve():
    __path__.insert(0, str(_own))


def __getattr__(name: str) -> Any:
    # Imported on first use, so that a broken file stops only its own method.
    if name in __all__:
        module = re.sub("(Regressor|Classifier|SVC|SVR)$", "", name).lower()
        return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
