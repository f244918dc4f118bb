"""Copies an estimator with all its settings, and without the attributes that it has learnt."""

from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from ..parameters import ABSENT, arguments_of, build_like, is_estimator, later_attributes
from .pickling import deep_copy

Path = tuple[Any, ...]  # the attributes, keys and positions that lead to an inner estimator


class Attribute(NamedTuple):
    """An attribute of an estimator, or of one inside it."""

    path: Path
    name: str


def part_at(estimator: Any, path: Path) -> Any:
    """Return the estimator that `path` leads to, or None if there is none."""
    try:
        for step in path:
            estimator = (vars(estimator) if is_estimator(estimator) else _items(estimator))[step]
    except KeyError:
        return None
    return estimator if is_estimator(estimator) else None


def changed_attributes(estimator: Any, settings: Collection[Attribute] = ()) -> set[Attribute]:
    """Return the attributes that are not as __init__ leaves them: set by the user, or learnt.

    An inner estimator counts attribute by attribute if __init__ puts one in its place, or if it
    is among `settings`. Any other, such as `model_`, counts as one value.
    """
    found: set[Attribute] = set()
    pending, seen = [((), estimator)], set()
    while pending:
        path, part = pending.pop()
        if id(part) in seen or not hasattr(part, "__dict__") or _is_frozen(part):
            continue
        seen.add(id(part))
        new = build_like(part, arguments_of(part))
        later = later_attributes(part, new)
        for name, value in vars(part).items():
            is_built = any(estimators_in(vars(new).get(name)))
            inner = list(estimators_in(value, (*path, name)))
            if inner and (is_built or Attribute(path, name) in settings):
                pending += inner
            elif name in later:
                found.add(Attribute(path, name))
    return found


def copy_without(estimator: Any, attributes: Collection[Attribute]) -> Any:
    """Return a deep copy in which these attributes are as __init__ leaves them."""
    # Their values are not copied, as they may be large, or impossible to copy.
    values = [vars(part_at(estimator, path)).get(name) for path, name in attributes]
    copy = deep_copy(estimator, [value for value in values if not any(estimators_in(value))])
    reset(copy, attributes)
    return copy


def reset(estimator: Any, attributes: Collection[Attribute]) -> None:
    """Put attributes back as __init__ leaves them, in place."""
    for path in sorted({attribute.path for attribute in attributes}, key=len, reverse=True):
        part = part_at(estimator, path)
        arguments = arguments_of(part)
        later = later_attributes(part, build_like(part, arguments))
        held = dict(vars(part))
        vars(part).clear()
        part.__init__(**arguments)  # on the object itself, as it may bind functions to `self`
        for name, value in held.items():
            if Attribute(path, name) in attributes:
                continue
            if name in later or any(estimators_in(value)):
                vars(part)[name] = value


def estimators_in(value: Any, path: Path = ()) -> Iterator[tuple[Any, Any]]:
    """Yield the estimators that a value is or holds, each with its path."""
    if is_estimator(value):
        yield path, value
    else:
        for step, item in _items(value).items():
            yield from estimators_in(item, (*path, step))


def _items(value: Any) -> dict[str | int, Any]:
    """Return what a list or a dict holds, by position or by key.

    A key that is not a plain string counts by position, as a path must cross between processes.
    """
    if isinstance(value, dict):
        return {key if type(key) is str else at: value[key] for at, key in enumerate(value)}
    return dict(enumerate(value)) if isinstance(value, list | tuple) else {}


def _is_frozen(part: Any) -> bool:
    """Return whether the user has marked it as fitted for good, as FrozenEstimator does."""
    from sklearn.base import BaseEstimator  # scikit-learn is slow to import

    clone = getattr(type(part), "__sklearn_clone__", ABSENT)
    return (
        clone not in (ABSENT, BaseEstimator.__sklearn_clone__) and part.__sklearn_clone__() is part
    )
