"""The comparison methods, a file each. `./baselines` in the working folder adds to them."""

import re
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .belm import BELMRegressor
    from .bp import BPRegressor
    from .edrvfl_tuned import EDRVFLClassifier, EDRVFLRegressor
    from .eielm import EIELMClassifier, EIELMRegressor
    from .elm import ELMClassifier, ELMRegressor
    from .elm_tuned import TunedELMClassifier, TunedELMRegressor
    from .emelm import EMELMRegressor
    from .ielm import IELMClassifier, IELMRegressor
    from .kelm_tuned import KernelELMClassifier, KernelELMRegressor
    from .rbf import RbfSVC, RbfSVR
    from .rvfl_tuned import RVFLClassifier, RVFLRegressor
    from .svm import SVMClassifier, SVMRegressor

__all__ = [
    "BELMRegressor",
    "BPRegressor",
    "EDRVFLClassifier",
    "EDRVFLRegressor",
    "EIELMClassifier",
    "EIELMRegressor",
    "ELMClassifier",
    "ELMRegressor",
    "EMELMRegressor",
    "IELMClassifier",
    "IELMRegressor",
    "KernelELMClassifier",
    "KernelELMRegressor",
    "RVFLClassifier",
    "RVFLRegressor",
    "RbfSVC",
    "RbfSVR",
    "SVMClassifier",
    "SVMRegressor",
    "TunedELMClassifier",
    "TunedELMRegressor",
]

# Where a file is not named after its classes.
_MODULES = {
    "edrvfl": "edrvfl_tuned",
    "kernelelm": "kelm_tuned",
    "rvfl": "rvfl_tuned",
    "tunedelm": "elm_tuned",
}

_own = Path("baselines").resolve()
if _own.is_dir() and _own != Path(__file__).parent.resolve():
    __path__.insert(0, str(_own))


def __getattr__(name: str) -> Any:
    # Imported on first use, so that a broken file stops only its own method.
    if name in __all__:
        method = re.sub("(Regressor|Classifier|SVC|SVR)$", "", name).lower()
        return getattr(import_module(f".{_MODULES.get(method, method)}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
