"""Runs a job with its progress on show, then prints what it gave."""

from collections.abc import Callable
from typing import TypeVar

from ..report.render.terminal import show_document
from ..report.write import WriteUp
from ..study.events import Progress
from ..study.options import RunOptions
from ..study.results import IncompleteError, Results
from .console import console, say
from .progress import Display

T = TypeVar("T")


def with_progress(job: Callable[[Progress], T]) -> T:
    with Display() as display:
        return job(display)


def present(job: Callable[[Progress], Results], options: RunOptions) -> None:
    display = Display(bar=not options.debug)  # a bar would draw over the debugger
    try:
        with display:
            results = job(display)
    except IncompleteError as error:
        _show(error.results, display.said)
        raise
    _show(results, display.said)


def _show(results: Results, said: set[str]) -> None:
    show_document(results.write_up.shown, console())
    say(f"Wrote {', '.join(_files_written(results.write_up))} in {results.out}.")
    for note in results.notes:
        if note not in said:
            say(note)


def _files_written(write_up: WriteUp) -> list[str]:
    """List the files, naming together the tables that come in the same formats."""
    suffixes: dict[str, list[str]] = {}
    for name in write_up.files:
        stem, _, suffix = name.rpartition(".")
        suffixes.setdefault(stem, []).append(f".{suffix}")
    stems: dict[str, list[str]] = {}
    for stem, formats in suffixes.items():
        stems.setdefault(", ".join(formats), []).append(stem)
    written, tables = [], []
    for together, names in stems.items():
        if "," in together and ".html" not in together:
            tables.append(f"{', '.join(names)} ({together})")
        else:
            written += [name + suffix for name in names for suffix in suffixes[name]]
    return [*written, *tables, *(["figures/"] if write_up.pictures else [])]
