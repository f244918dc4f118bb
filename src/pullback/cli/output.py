"""Runs a job with its progress on show, then prints what it gave."""

from collections.abc import Callable
from typing import TypeVar

from ..report.render.terminal import show_document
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
    files = list(results.write_up.files)
    tables = [name.removesuffix(".tex") for name in files if name.endswith(".tex")]
    written = [name for name in files if name.rpartition(".")[0] not in tables]
    written += [f"{', '.join(tables)} (.md, .tex, .csv)"] if tables else []
    written += ["figures/"] if results.write_up.pictures else []
    say(f"Wrote {', '.join(written)} in {results.out}.")
    for note in results.notes:
        if note not in said:
            say(note)
