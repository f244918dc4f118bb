"""A method's estimator: built with its parameters, seeded, and held to one thread."""

import pickle
import random
import sys
from collections.abc import Callable, Iterable
from copy import copy, deepcopy
from difflib import get_close_matches
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np

from ..config.method import Params
from ..data.split import derive_seed
from ..errors import MethodError, did_you_mean
from ..numerics.compiled.jit import compiled_loop
from .parameters import (
    NO_SUCH_PARAMETER,
    all_parameters,
    change_parameters,
    constructor_parameters,
    is_estimator,
    no_such_parameter,
    signature_of,
)

_OTHER_SEEDS = {"seed", "random_seed"}
_THREAD_COUNTS = {"n_jobs", "nthread", "nthreads", "n_threads", "num_threads", "thread_count"}


def build_estimator(
    class_path: str, params: Params, seed: int, pickled: bytes | None = None
) -> Any:
    """Build it from its class; or from `pickled`, an object with the parameters to change in it."""
    if pickled:
        estimator, changes = pickle.loads(pickled)
        return prepare_object(estimator, changes | params, seed)
    nested = {key: value for key, value in params.items() if "__" in key}
    own = {key: value for key, value in params.items() if key not in nested}
    return _configured(_construct(_factory(class_path), own, seed), nested, seed)


def prepare_object(estimator: Any, changes: Params, seed: int) -> Any:
    """Make an existing estimator ready for a trial, in place."""
    _configured(estimator, changes, seed)
    seed_global_generators(seed)
    return estimator


def _configured(estimator: Any, changes: Params, seed: int) -> Any:
    reseed = partial(seed_global_generators, seed)
    change_parameters(estimator, changes, reseed)
    change_parameters(estimator, _seeds_and_threads(estimator, seed), reseed)
    return estimator


def _seeds_and_threads(estimator: Any, seed: int) -> Params:
    """Return the parameters, nested ones too, that a trial sets and that lack their value yet."""
    parameters, changes = all_parameters(estimator), dict[str, Any]()
    for key, value in parameters.items():
        path, _, name = key.rpartition("__")
        if name == "random_state":
            changes[key] = derive_seed(seed, key)
        elif name in _OTHER_SEEDS and value is None:  # these names may mean something else
            changes[key] = derive_seed(seed, key) % 2**31  # which fits a C int
        elif name in _THREAD_COUNTS:
            # To scikit-learn, None means one already, and some of its classes warn of a number.
            owner = type(parameters.get(path, estimator)).__module__
            if value is not None or not owner.startswith("sklearn."):
                changes[key] = 1
        elif hasattr(value, "split") and hasattr(value, "random_state"):  # a search's folds
            changes[key] = copy(value)
            changes[key].random_state = derive_seed(seed, key)
    return {key: value for key, value in changes.items() if value != parameters[key]}


def _factory(class_path: str) -> Callable[..., Any]:
    module_name, _, name = class_path.rpartition(".")
    module = import_module(module_name)
    if not hasattr(module, name):
        classes = [found for found in dir(module) if found[0].isupper()]
        raise MethodError(f"{module_name} has no class '{name}'. {did_you_mean(name, classes)}")
    factory: Callable[..., Any] = getattr(module, name)
    return factory


def _construct(factory: Callable[..., Any], arguments: Params, seed: int) -> Any:
    """Call a class or a function, and give it the trial's seed if it takes one."""
    name, (defaults, kwargs) = getattr(factory, "__name__", "It"), signature_of(factory)
    for key in arguments:
        if key not in defaults and not kwargs:
            raise no_such_parameter(name, key, defaults)
    # A default such as `base=Ridge()` or `cache={}` is one object, which all trials would share.
    arguments = {key: value for key, value in defaults.items() if _is_mutable(value)} | arguments
    if "random_state" in defaults and not isinstance(factory, type):
        arguments["random_state"] = derive_seed(seed, "random_state")

    def call() -> Any:
        seed_global_generators(seed)
        return factory(**deepcopy(arguments))

    estimator = call()
    require_estimator(estimator, name)
    changes = _seeds_and_threads(estimator, seed) if isinstance(factory, type) else {}
    direct = {key: value for key, value in changes.items() if "__" not in key}
    arguments |= direct
    return call() if direct else estimator


def _is_mutable(value: Any) -> bool:
    return is_estimator(value) or isinstance(value, dict | list | set | np.ndarray)


def seed_global_generators(seed: int) -> None:
    """Seed the global random generators of Python and NumPy, and of numba and PyTorch if in use."""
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
