"""The comparison methods, a file each. `./baselines` in the working folder adds to them.

A user's file takes the place of the built-in one of its name. So no file here imports another:
what methods share is in `pullback.estimators` and `pullback.numerics`.
"""

import sys
from functools import partial
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pullback.estimators.svm import RbfSVC, RbfSVR

    from .belm import BELMRegressor
    from .bp import BPRegressor
    from .edrvfl_tuned import EDRVFLClassifier, EDRVFLRegressor
    from .eielm import EIELMClassifier, EIELMRegressor
    from .elm import ELMClassifier, ELMRegressor
    from .elm_tuned import TunedELMClassifier, TunedELMRegressor
    from .emelm import EMELMRegressor
    from .ielm import IELMClassifier, IELMRegressor
    from .kelm_tuned import KernelELMClassifier, KernelELMRegressor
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

# Two files here hold no method, and only keep old paths alive. These are their classes' homes.
OLD_PATHS = {
    "rbf": {"RbfSVC": "pullback.estimators.svm", "RbfSVR": "pullback.estimators.svm"},
    "svm_kernel": {"Expansion": "pullback.numerics.svm.expansion"},
}

_own = Path("baselines").resolve()
if _own.is_dir() and _own != Path(__file__).parent.resolve():
    __path__.insert(0, str(_own))


def __getattr__(name: str) -> Any:
    # Imported on first use, so that a broken file stops only its own method.
    if name in OLD_PATHS["rbf"]:
        return _moved_class("rbf", name)
    if name in __all__:
        method = name.removesuffix("Regressor").removesuffix("Classifier").lower()
        return getattr(import_module(f".{_MODULES.get(method, method)}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


def _moved_class(module: str, name: str) -> Any:
    if name not in OLD_PATHS[module]:
        raise AttributeError(f"module '{__name__}.{module}' has no attribute {name!r}")
    return getattr(import_module(OLD_PATHS[module][name]), name)


class _Package(ModuleType):
    """Lets an old path lead to its classes even where a user's file has taken its name."""

    def __setattr__(self, name: str, value: Any) -> None:
        # Python calls this for each submodule that it has imported, whichever loader found it.
        if name in OLD_PATHS:
            vars(value).setdefault("__getattr__", partial(_moved_class, name))
        super().__setattr__(name, value)


sys.modules[__name__].__class__ = _Package
