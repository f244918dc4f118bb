"""Estimates of how wide text is in points, in Computer Modern at 7 pt. Times is narrower."""

from functools import lru_cache

from .latex_text import is_printable
from .model import printable

_WIDTHS = {
    **dict.fromkeys(".,:;'[]il", 2.3),
    **dict.fromkeys(" -fj", 2.7),
    **dict.fromkeys("()rstI", 3.2),
    **dict.fromkeys("0123456789/agocez", 4.0),
    **dict.fromkeys("mw%<>=+±", 6.6),
    **dict.fromkeys("MW", 8.0),
}


@lru_cache(maxsize=10_000)
def text_width(text: str) -> float:
    return sum(map(_character_width, printable(text)))


def _character_width(character: str) -> float:
    if not (character.isascii() or is_printable(character)):
        return 38  # it is printed as its code point
    return _WIDTHS.get(character, 6.1 if character.isupper() or not character.isascii() else 4.45)


@lru_cache(maxsize=1_000)
def count_lines(text: str, width: float) -> int:
    """Count the lines that `text` wraps to."""
    n_lines, used = 1, 0.0
    for word in map(text_width, printable(text).split()):
        if used and used + word > width:
            n_lines, used = n_lines + 1, 0
        n_lines += int(word // width)
        used += word % width + 2.8
    return n_lines
