"""Progress as a bar on a terminal, and as plain lines elsewhere."""

from datetime import timedelta
from time import monotonic
from typing import Self

from rich import progress as bars

from ..study.events import DataRead, Downloading, Event, Notice, Training
from .console import console, say, show

SECONDS_BETWEEN_LINES = 10.0


class Display:
    """The `progress` callback of the commands."""

    def __init__(self, *, bar: bool = True) -> None:
        self.said: set[str] = set()
        self._bar = bars.Progress(
            bars.TextColumn("{task.description}", markup=False),
            bars.BarColumn(),
            bars.TextColumn("{task.fields[state]}"),
            console=console(stderr=True),
            transient=True,
            refresh_per_second=2,  # drawing takes time from the trials
            disable=not (bar and console(stderr=True).is_terminal),
        )
        self._tasks: dict[str, bars.TaskID] = {}
        self._last_line = monotonic()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if not self._bar.disable:
            self._bar.stop()

    def __call__(self, event: Event) -> None:
        match event:
            case Notice(text):
                say(text)
                self.said.add(text)
            case DataRead(text):
                self.__exit__()  # a live bar would send standard output to standard error
                show(text + "\n")
                self.said.add(text)
            case Downloading(name, received, total):
                if self._bar.disable and name not in self._tasks:
                    say(f"Downloading {name}" + (f" ({total:,} bytes)" if total else ""))
                self._draw(name, received, total, f"{received / 1e6:.1f} MB")
            case Training():
                self._training(*event)

    def _training(self, done: int, total: int, seconds_left: float | None) -> None:
        now, state = monotonic(), f"{done} of {total} trials"
        if not done:
            self._last_line = now
        if seconds_left is not None:
            state += f", about {timedelta(seconds=round(seconds_left))} left"
        self._draw("Training", done, total, state)
        if self._bar.disable and (done == total or now - self._last_line >= SECONDS_BETWEEN_LINES):
            say(state)
            self._last_line = now

    def _draw(self, name: str, done: int, total: int | None, state: str) -> None:
        self._bar.start()
        if name not in self._tasks:
            self._tasks[name] = self._bar.add_task(name, state=state)
        shown = done != total
        self._bar.update(self._tasks[name], completed=done, total=total, state=state, visible=shown)
