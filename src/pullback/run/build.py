"""A method's estimator: built, seeded, and held to one thread."""

import inspect
import pickle
import random
import sys
from importlib import import_module
from typing import Any

import numpy as np

from ..config.method import Params
from ..data.split import derive_seed
from ..errors import MethodError, did_you_mean

_THREAD_COUNTS = {"n_jobs", "nthread", "nthreads", "n_threads", "num_threads", "thread_count"}


def build_estimator(
    class_path: str, params: Params, seed: int, pickled: bytes | None = None
) -> Any:
    """From its class and parameters; or from `pickled`, if it was handed over as an object."""
    if pickled:
        estimator = pickle.loads(pickled)
        _seed_globals(seed)
    else:
        estimator = _construct(class_path, params, seed)
    settings = estimator.get_params(deep=True)
    for key, value in settings.items():
        path, _, name = key.rpartition("__")
        if name == "random_state":
            estimator.set_params(**{key: derive_seed(seed, key)})
        elif name in _THREAD_COUNTS:
            # To scikit-learn, None means one already, and some of its classes warn of a number.
            owner = type(settings.get(path, estimator)).__module__
            if value is not None or not owner.startswith("sklearn."):
                estimator.set_params(**{key: 1})
        elif hasattr(value, "split") and hasattr(value, "random_state"):  # a search's folds
            value.random_state = derive_seed(seed, key)
    return estimator


def require_estimator(candidate: Any, name: str) -> None:
    for needed in ("fit", "predict", "get_params"):
        if not hasattr(candidate, needed) and not hasattr(type(candidate), needed):
            raise MethodError(
                f"{name} is not a scikit-learn estimator: it has no {needed}(). It needs fit() and "
                "predict(), and to derive from sklearn.base.BaseEstimator."
            )


def require_valid_params(estimator: Any) -> None:
    """scikit-learn would find these faults only in `fit`, once in every trial."""
    theirs = type(estimator).__module__.startswith("sklearn.")
    if theirs and hasattr(estimator, "_parameter_constraints"):
        estimator._validate_params()


def _construct(class_path: str, params: Params, seed: int) -> Any:
    module_name, _, name = class_path.rpartition(".")
    module = import_module(module_name)
    if not hasattr(module, name):
        classes = [found for found in dir(module) if found[0].isupper()]
        raise MethodError(f"{module_name} has no class '{name}'. {did_you_mean(name, classes)}")
    factory = getattr(module, name)
    accepted = inspect.signature(factory).parameters
    open_ended = any(p.kind is p.VAR_KEYWORD for p in accepted.values())
    nested = {key: value for key, value in params.items() if "__" in key}
    own = {key: value for key, value in params.items() if key not in nested}
    if not open_ended and (unknown := [key for key in own if key not in accepted]):
        hint = did_you_mean(unknown[0], accepted) if accepted else "It takes none."
        raise MethodError(f"params: {name} has no parameter '{unknown[0]}'. {hint}")
    _seed_globals(seed)
    require_estimator(estimator := factory(**own), name)
    estimator.set_params(**nested)
    return estimator


def _seed_globals(seed: int) -> None:
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002 (for methods that draw from the global generator)
    if torch := sys.modules.get("torch"):
        torch.manual_seed(seed)
        torch.set_num_threads(1)
