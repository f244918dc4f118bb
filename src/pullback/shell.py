"""Text for the user's shell: arguments that it reads back, and characters that it can show."""

import re
import shlex
import sys
import unicodedata

_SAFE_ON_WINDOWS = re.compile(r"[\w\\/:.=+-][\w\\/:.=+@~-]*")
_BEFORE_A_QUOTE = re.compile(r'(\\*)("|\Z)')
_SUPERSCRIPTS = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOWERED = str.maketrans(_SUPERSCRIPTS, "-0123456789")
_EXPONENT_OR_SYMBOL = re.compile(rf"[{_SUPERSCRIPTS}]+|[^\x00-\x7f]")
_SPELLINGS = {
    "\N{MINUS SIGN}": "-",
    "\N{EN DASH}": "-",
    "\N{EM DASH}": "-",
    "\N{MULTIPLICATION SIGN}": "x",
    "\N{PLUS-MINUS SIGN}": "+-",
    "\N{LESS-THAN OR EQUAL TO}": "<=",
    "\N{GREATER-THAN OR EQUAL TO}": ">=",
    "\N{ALMOST EQUAL TO}": "~",
    "\N{RIGHTWARDS ARROW}": "->",
    "\N{HORIZONTAL ELLIPSIS}": "...",
    "\N{BULLET}": "*",
    "\N{WHITE BULLET}": "o",
    "\N{DAGGER}": "+",
    "\N{DOUBLE DAGGER}": "#",
    "\N{GREEK SMALL LETTER LAMDA}": "lambda",
}


def quote(argument: object) -> str:
    """Write an argument of a suggested command so that this system's shell reads it back."""
    text = str(argument)
    if sys.platform != "win32":
        return shlex.quote(text)
    if _SAFE_ON_WINDOWS.fullmatch(text):
        return text
    # Only double quotes serve both cmd and PowerShell. Backslashes before one must be doubled.
    return '"' + _BEFORE_A_QUOTE.sub(lambda found: found[1] * 2 + found[2] * 2, text) + '"'


def encodable(text: str, stream: object) -> str:
    """Return `text` with a plain spelling for each character that `stream` can't encode."""
    encoding = getattr(stream, "encoding", None) or "utf-8"

    def fitted(found: re.Match[str]) -> str:
        return found[0] if _fits(found[0], encoding) else _spelling(found[0])

    return text if _fits(text, encoding) else _EXPONENT_OR_SYMBOL.sub(fitted, text)


def _fits(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return False
    return True


def _spelling(symbol: str) -> str:
    if symbol in _SPELLINGS:
        return _SPELLINGS[symbol]
    if symbol[0] in _SUPERSCRIPTS:
        return f"^{symbol.translate(_LOWERED)}"
    name = unicodedata.name(symbol, "")
    if re.fullmatch(r"GREEK SMALL LETTER \w+", name):
        return name.split()[-1].lower()
    # Dropping an accent, or writing "?", could give two data sets one name.
    return symbol.encode("ascii", "backslashreplace").decode()
