"""A method's estimator: built with its parameters, seeded, and held to one thread.

A config may name any class with `fit` and `predict`, or a function that returns such an object.
Every value goes in through that call, so the object need not store its arguments.
"""

import inspect
import pickle
import random
import sys
from collections.abc import Callable, Collection
from contextlib import suppress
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
    REQUIRED,
    all_parameters,
    change_parameters,
    inherited_parameters,
    is_estimator,
    no_such_parameter,
    signature_of,
    tells_parameters,
)

ADAPTER = "an adapter, as docs/adding-a-method.md shows"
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
    estimator = _construct(_factory(class_path), own, seed)
    if nested and not tells_parameters(estimator):
        raise MethodError(
            f"{type(estimator).__name__} {NO_SUCH_PARAMETER} '{min(nested)}'. Without a working "
            "get_params(), only the arguments of its __init__ can be set."
        )
    return _configured(estimator, nested, seed)


def prepare_object(estimator: Any, changes: Params, seed: int) -> Any:
    """Make an existing estimator ready for a trial, in place."""
    _configured(estimator, changes, seed)
    seed_global_generators(seed)
    return estimator


def _configured(estimator: Any, changes: Params, seed: int) -> Any:
    """Make the changes, and then set the seeds and the threads, those of new parts too."""
    reseed = partial(seed_global_generators, seed)
    change_parameters(estimator, changes, reseed)
    change_parameters(estimator, _trial_values(all_parameters(estimator), estimator, seed), reseed)
    return estimator


def _trial_values(parameters: Params, estimator: Any, seed: int) -> Params:
    """Return the seeds and the thread counts, among `parameters`, that a trial has yet to set."""
    changes: Params = {}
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


def _construct(factory: Callable[..., Any], given: Params, seed: int) -> Any:
    """Call a class or a function, and give it the trial's seed if it takes one."""
    arguments, (defaults, kwargs) = _arguments_for(factory, given, seed), signature_of(factory)

    def call(changes: Params) -> Any:
        seed_global_generators(seed)
        return factory(**deepcopy(arguments | changes))

    estimator = call({})
    require_estimator(estimator, getattr(factory, "__name__", "It"))
    # Its seeds are among the parameters that it tells, or else among those of the call.
    parameters = defaults | arguments
    if tells_parameters(estimator):
        parameters = all_parameters(estimator) if isinstance(factory, type) else {}
    elif kwargs and isinstance(factory, type):
        with suppress(TypeError):  # it may fix a parent's seed itself
            return call(_trial_values(inherited_parameters(factory) | arguments, estimator, seed))
    changes = _trial_values(parameters, estimator, seed)
    own = {key: value for key, value in changes.items() if "__" not in key}
    return call(own) if own else estimator  # built again, as __init__ may use the seed


def _arguments_for(factory: Callable[..., Any], given: Params, seed: int) -> Params:
    """Complete the arguments of a config. Raise for one that is unknown, or one that is missing."""
    name, (defaults, kwargs) = getattr(factory, "__name__", "It"), signature_of(factory)
    for key in given:
        if key not in defaults and not kwargs:
            raise no_such_parameter(name, key, defaults)
    # A default such as `base=Ridge()` or `cache={}` is one object, which all trials would share.
    arguments = {key: value for key, value in defaults.items() if _is_mutable(value)} | given
    if "random_state" in defaults and not isinstance(factory, type):
        arguments["random_state"] = derive_seed(seed, "random_state")
    required = [key for key in defaults if defaults[key] is REQUIRED]
    arguments = _trial_values(dict.fromkeys(required), None, seed) | arguments
    if missing := [key for key in required if key not in arguments]:
        raise MethodError(
            f"{name} needs a value for {', '.join(missing)}. Give it under `params` in the config; "
            f"or, if it depends on the data, build {name} in the fit() of {ADAPTER}."
        )
    return arguments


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
    for needed in ("fit", "predict"):
        if not hasattr(candidate, needed) and not hasattr(type(candidate), needed):
            raise MethodError(
                f"{name} has no {needed}(). A method needs fit(X, y) and predict(X). Put code of "
                f"another form in {ADAPTER}."
            )


def require_sound(estimator: Any, names: Collection[str]) -> None:
    """Raise now for the faults that each trial would meet, or that none would notice.

    `names` are the parameters that are searched or varied.
    """
    owner = type(estimator).__name__
    for method, arguments in {"fit": ("X", "y"), "predict": ("X",)}.items():
        if inspect.ismethod(bound := getattr(estimator, method, None)):
            try:
                inspect.signature(bound, follow_wrapped=False).bind(*arguments)
            except TypeError as error:
                raise MethodError(
                    f"{owner}.{method}({', '.join(arguments)}) can't be called: {error}. Put "
                    f"{owner} in {ADAPTER}."
                ) from None
    # A class with **kwargs would ignore a misspelt name.
    declared = inherited_parameters(type(estimator))
    for name in set(names) - set(declared):
        if close := get_close_matches(name, declared, n=1, cutoff=0.88):
            raise MethodError(f"{owner} {NO_SUCH_PARAMETER} '{name}'. Did you mean '{close[0]}'?")
    # scikit-learn checks values only in `fit`.
    parts = all_parameters(estimator)
    for part in (estimator, *(parts.get(name.rpartition("__")[0], estimator) for name in names)):
        is_theirs = type(part).__module__.startswith("sklearn.")
        if is_theirs and hasattr(part, "_parameter_constraints"):
            part._validate_params()
