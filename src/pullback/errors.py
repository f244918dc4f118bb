"""Errors whose message is all that a user needs, and help with wording such messages.

The command shows these errors without a traceback. None shows a password that an address holds.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from difflib import get_close_matches

_SCHEME = r"\b[A-Za-z][A-Za-z0-9+.-]{0,20}://?"  # a Path keeps only one of the slashes
# Up to the last @, since people leave / and @ in a password unescaped. A lone name may be a token.
_LOGIN = r"(?:[^\s/:]*:\S*|[^\s/]+)@"
_SECRET_WORDS = "auth|credential|key|pass|pwd|secret|sig|token"
_SECRET_PARAMETER = rf"(?i)([?&](?=[\w-]*?(?:{_SECRET_WORDS}))[\w-]*+=)"
MOST_NAMED = 10
MOST_EXPLAINED, EXPLAINED_OF_MORE = 12, 3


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


@contextmanager
def prefixed_errors(where: str) -> Iterator[None]:
    """Begin the message of a UsageError with `where`, unless that is empty."""
    try:
        yield
    except UsageError as error:
        if not where:
            raise
        raise UsageError(f"{where}: {error}") from None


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


def without_passwords(text: str) -> str:
    """Hide the secrets of every address in a text: "http://me:pw@host" becomes "http://***@host"."""
    # Each word is cut at its last @ first; otherwise every scheme in it would search to its end.
    text = re.sub(r"(?<!\S)\S*@", _without_logins, text)
    return re.sub(rf"{_SECRET_PARAMETER}(?:[^\s&:]|:(?=\S))+", r"\1***", text)


def _without_logins(word: re.Match[str]) -> str:
    return re.sub(f"({_SCHEME}){_LOGIN}", r"\1***@", word[0])


def shown_address(address: str) -> str:
    """Hide the secrets of one address, which may lack its scheme or have spaces in its password."""
    return without_passwords(
        re.sub(rf"(?s)^((?:{_SCHEME})?+)(?:[^/:]*:.*|[^/]+)@", r"\1***@", address)
    )


def describe_missing(unavailable: Mapping[str, DataUnavailableError]) -> str:
    """Name the data sets, with their causes and what to do. Return "" if there are none."""
    if not unavailable:
        return ""
    causes = list(dict.fromkeys(map(str, unavailable.values())))
    if len(causes) > MOST_EXPLAINED:
        causes[EXPLAINED_OF_MORE:] = [
            f"The other {len(causes) - EXPLAINED_OF_MORE} are not shown; `pullback fetch ID` gives "
            "one set's causes."
        ]
    advice = dict.fromkeys(error.advice for error in unavailable.values() if error.advice)
    names = first_few(unavailable, MOST_NAMED)
    heading = f"Could not get {len(unavailable)} data set{'s' * (len(unavailable) > 1)}: {names}."
    return "\n".join([heading, *causes, *advice])
