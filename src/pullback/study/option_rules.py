"""What makes a frozen dataclass a set of options, for the commands and for Python alike."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from numbers import Integral, Real
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, NamedTuple, Self, get_args, get_origin

from ..errors import UsageError


class About(NamedTuple):
    """Annotates a field. A tuple field may be given several times, and its values add up."""

    help: str
    metavar: str = ""
    least: float = float("-inf")
    most: float = float("inf")
    commas: bool = True  # whether 'a,b' is two items of a tuple of text


class Option(NamedTuple):
    name: str
    kind: type  # of the value, or of each item
    many: bool
    default: Any
    about: About

    @property
    def flag(self) -> str:
        return f"--{self.name.replace('_', '-')}"


_KINDS: dict[type, tuple[Any, str]] = {
    bool: (bool, "True or False"),
    int: (Integral, "a whole number"),
    float: (Real, "a number"),
    str: (str | Integral, "text"),
    Path: (str | os.PathLike, "a path"),
}


@dataclass(frozen=True)
class Options:
    @classmethod
    def described(cls) -> Iterator[Option]:
        for field in fields(cls):
            kind, about = get_args(field.type)
            many = get_origin(kind) is tuple
            if many or isinstance(kind, UnionType):
                kind = next(each for each in get_args(kind) if each is not NoneType)
            yield Option(field.name, kind, many, field.default, about)

    @classmethod
    def taken_from(cls, keywords: dict[str, Any], *, without: Iterable[str] = ()) -> Self:
        """Take these options out of `keywords`. None stands for the default."""
        names = {option.name for option in cls.described()} - set(without)
        given = {name: keywords.pop(name) for name in names & set(keywords)}
        return cls(**{name: value for name, value in given.items() if value is not None})

    def __post_init__(self) -> None:
        for option in self.described():
            value = getattr(self, option.name)
            if value is not option.default:
                checked = _items(option, value) if option.many else _checked(option, value)
                object.__setattr__(self, option.name, checked)


def split_names(texts: str | Iterable[str]) -> tuple[str, ...]:
    """Return the names in 'a,b', or in several such texts, each once."""
    names: list[str] = []
    for text in [texts] if isinstance(texts, str) else texts:
        if not (isinstance(text, str) and text.replace(",", "").strip()):
            raise UsageError(f"Expected names with commas between them, not {text!r}.")
        names += filter(None, map(str.strip, text.split(",")))
    return tuple(dict.fromkeys(names))


def _items(option: Option, given: Any) -> tuple[Any, ...]:
    several = isinstance(given, Iterable) and not isinstance(given, str)
    items = [_checked(option, item) for item in (given if several else [given])]
    if option.kind is str and option.about.commas:
        return split_names(items)
    return tuple(dict.fromkeys(items))


def _checked(option: Option, value: Any) -> Any:
    (accepted, noun), about = _KINDS[option.kind], option.about
    if not isinstance(value, accepted) or isinstance(value, bool) != (option.kind is bool):
        raise UsageError(f"{option.flag} must be {noun}, not {value!r:.80}.")
    if option.kind in (int, float) and not about.least <= value <= about.most:
        limit = f"at most {about.most:,}" if value > about.most else f"at least {about.least:,}"
        raise UsageError(f"{option.flag} must be {limit if value == value else noun}, not {value}.")
    return option.kind(value)
