"""A method's estimator: built, seeded, and held to one thread."""

import inspect
import pickle
import random
import sys
from collections.abc import Callable, Iterable
from difflib import get_close_matches
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np

from ..config.method import Params
from ..data.split import derive_seed
from ..errors import MethodError, did_you_mean
from ..numerics.compiled.jit import compiled_loop

NO_SUCH_PARAMETER = "has no parameter"
_OTHER_SEEDS = {"seed", "random_seed"}
_THREAD_COUNTS = {"n_jobs", "nthread", "nthreads", "n_threads", "num_threads", "thread_count"}


def build_estimator(
    class_path: str, params: Params, seed: int, pickled: bytes | None = None
) -> Any:
    """Build it from its class and parameters; or from `pickled`, if it was given as an object."""
    estimator = pickle.loads(pickled) if pickled else _construct(class_path, params, seed)
    if pickled:
        seed_global_generators(seed)
    return seeded(estimator, seed)


def seeded(estimator: Any, seed: int) -> Any:
    """Set the seeds and the thread counts among an estimator's parameters, nested ones too."""
    settings = estimator.get_params(deep=True)
    for key, value in settings.items():
        path, _, name = key.rpartition("__")
        if name == "random_state":
            estimator.set_params(**{key: derive_seed(seed, key)})
        elif name in _OTHER_SEEDS and value is None:  # these names may mean something else
            estimator.set_params(**{key: derive_seed(seed, key) % 2**31})  # which fits a C int
        elif name in _THREAD_COUNTS:
            # To scikit-learn, None means one already, and some of its classes warn of a number.
            owner = type(settings.get(path, estimator)).__module__
            if value is not None or not owner.startswith("sklearn."):
                estimator.set_params(**{key: 1})
        elif hasattr(value, "split") and hasattr(value, "random_state"):  # a search's folds
            value.random_state = derive_seed(seed, key)
    return estimator


def seed_global_generators(seed: int) -> None:
    """Seed those of Python and NumPy, and of numba and PyTorch if they are imported."""
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002 (for methods that draw from the global generator)
    if sys.modules.get("numba"):
        _seed_numba(seed)
    if torch := sys.modules.get("torch"):
        torch.manual_seed(seed)
        torch.set_num_threads(1)


@compiled_loop(lambda seed: None, "void(u4)")
def _seed_numba(seed: int) -> None:
    """Seed the generators of compiled code, which only compiled code can reach."""
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002


def require_estimator(candidate: Any, name: str) -> None:
    for needed in ("fit", "predict", "get_params"):
        if not hasattr(candidate, needed) and not hasattr(type(candidate), needed):
            raise MethodError(
                f"{name} is not a scikit-learn estimator: it has no {needed}(). It needs fit() and "
                "predict(), and to derive from sklearn.base.BaseEstimator."
            )


def require_valid_params(estimator: Any, names: Iterable[str] = ()) -> None:
    """Raise now for the faults that scikit-learn would find in `fit`, once in every trial.

    It looks at the estimator, and at those inside it whose parameters are among `names`.
    """
    parts = estimator.get_params(deep=True)
    for part in (estimator, *(parts.get(name.rpartition("__")[0]) for name in names)):
        theirs = type(part).__module__.startswith("sklearn.")
        if theirs and hasattr(part, "_parameter_constraints"):
            part._validate_params()


def require_spelt_right(names: Iterable[str], estimator: Any) -> None:
    """Refuse a near miss of a parameter's name, which a class with **kwargs would ignore."""
    declared = constructor_parameters(type(estimator))
    for name in set(names) - declared:
        if close := get_close_matches(name, declared, n=1, cutoff=0.88):
            owner = type(estimator).__name__
            raise MethodError(f"{owner} {NO_SUCH_PARAMETER} '{name}'. Did you mean '{close[0]}'?")


def constructor_parameters(cls: type) -> set[str]:
    """Return the names that the class's __init__ takes, and those that its parents' take."""
    constructors = (vars(base).get("__init__") for base in cls.__mro__)
    return {
        name
        for constructor in constructors
        if inspect.isfunction(constructor)
        for name in _parameters(constructor)[0]
    } - {"self"}


def set_params(estimator: Any, params: Params) -> Any:
    """Call `set_params`, with an error that names a wrong parameter and the likely one."""
    if not params:
        return estimator
    known = estimator.get_params(deep=True)
    for name, value in params.items():
        inherited = name not in known and name in constructor_parameters(type(estimator))
        if inherited and hasattr(estimator, name):  # it came through **kwargs
            setattr(estimator, name, value)
            continue
        try:
            estimator.set_params(**{name: value})
        except ValueError:
            if name in known:
                raise
            raise MethodError(
                f"{type(estimator).__name__} {NO_SUCH_PARAMETER} '{name}'. "
                f"{did_you_mean(name, known)}"
            ) from None
    return estimator


def _construct(class_path: str, params: Params, seed: int) -> Any:
    module_name, _, name = class_path.rpartition(".")
    module = import_module(module_name)
    if not hasattr(module, name):
        classes = [found for found in dir(module) if found[0].isupper()]
        raise MethodError(f"{module_name} has no class '{name}'. {did_you_mean(name, classes)}")
    factory = getattr(module, name)
    accepted, open_ended = _parameters(factory)
    nested = {key: value for key, value in params.items() if "__" in key}
    own = {key: value for key, value in params.items() if key not in nested}
    unknown = [key for key in own if key not in accepted]
    if unknown and not open_ended:
        hint = did_you_mean(unknown[0], accepted) if accepted else "It takes none."
        raise MethodError(f"{name} {NO_SUCH_PARAMETER} '{unknown[0]}'. {hint}")
    seed_global_generators(seed)
    estimator = factory(**own)
    require_estimator(estimator, name)
    return set_params(estimator, nested)


@cache
def _parameters(function: Callable[..., Any]) -> tuple[list[str], bool]:
    """Return the names of a function's parameters, and whether it also takes **kwargs."""
    parameters = inspect.signature(function).parameters.values()
    named = [p.name for p in parameters if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)]
    return named, any(p.kind is p.VAR_KEYWORD for p in parameters)
