"""Reads an estimator's parameters, and changes them through its constructor.

`set_params` only stores a value, so whatever `__init__` derives from it would keep its old one.
And `clone` loses arguments that went into **kwargs, and attributes that were set afterwards.
The docstrings here follow this object:

    class Net(BaseEstimator):
        def __init__(self, sigma=1):
            self.sigma, self.gamma = sigma, 1 / sigma

    net = Net()
    net.verbose = True
"""

import inspect
import random
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..config.method import Params
from ..errors import MethodError, did_you_mean
from .hashing import ObjectHash

NO_SUCH_PARAMETER = "has no parameter"
ABSENT = object()  # in place of an attribute that an object lacks
REQUIRED = inspect.Parameter.empty
GENERATORS = (np.random.Generator, np.random.RandomState, random.Random)


class Signature(NamedTuple):
    """What a class or a function takes."""

    defaults: Params  # of each named parameter; REQUIRED where it has none
    kwargs: str | None  # the name of its **kwargs


@cache
def _signature_of(function: Any) -> Signature:
    parameters = inspect.signature(function).parameters.values()
    named = [p for p in parameters if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)]
    kwargs = next((p.name for p in parameters if p.kind is p.VAR_KEYWORD), None)
    return Signature({p.name: p.default for p in named}, kwargs)


signature_of: Callable[[Any], Signature] = _signature_of  # to mypy, a class can't be a cache's key


def defaults_of(cls: type) -> Params:
    """Return the parameters that have a default, with it."""
    defaults = signature_of(cls).defaults
    return {name: default for name, default in defaults.items() if default is not REQUIRED}


def inherited_parameters(cls: type) -> Params:
    """Return the parameters of the class's __init__ and of its parents', with their defaults."""
    parameters: Params = {}
    for base in reversed(cls.__mro__):
        if inspect.isfunction(constructor := vars(base).get("__init__")):
            parameters |= signature_of(constructor).defaults
    parameters.pop("self", None)
    return parameters


def is_estimator(value: Any) -> bool:
    return hasattr(value, "get_params") and not isinstance(value, type)


def grids_of(search: Any) -> list[Mapping[str, Any]]:
    """Return the grids of one of scikit-learn's searches. Any other estimator has none."""
    grids = getattr(search, "param_grid", None) or getattr(search, "param_distributions", [])
    return [grids] if isinstance(grids, Mapping) else list(grids)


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
    # The class may hold its **kwargs in a dict, or hand them on to a parent's __init__.
    for name in (kwargs, f"_{kwargs}"):
        if isinstance(stored := getattr(estimator, name, None), dict):
            return stored | arguments
    inherited = {}
    for name in sorted(inherited_parameters(cls).keys() - arguments.keys()):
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
    """Return the attributes in which an estimator differs from a new one: `verbose`."""
    return {
        name: value
        for name, value in vars(estimator).items()
        if not same_value(value, vars(new).get(name, ABSENT), (estimator, new))
    }


def rebuilt(estimator: Any, arguments: Params | None = None) -> Any:
    """Return a new estimator of the same class, by default with the same arguments."""
    try:
        return type(estimator)(**(arguments_of(estimator) if arguments is None else arguments))
    except TypeError as error:
        raise MethodError(
            f"{type(estimator).__name__} can't be built again from what its get_params() gives "
            f"({error}). Its __init__ must store each argument under the same name."
        ) from error


def change_parameters(
    estimator: Any, changes: Params, reseed: Callable[[], object] = lambda: None
) -> None:
    """Run __init__ again with other values, in place, and keep what was set after it.

    With {"sigma": 4}, `net.gamma` becomes 0.25, and `net.verbose` stays. A name such as
    `ridge__alpha` is a parameter of an inner estimator. `reseed` is called before each
    constructor, so that what one draws from a global generator is not taken for a change.
    """
    if not changes:
        return
    owner, arguments = type(estimator).__name__, arguments_of(estimator)
    own, inner, named_parts = _by_recipient(estimator, changes, arguments)
    # Some of **kwargs may be held as attributes.
    held = {name: vars(estimator)[name] for name in own if name in vars(estimator)}
    arguments = held | arguments

    # What was set after __init__ is found by comparing with a new object.
    reseed()
    old = rebuilt(estimator, arguments)
    later = later_attributes(estimator, old)
    unstored = [name for name in own if name not in arguments]
    if later and unstored:
        raise MethodError(
            f"{owner} does not store {unstored[0]}, so its old value can't be told from other "
            f"settings in {', '.join(later)}. Make {unstored[0]} a parameter of __init__."
        )
    later = {name: value for name, value in later.items() if name not in own}
    another = rebuilt(estimator, arguments) if later else old

    # The inner estimators change first, as __init__ may derive something from them.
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
                raise no_such_parameter(owner, name, arguments) from None
        raise
    if conflicts := _restore(later, estimator, old, another):
        raise MethodError(
            f"{conflicts[0]} of {owner} was changed after the object was built, but __init__ "
            f"derives it from {' or '.join(changes)}, which is set anew. Build the object with "
            "all its values, set none afterwards, and let __init__ store its arguments unchanged."
        )


def no_such_parameter(owner: str, name: str, known: Collection[str]) -> MethodError:
    hint = did_you_mean(name, known) if known else "It takes none."
    return MethodError(f"{owner} {NO_SUCH_PARAMETER} '{name}'. {hint}")


def _by_recipient(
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

    It takes `verbose`, which the change does not bear on. It could not take a `gamma` that was set
    by hand, as the new `sigma` gives another. `old` and `another` were both built with the old
    arguments, so what differs between them is drawn by chance, and is left as it is newly drawn.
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
