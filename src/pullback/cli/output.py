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
    """List the files, with each table that comes in all three formats named once."""
    files, formats = write_up.files, (".md", ".tex", ".csv")
    stems = dict.fromkeys(name.rpartition(".")[0] for name in files)
    tables = [stem for stem in stems if all(stem + suffix in files for suffix in formats)]
    written = [name for name in files if name.rpartition(".")[0] not in tables]
    if tables:
        written.append(f"{', '.join(tables)} ({', '.join(formats)})")
    if write_up.pictures:
        written.append("figures/")
    return written
