"""Results go to standard output and messages to standard error. Neither is read as markup."""

import io
import logging
import sys
from functools import cache
from typing import TYPE_CHECKING

from ..report.render.model import printable

if TYPE_CHECKING:
    from rich.console import Console


@cache
def console(*, stderr: bool = False) -> "Console":
    from rich.console import Console

    stream = sys.stderr if stderr else sys.stdout
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors="backslashreplace")
    return Console(
        stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=not stream.isatty()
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
