"""Changes an estimator's parameters through its constructor.

`set_params` only stores a value, so whatever `__init__` derives from it would keep its old one.
And `clone` loses arguments that went into **kwargs, and attributes that were set afterwards.
"""

import inspect
import random
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..config.method import Params
from ..errors import MethodError, did_you_mean
from .hashing import ObjectHash

NO_SUCH_PARAMETER = "has no parameter"
ABSENT = object()
GENERATORS = (np.random.Generator, np.random.RandomState, random.Random)


class Signature(NamedTuple):
    defaults: dict[str, Any]  # of each named parameter
    kwargs: str | None  # the name of its **kwargs


@cache
def _signature_of(function: Any) -> Signature:
    parameters = inspect.signature(function).parameters.values()
    named = [p for p in parameters if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)]
    kwargs = next((p.name for p in parameters if p.kind is p.VAR_KEYWORD), None)
    return Signature({p.name: p.default for p in named}, kwargs)


signature_of: Callable[[Any], Signature] = _signature_of  # to mypy, a class can't be a cache's key


def constructor_defaults(cls: type) -> Params:
    """Return the parameters of the class's __init__ and of its parents', with their defaults."""
    defaults: Params = {}
    for base in reversed(cls.__mro__):
        if inspect.isfunction(constructor := vars(base).get("__init__")):
            defaults |= signature_of(constructor).defaults
    defaults.pop("self", None)
    return defaults


def is_estimator(value: Any) -> bool:
    return hasattr(value, "get_params") and not isinstance(value, type)


def tells_parameters(estimator: Any) -> bool:
    """Return whether its `get_params` works as scikit-learn's does.

    That of a BaseEstimator fails if __init__ stores an argument under another name, or not at all.
    """
    return _get_params(estimator) is not None


def _get_params(estimator: Any) -> Params | None:
    try:
        return dict(estimator.get_params(deep=True))
    except (AttributeError, KeyError, TypeError, ValueError, RuntimeError):
        return None


def arguments_of(estimator: Any) -> Params:
    """Return the arguments that build an estimator again, with those that its **kwargs took."""
    cls: type = type(estimator)
    arguments = dict(estimator.get_params(deep=False))
    kwargs = signature_of(cls).kwargs
    if not kwargs:
        return arguments
    for name in (kwargs, f"_{kwargs}"):
        if isinstance(stored := getattr(estimator, name, None), dict):
            return stored | arguments
    inherited = {}
    for name in sorted(constructor_defaults(cls).keys() - arguments.keys()):
        with suppress(AttributeError, TypeError):  # the subclass may fix this one itself
            cls(**arguments, **{name: getattr(estimator, name)})
            inherited[name] = getattr(estimator, name)
    return arguments | inherited


def all_parameters(estimator: Any) -> Params:
    """Return what `get_params` does, and what any **kwargs took, at every depth.

    An estimator that does not tell its parameters has none here.
    """
    found = _get_params(estimator)
    if found is None:
        return {}
    parts = {f"{key}__": value for key, value in found.items() if is_estimator(value)}
    for prefix, part in {"": estimator, **parts}.items():
        if signature_of(type(part)).kwargs:
            found = {prefix + name: value for name, value in arguments_of(part).items()} | found
    return found


def same_value(first: Any, second: Any, owners: Collection[Any] = ()) -> bool:
    """Return whether two values are alike. A method bound to any of `owners` counts by name."""
    if first is second or type(first) is not type(second):
        return first is second
    return ObjectHash(first, owners).digest == ObjectHash(second, owners).digest


def later_attributes(estimator: Any, new: Any) -> Params:
    """Return the attributes in which an estimator differs from one that was just built."""
    return {
        name: value
        for name, value in vars(estimator).items()
        if not same_value(value, vars(new).get(name, ABSENT), (estimator, new))
    }


def build_like(estimator: Any, arguments: Params) -> Any:
    """Return a new estimator of the same class."""
    try:
        return type(estimator)(**arguments)
    except TypeError as error:
        raise MethodError(
            f"{type(estimator).__name__} can't be built again from what its get_params() gives "
            f"({error}). Its __init__ must store each argument under the same name."
        ) from error


