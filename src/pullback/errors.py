"""Errors whose message is all that a user needs; the command shows them without a traceback."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches

from .passwords import without_passwords


class PullbackError(Exception):
    """The work could not be done."""

    exit_code = 1

    def __init__(self, message: str) -> None:
        super().__init__(without_passwords(message))

    def __reduce__(self) -> tuple[object, ...]:
        # By default, unpickling calls __init__ with the message alone, and subclasses need more.
        return type(self).__new__, (type(self), *self.args), vars(self)


class UsageError(PullbackError, ValueError):
    """An argument, a config or a user's file is wrong."""

    exit_code = 2


class DataUnavailableError(PullbackError):
    """No source gave a good copy of a data file."""

    def __init__(self, message: str, *, reason: str, advice: str = "") -> None:
        super().__init__(message)
        self.reason = reason  # a few words, for a table's footnote
        self.advice = advice  # a sentence, said once for all the files that share it


class MethodError(PullbackError):
    """A method could not be built, or gave predictions that can't be scored."""


def did_you_mean(wrong: object, known: Iterable[str], *, most: int = 30) -> str:
    """Return a sentence with the likely intended name, or else with the choices."""
    by_lower = {name.lower(): name for name in known}
    if close := get_close_matches(str(wrong).lower(), by_lower, n=1):
        return f"Did you mean '{by_lower[close[0]]}'?"
    names = list(by_lower.values())
    return f"Choose from: {', '.join(names[:most])}{', ...' if len(names) > most else '.'}"


def with_full_stop(text: object) -> str:
    """End a text with a full stop, unless it ends as a sentence does."""
    return f"{text}{'' if str(text).endswith(('.', '?', '!')) else '.'}"


def first_few(names: Collection[str], most: int = 12) -> str:
    """List the first names, and count the rest."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(list(names)[:most]) + more or "none"
