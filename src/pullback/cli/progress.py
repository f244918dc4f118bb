"""Progress as a bar on a terminal, and as plain lines elsewhere."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from time import monotonic

from rich import progress as bars

from ..data.sources.fetch import OnDownload
from .console import console, say

SECONDS_BETWEEN_LINES = 10.0


def _bar(*columns: bars.ProgressColumn) -> bars.Progress:
    return bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        *columns,
        console=console(stderr=True),
        transient=True,
        refresh_per_second=2,  # drawing takes time from the trials
        disable=not console(stderr=True).is_terminal,
    )


@contextmanager
def trial_progress(total: int) -> Iterator[Callable[[], None]]:
    """Yields the function to call after each trial."""
    done, first = 0, None
    last_line = monotonic()
    with _bar(bars.MofNCompleteColumn(), bars.TextColumn("{task.fields[left]}")) as bar:
        task = bar.add_task("Trials", total=total, left="")

        def advance() -> None:
            nonlocal done, first, last_line
            done, now = done + 1, monotonic()
            first = first or now  # starting the workers says nothing of the pace
            left = f"{timedelta(seconds=round((now - first) / done * (total - done)))} left"
            bar.update(task, completed=done, left=left)
            if bar.disable and (done == total or now - last_line >= SECONDS_BETWEEN_LINES):
                say(f"{done} of {total} trials, {left}")
                last_line = now

        yield advance


@contextmanager
def download_progress() -> Iterator[OnDownload]:
    tasks: dict[str, bars.TaskID] = {}
    with _bar(bars.DownloadColumn(), bars.TimeRemainingColumn()) as bar:

        def on_download(name: str, received: int, total: int | None) -> None:
            if name not in tasks:
                tasks[name] = bar.add_task(name)
                if bar.disable:
                    say(f"Downloading {name}" + (f" ({total:,} bytes)" if total else ""))
            bar.update(tasks[name], completed=received, total=total, visible=received != total)

        yield on_download
