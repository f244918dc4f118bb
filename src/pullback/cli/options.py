"""The options that commands share."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ..errors import UsageError

LOCAL_RESULTS = Path("results/local")
Command = Callable[..., None]


def _option(text: str, metavar: str, **limits: Any) -> Any:
    return Option(help=text, metavar=metavar, **limits)


def _flag(name: str, text: str) -> Any:
    return Option(name, help=text)


Offline = Annotated[
    bool, _flag("--offline", "Use only the cache, bundled files and a folder mirror.")
]
Strict = Annotated[bool, _flag("--strict", "Exit 1 if a data set can't be had.")]


@dataclass(frozen=True)
class RunOptions:
    trials: Annotated[int | None, _option("Trials in each cell.", "N", min=1, max=10**6)] = None
    datasets: Annotated[str | None, _option("Data sets, with commas between.", "A,B")] = None
    methods: Annotated[str | None, _option("Methods, with commas between.", "X,Y")] = None
    seed: Annotated[int, _option("The base seed.", "N", min=0)] = 0
    profile: Annotated[str, _option("quick, standard or full.", "NAME")] = "standard"
    out: Annotated[Path, _option("The results folder.", "DIR")] = LOCAL_RESULTS
    jobs: Annotated[int | None, _option("Trials at once; one a core if not given.", "N", min=1)] = (
        None
    )
    timeout: Annotated[
        float | None, _option("Give up on a trial after this long.", "SECONDS", min=0.001, max=1e9)
    ] = None
    scheduler: Annotated[str | None, _option("Run on this Dask scheduler.", "ADDRESS")] = None
    offline: Offline = False
    strict: Strict = False
    fresh: Annotated[bool, _flag("--fresh", "Ignore stored trials.")] = False


@dataclass(frozen=True)
class FileOptions:
    file: Annotated[Path | None, _option("Your own CSV, TSV or LIBSVM file.", "PATH")] = None
    target: Annotated[str | None, _option("The column to predict.", "COLUMN")] = None
    task: Annotated[str | None, _option("regression or classification.", "KIND")] = None
    test_size: Annotated[
        float, _option("The share of rows to test on, or their number.", "SIZE")
    ] = 0.25
    categorical: Annotated[str | None, _option("Columns to read as categories.", "A,B")] = None
    ignore: Annotated[str | None, _option("Columns to leave out.", "A,B")] = None
    delimiter: Annotated[str | None, _option("What parts the columns.", "CHAR")] = None
    decimal: Annotated[str | None, _option("The decimal mark, '.' or ','.", "MARK")] = None
    encoding: Annotated[str | None, _option("The text encoding, such as cp1251.", "NAME")] = None


def grouped(*, without: tuple[str, ...] = ()) -> Callable[[Command], Command]:
    """Spreads each RunOptions or FileOptions parameter of a command into its options."""

    def decorate(command: Command) -> Command:
        own = inspect.signature(command).parameters
        groups = {
            n: p.annotation for n, p in own.items() if p.annotation in (RunOptions, FileOptions)
        }
        spread = [p for n, p in own.items() if n not in groups] + [
            p
            for group in groups.values()
            for p in inspect.signature(group).parameters.values()
            if p.name not in without
        ]

        @wraps(command)
        def gather(**given: Any) -> None:
            for name, group in groups.items():
                keys = [field.name for field in fields(group) if field.name in given]
                given[name] = group(**{key: given.pop(key) for key in keys})
            command(**given)

        keywords = [p.replace(kind=p.KEYWORD_ONLY) for p in spread]
        vars(gather)["__signature__"] = inspect.Signature(keywords)
        gather.__annotations__ = {p.name: p.annotation for p in spread}
        return gather

    return decorate


def split_names(text: str | None) -> list[str]:
    """The names in 'a,b', each once; none if the option was not given."""
    names = list(dict.fromkeys(filter(None, map(str.strip, (text or "").split(",")))))
    if text is not None and not names:
        raise UsageError(f"Expected names with commas between them, not '{text}'.")
    return names
