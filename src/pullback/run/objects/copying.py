"""An unfitted copy of an estimator that keeps all of its settings.

scikit-learn's `clone` keeps only what `get_params` lists. It loses the **kwargs that a subclass
passes to its parent, and any attribute that was set after construction.
"""

from copy import deepcopy
from functools import partial
from numbers import Number
from types import BuiltinFunctionType, FunctionType
from typing import Any

import numpy as np
from sklearn.base import clone

from ..build import constructor_parameters
from ..code import distributions_of
from .hashing import ObjectHash


def unfitted_copy(estimator: Any, unclear: list[str] | None = None) -> Any:
    """Return a copy that has learnt nothing.

    An attribute that is no parameter and holds an array, or the like, may be a setting or may be
    learnt. It is left out, unless a list `unclear` is given, which then gains its name.
    """
    fresh = clone(estimator)
    _restore_settings(estimator, fresh, unclear)
    return fresh


def _restore_settings(held: Any, fresh: Any, unclear: list[str] | None) -> None:
    """Give `fresh`, a clone of `held`, the settings that cloning lost, at any depth."""
    if held is fresh or type(held) is not type(fresh):
        return
    if isinstance(held, dict):
        held, fresh = list(held.values()), list(fresh.values())
    if isinstance(held, list | tuple):
        for pair in zip(held, fresh, strict=True):
            _restore_settings(*pair, unclear)
    if not (_is_estimator(held) and hasattr(held, "__dict__")):
        return
    params = held.get_params(deep=False)
    _restore_settings(params, fresh.get_params(deep=False), unclear)
    for name, value in vars(held).items():
        if name in params or _is_learnt(name, held, fresh):
            continue
        if _is_estimator(value):
            value = unfitted_copy(value, unclear)
        elif _is_plain(value) or _is_argument(name, held):
            value = deepcopy(value)
        elif unclear is None:
            continue
        elif not _has_already(fresh, name, value):
            unclear.append(name)
        if not _has_already(fresh, name, value):
            vars(fresh)[name] = value


def _is_learnt(name: str, held: Any, fresh: Any) -> bool:
    """Go by scikit-learn's convention: a final underscore, or a private name in a fitted object."""
    if name.endswith("_"):
        return True
    if not (name.startswith("_") and any(other.endswith("_") for other in vars(held))):
        return False
    library = distributions_of(type(held).__module__.partition(".")[0])
    return bool(library) or name not in vars(fresh)


def _is_argument(name: str, estimator: Any) -> bool:
    return name.lstrip("_") in {"kwargs", *constructor_parameters(type(estimator))}


def _is_estimator(value: Any) -> bool:
    return hasattr(value, "get_params") and not isinstance(value, type)


def _is_plain(value: Any) -> bool:
    if isinstance(value, dict):
        return all(map(_is_plain, value.values()))
    if isinstance(value, list | tuple | set | frozenset):
        return all(map(_is_plain, value))
    if isinstance(value, Number | np.generic | str | range | None):
        return True
    # A function is a setting. A bound method or a callable model holds what was learnt.
    return isinstance(value, np.ufunc | type | partial | FunctionType | BuiltinFunctionType)


def _has_already(fresh: Any, name: str, value: Any) -> bool:
    return name in vars(fresh) and ObjectHash(vars(fresh)[name]).whole == ObjectHash(value).whole
