"""Results go to standard output and messages to standard error. Neither is read as markup."""

import logging
import sys
from functools import cache
from typing import TYPE_CHECKING, Any

from ..report.render.model import printable
from ..shell import encodable

if TYPE_CHECKING:
    from rich.console import Console


class _Stream:
    """Standard output or error, with plain spellings for the characters that its encoding lacks."""

    def __init__(self, name: str) -> None:
        self._name = name

    @property
    def _current(self) -> Any:
        stream = getattr(sys, self._name)
        return getattr(stream, "rich_proxied_file", stream)  # a progress bar puts a proxy there

    def write(self, text: str) -> int:
        return int(self._current.write(encodable(text, self._current)))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._current, name)


@cache
def console(*, stderr: bool = False) -> "Console":
    from rich.console import Console

    stream: Any = _Stream("stderr" if stderr else "stdout")
    return Console(
        file=stream,
        markup=False,
        emoji=False,
        highlight=False,
        soft_wrap=not stream.isatty(),
        # Rich takes a pipe on Windows for an old console, which is a column narrower.
        legacy_windows=None if stream.isatty() else False,
    )


def say(message: str, *, stderr: bool = True) -> None:
    console(stderr=stderr).print("\n".join(map(printable, message.split("\n"))), soft_wrap=True)


def show(text: str) -> None:
    say(text, stderr=False)


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(f"Note: {record.getMessage()}")


def show_warnings() -> None:
    logging.getLogger("pullback").addHandler(_Warnings())
