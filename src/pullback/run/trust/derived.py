"""Finds attributes that __init__ derives from a parameter, but that no longer follow it."""

from collections.abc import Iterator
from contextlib import suppress
from inspect import Parameter
from typing import Any, NamedTuple

from ..parameters import (
    ABSENT,
    GENERATORS,
    all_parameters,
    arguments_of,
    build_like,
    is_estimator,
    later_attributes,
    same_value,
    signature_of,
)


class Mismatch(NamedTuple):
    attribute: str
    parameter: str
    is_of_default: bool  # then the parameter was set afterwards, as `set_params` does


def mismatches(estimator: Any) -> Iterator[Mismatch]:
    """Look into an unfitted estimator, and into those among its parameters."""
    for part in (estimator, *filter(is_estimator, all_parameters(estimator).values())):
        with suppress(Exception):  # __init__ may refuse a default beside the other values
            yield from _mismatches_in(part)


def _mismatches_in(part: Any) -> Iterator[Mismatch]:
    arguments = arguments_of(part)
    new = build_like(part, arguments)
    later = later_attributes(part, new)
    if not later or later.keys() & arguments.keys():  # __init__ does not store what it is given
        return
    by_chance = later_attributes(new, build_like(part, arguments))
    for parameter, default in signature_of(type(part)).defaults.items():
        if default is Parameter.empty or parameter == "random_state":  # each trial sets that one
            continue
        other = build_like(part, arguments | {parameter: default})
        for name in later.keys() & later_attributes(new, other).keys() - by_chance.keys():
            if not isinstance(later[name], GENERATORS):
                is_of_default = same_value(
                    later[name], vars(other).get(name, ABSENT), (part, other)
                )
                yield Mismatch(name, parameter, is_of_default)