def change_parameters(
    estimator: Any, changes: Params, reseed: Callable[[], object] = lambda: None
) -> None:
    """Run __init__ again with other values, in place, and keep what was set after it.

    A name such as `ridge__alpha` is a parameter of an inner estimator. `reseed` is called before
    each constructor, so that what one draws from a global generator is not taken for a change.
    """
    if not changes:
        return
    arguments = arguments_of(estimator)
    own, inner, named_parts = _sort_out(estimator, changes, arguments)
    stored = {name: vars(estimator)[name] for name in own if name in vars(estimator)}
    arguments = stored | arguments  # some of **kwargs may be held as attributes
    reseed()
    old = build_like(estimator, arguments)
    later = later_attributes(estimator, old)
    for name in set(own) - set(arguments) if later else ():
        raise MethodError(
            f"{type(estimator).__name__} does not store {name}, so its old value can't be told "
            f"from other settings in {', '.join(later)}. Make {name} a parameter of __init__."
        )
    later = {name: value for name, value in later.items() if name not in own}
    another = build_like(estimator, arguments) if later else old

    if named_parts:
        estimator.set_params(**named_parts)
        arguments |= estimator.get_params(deep=False)
    parts = all_parameters(estimator) | own
    for name, inner_changes in inner.items():
        change_parameters(parts[name], inner_changes, reseed)
    vars(estimator).clear()
    reseed()
    try:
        estimator.__init__(**arguments | own)
    except TypeError as error:
        for name in own:
            if f"unexpected keyword argument '{name}'" in str(error):
                raise no_such_parameter(type(old).__name__, name, arguments) from None
        raise
    for name in _restore(later, estimator, old, another):
        raise MethodError(
            f"{name} of {type(old).__name__} was changed after the object was built, but __init__ "
            f"derives it from {' or '.join(changes)}, which is set anew. Build the object with "
            "all its values, set none afterwards, and let __init__ store its arguments unchanged."
        )


def no_such_parameter(owner: str, name: str, known: Collection[str]) -> MethodError:
    hint = did_you_mean(name, known) if known else "It takes none."
    return MethodError(f"{owner} {NO_SUCH_PARAMETER} '{name}'. {hint}")


def _sort_out(
    estimator: Any, changes: Params, arguments: Params
) -> tuple[Params, dict[str, Params], Params]:
    """Return the changes for __init__, those for each inner estimator, and those for set_params.

    The last are names that only `get_params` knows, such as those of a pipeline's steps.
    """
    known, signature = all_parameters(estimator), signature_of(type(estimator))
    own: Params = {}
    inner: dict[str, Params] = {}
    named_parts: Params = {}
    for key, value in changes.items():
        name, nested, rest = key.partition("__")
        if nested and is_estimator(changes.get(name, known.get(name))):
            inner.setdefault(name, {})[rest] = value
        elif key in known and key not in arguments:
            named_parts[key] = value
        elif key in arguments or key in signature.defaults or (signature.kwargs and not nested):
            own[key] = value
        else:
            raise no_such_parameter(type(estimator).__name__, key, known)
    return own, inner, named_parts


def _restore(later: Params, new: Any, old: Any, another: Any) -> list[str]:
    """Give `new` the attributes that were set later, and return those that it can't take.

    `old` and `another` were both built with the old arguments, so they differ only by chance.
    """
    conflicts = []
    for name, value in later.items():
        now, before, again = (vars(each).get(name, ABSENT) for each in (new, old, another))
        if same_value(now, before, (new, old)) or same_value(now, value):
            vars(new)[name] = value
        elif is_estimator(value) and type(value) is type(now) is type(before) is type(again):
            inside = _restore(later_attributes(value, before), now, before, again)
            conflicts += [f"{name}.{each}" for each in inside]
        elif not isinstance(value, GENERATORS) and same_value(before, again, (old, another)):
            conflicts.append(name)
    return conflicts
