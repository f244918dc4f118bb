"""The options of the jobs. Each is a flag of the commands, and a keyword in Python."""

import os
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, NamedTuple, Self, get_args, get_origin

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
    # The names of those that the user gave, even if at their defaults.
    _given: tuple[str, ...] = field(default=(), kw_only=True, compare=False, repr=False)

    @classmethod
    def described(cls) -> Iterator[Option]:
        for declared in fields(cls)[1:]:
            kind, about = get_args(declared.type)
            many = get_origin(kind) is tuple
            if many or isinstance(kind, UnionType):
                kind = next(each for each in get_args(kind) if each is not NoneType)
            yield Option(declared.name, kind, many, declared.default, about)

    @classmethod
    def taken_from(cls, keywords: dict[str, Any], *, without: Collection[str] = ()) -> Self:
        """Take these options out of `keywords`. None stands for the default."""
        given = {}
        for option in cls.described():
            value = None if option.name in without else keywords.pop(option.name, None)
            # A flag that is off and an empty list ask for nothing, where a seed of 0 does.
            is_idle = value is option.default and (option.many or option.kind is bool)
            if value is not None and not is_idle:
                given[option.name] = value
        return cls(**given, _given=tuple(given))

    def given(self) -> dict[str, Any]:
        """Return the options that `taken_from` was given, as keywords."""
        return {name: getattr(self, name) for name in self._given}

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
    items = list(given) if several else [given]
    if option.kind is float:
        items = [number for item in items for number in _numbers_in(item)]
    items = [_checked(option, item) for item in items]
    if option.kind is str and option.about.commas:
        return split_names(items)
    return tuple(dict.fromkeys(items))


def _numbers_in(item: Any) -> Iterator[Any]:
    """Yield the numbers of a text such as '0.1,0.2'. What is no number is yielded as it is."""
    for piece in split_names(item) if isinstance(item, str) else [item]:
        try:
            yield float(piece) if isinstance(piece, str) else piece
        except ValueError:
            yield piece


def _checked(option: Option, value: Any) -> Any:
    (accepted, noun), about = _KINDS[option.kind], option.about
    if about.most == 1:
        noun = "a share from 0 to 1, such as 0.2 for 20%"
    if not isinstance(value, accepted) or isinstance(value, bool) != (option.kind is bool):
        raise UsageError(f"{option.flag} must be {noun}, not {value!r:.80}.")
    if option.kind in (int, float) and not about.least <= value <= about.most:
        limit = f"at most {about.most:,}" if value > about.most else f"at least {about.least:,}"
        wanted = limit if value == value and about.most != 1 else noun
        raise UsageError(f"{option.flag} must be {wanted}, not {value}.")
    return option.kind(value)


LOCAL_RESULTS = Path("results/local")
MERGED_RESULTS = Path("results/merged")
Names = tuple[str, ...]


@dataclass(frozen=True)
class RunOptions(Options):
    """The options of every job that trains."""

    trials: Annotated[int | None, About("Trials in each cell.", "N", 1, 10**6)] = None
    datasets: Annotated[
        Names, About("Data sets or a collection; or all, regression, classification.", "A,B")
    ] = ()
    methods: Annotated[Names, About("Methods, with commas between.", "X,Y")] = ()
    seed: Annotated[int, About("The base seed.", "N", 0)] = 0
    profile: Annotated[str, About("quick, standard or full.", "NAME")] = "standard"
    out: Annotated[Path | None, About("The results folder.", "DIR")] = None
    jobs: Annotated[int | None, About("Trials at once; one a core if not given.", "N", 1)] = None
    timeout: Annotated[
        float | None, About("Give up on a trial after this long.", "SECONDS", 0.001, 10**9)
    ] = None
    scheduler: Annotated[str | None, About("Run on this Dask scheduler.", "ADDRESS")] = None
    offline: Annotated[bool, About("Use only the cache, bundled files and a folder mirror.")] = (
        False
    )
    strict: Annotated[bool, About("Exit 1 if a data set can't be had.")] = False
    fresh: Annotated[bool, About("Ignore stored trials.")] = False
    debug: Annotated[bool, About("Train in this process: whole tracebacks, and breakpoint().")] = (
        False
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.debug and (self.scheduler or self.timeout):
            raise UsageError("--debug trains in this process, so without --scheduler or --timeout.")


@dataclass(frozen=True)
class CompareOptions(Options):
    """The options that only `compare` has."""

    against: Annotated[
        Names,
        About("The rivals, or a group: strong or paper. All built-in ones if not given.", "X,Y"),
    ] = ()
    retrain: Annotated[bool, About("Train the rivals here, and use no published trial.")] = False
    time_rivals: Annotated[
        bool, About("Time each published rival's first trial here, for speed-ups.")
    ] = False
    vary: Annotated[
        Names, About("Also try a parameter at these values. Up to twice.", "NAME=A,B", commas=False)
    ] = ()
    noise: Annotated[
        tuple[float, ...],
        About("Also train with these shares of the training targets corrupted.", "P,Q", 0, 1),
    ] = ()
    metric: Annotated[
        Names, About("What to score by, such as mae or accuracy,auc. A task's first leads.", "A,B")
    ] = ()
    scores: Annotated[
        tuple[Path, ...], About("Scores from elsewhere: dataset, method, trial, score.", "PATH")
    ] = ()


@dataclass(frozen=True)
class ReportOptions(Options):
    """The options of `report`."""

    results: Annotated[
        tuple[Path, ...],
        About(f"Where the trials are ({LOCAL_RESULTS}); repeat it to merge.", "DIR"),
    ] = ()
    out: Annotated[Path | None, About("Where to write, if elsewhere.", "DIR")] = None
    seed: Annotated[int | None, About("Bring back the trials of this seed.", "N", 0)] = None
    profile: Annotated[str | None, About("Bring back the trials of this profile.", "NAME")] = None
    restore: Annotated[int | None, About("Bring back rows that left the table.", "N", 1)] = None
    published: Annotated[bool, About("Report on the published trials, with nothing trained.")] = (
        False
    )
