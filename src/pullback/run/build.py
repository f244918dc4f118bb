"""A method's estimator, built from its config and seeded."""

import inspect
import random
from importlib import import_module
from typing import Any

import numpy as np

from ..config.method import Params
from ..data.split import derive_seed
from ..errors import MethodError, did_you_mean


def build_estimator(class_path: str, params: Params, seed: int) -> Any:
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

    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002 (for methods that draw from the global generator)
    estimator = factory(**own)
    for needed in ("fit", "predict", "get_params"):
        if not hasattr(estimator, needed) and not hasattr(type(estimator), needed):
            raise MethodError(f"{name} is not a scikit-learn estimator: it has no {needed}().")
    estimator.set_params(**nested)
    for key, value in estimator.get_params(deep=True).items():
        if key.rpartition("__")[2] == "random_state":
            estimator.set_params(**{key: derive_seed(seed, key)})
        elif hasattr(value, "split") and hasattr(value, "random_state"):  # a search's folds
            value.random_state = derive_seed(seed, key)
    return estimator
