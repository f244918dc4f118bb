"""Runs a job with its progress on show, then prints what it gave."""

from collections.abc import Callable
from time import monotonic
from typing import Any, Self, TypeVar

from rich import progress as bars

from ..report.render.terminal import show_document
from ..report.write import WriteUp
from ..study.events import DataRead, Downloading, Event, Notice, Progress, Searching, Training
from ..study.options import RunOptions
from ..study.results import IncompleteError, Results
from .console import console, say, show

T = TypeVar("T")

SECONDS_BETWEEN_LINES = 10.0
SECONDS_BETWEEN_DRAWINGS = 0.5  # drawing takes time from the trials


class Display:
    """A `progress` callback: a bar on a terminal or in a notebook, and plain lines elsewhere."""

    def __init__(self, *, bar: bool = True, stderr: bool = True) -> None:
        self.said: set[str] = set()
        self._stderr, self._console = stderr, console(stderr=stderr)
        self._has_bar = bar and (self._console.is_terminal or self._console.is_jupyter)
        self._bar = bars.Progress(
            bars.TextColumn("{task.description}", markup=False),
            bars.BarColumn(),
            bars.TextColumn("{task.fields[state]}"),
            console=self._console,
            transient=True,
            refresh_per_second=1 / SECONDS_BETWEEN_DRAWINGS,
            disable=not self._has_bar or self._console.is_jupyter,
        )
        self._tasks: dict[str, bars.TaskID] = {}
        self._last_line = self._last_drawing = monotonic()
        self._notebook_output: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if not self._bar.disable:
            self._bar.stop()

    def __call__(self, event: Event) -> None:
        match event:
            case Notice(text):
                self._say(text)
                self.said.add(text)
            case DataRead(text):
                self.__exit__()  # a live bar would send standard output to standard error
                show(text + "\n")
                self.said.add(text)
            case Downloading(name, received, total):
                if not self._has_bar and name not in self._tasks:
                    self._say(f"Downloading {name}" + (f" ({total:,} bytes)" if total else ""))
                self._draw(name, received, total, f"{received / 1e6:.1f} MB")
            case Training():
                self._hide("Search")
                self._training(event)
            case Searching(_, done, total):
                self._draw("Search", done, total, str(event))
                self._say_if_due(str(event), is_due=False)

    def _say(self, text: str) -> None:
        say(text, stderr=self._stderr)

    def _training(self, event: Training) -> None:
        if not event.done:
            self._last_line = monotonic()
        self._draw("Training", event.done, event.total, str(event))
        self._say_if_due(str(event), is_due=event.done == event.total)

    def _say_if_due(self, line: str, *, is_due: bool) -> None:
        """Where there is no bar, print a line now and then."""
        now = monotonic()
        if not self._has_bar and (is_due or now - self._last_line >= SECONDS_BETWEEN_LINES):
            self._say(line)
            self._last_line = now

    def _hide(self, name: str) -> None:
        if name in self._tasks:
            self._bar.update(self._tasks[name], visible=False)

    def _draw(self, name: str, done: int, total: int | None, state: str) -> None:
        self._bar.start()
        if name not in self._tasks:
            self._tasks[name] = self._bar.add_task(name, state=state)
        shown = done != total
        self._bar.update(self._tasks[name], completed=done, total=total, state=state, visible=shown)
        is_due = done in (0, total) or monotonic() - self._last_drawing >= SECONDS_BETWEEN_DRAWINGS
        if is_due and self._has_bar and self._console.is_jupyter:
            self._draw_in_notebook()

    def _draw_in_notebook(self) -> None:
        """Redraw one output in place. Rich's own live display would need ipywidgets."""
        from IPython.display import display

        table = self._bar.make_tasks_table(self._bar.tasks)
        if self._notebook_output is None:
            self._notebook_output = display(table, display_id=True)
        else:
            self._notebook_output.update(table)
        self._last_drawing = monotonic()


def with_progress(job: Callable[[Progress], T]) -> T:
    """Run a job with its progress on show, and return its result."""
    with Display() as display:
        return job(display)


def present(job: Callable[[Progress], Results], options: RunOptions) -> None:
    """Run a job and print its results, even those that fall short."""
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
