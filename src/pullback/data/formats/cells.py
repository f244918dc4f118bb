"""Tell what the text of one cell is: a gap, a number, a date or a word."""

import math
import re
import unicodedata
from typing import NamedTuple

MISSING = frozenset({"", "?", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", r"\n"})
# Among words these may be categories, such as the classes + and -.
MISSING_AMONG_NUMBERS = frozenset(
    {"none", "-", "--", ".", "\N{EN DASH}", "\N{EM DASH}", "#div/0!", "#value!", "#num!", "#ref!"}
)

_CURRENCY = re.compile(r"(?:[A-Z]{1,2}(?=\$))?[$€£¥₹₽₩] ?|\b(?:USD|EUR|GBP|CHF)\b ?")
_SIGNS = str.maketrans({"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "\u2019": "'"})
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = re.compile(
    rf"""(?:[a-z]+,?\ )?
    (?: \d{{1,4}}([-/.])\ ?\d{{1,2}}\1\ ?\d{{1,4}} | (?:19|20)\d\d[-/][01]\d | [01]?\d/(?:19|20)\d\d
      | (?:\d{{1,2}}\w{{0,2}}[-.\ ]+)?{_MONTH}[-\ ]\d{{1,4}}(?:\w{{0,2}},?\ \d{{4}})?
      | \d{{1,2}}[-\ ]{_MONTH} | \d{{1,2}}:\d\d(?::\d\d)?
    )(?:[t,\ ].*)?""",
    re.VERBOSE,
)


def _number_pattern(mark: str, grouper: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{grouper} ']\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?")


_WITH_POINT, _WITH_COMMA = _number_pattern(".", ","), _number_pattern(",", ".")
_PLAIN = re.compile(r"-?\d+\.(?:\d\d?|\d{4,})")
_DIGIT = re.compile(r"\d|inf", re.IGNORECASE)
_FROM_POINT, _FROM_COMMA = str.maketrans("", "", ", '"), str.maketrans(",", ".", ". '")


class Number(NamedTuple):
    """A cell's value if its decimal mark is a point, and if it is a comma."""

    with_point: float | None
    with_comma: float | None

    @property
    def mark(self) -> str | None:
        """The decimal mark, if only one can be meant."""
        if self.with_comma is None:
            return "."
        return "," if self.with_point is None else None

    @property
    def is_infinite(self) -> bool:
        return math.isinf(self.with_point or 0)

    @property
    def is_ambiguous(self) -> bool:
        """Whether the value depends on the decimal mark, as that of 1,234 does."""
        return self.mark is None and self.with_point != self.with_comma


def _normalized(text: str) -> str:
    # Sorting a run of accents takes quadratic time, and no name or number is this long.
    return unicodedata.normalize("NFKC", text) if len(text) <= 1000 else text


def fold(text: str) -> str:
    """Return the form in which names and words are compared, without case or extra spaces."""
    text = _normalized(text).replace("\u200b", "").replace("\ufeff", "")
    return " ".join(text.split()).casefold()


def read_number(cell: str) -> Number | None:
    if _PLAIN.fullmatch(cell):  # most cells, and far quicker
        return Number(float(cell), None)
    if cell.isascii() and cell.isdigit():
        return Number(float(cell), float(cell))
    if cell.isascii() and not _DIGIT.search(cell):
        return None
    text = _normalized(cell).translate(_SIGNS).replace("\u200b", "")
    text = _CURRENCY.sub("", text).lstrip("'").strip()
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    if text.startswith("(") and text.endswith(")"):  # accountants' minus signs
        text = f"-{text[1:-1]}"
    elif text.endswith("-"):
        text = f"-{text[:-1]}"
    if text.lower().lstrip("+-") in ("inf", "infinity", "∞"):
        return Number(float("inf"), float("inf"))
    exponent = "e-2" if text.endswith("%") else ""
    text = text.removesuffix("%").strip() + exponent
    point = float(text.translate(_FROM_POINT)) if _WITH_POINT.fullmatch(text) else None
    comma = None
    if text.count(",") < 2 and _WITH_COMMA.fullmatch(text):
        comma = float(text.translate(_FROM_COMMA))
    return None if point is None and comma is None else Number(point, comma)


def spell(value: object, decimal: str = ".") -> str:
    """Write a value from a typed file as a text file would have it."""
    if isinstance(value, float):
        return str(value).removesuffix(".0").replace(".", decimal)
    return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip()


def is_word(cell: str) -> bool:
    return not read_number(cell) and fold(cell) not in MISSING


def is_date(cell: str) -> bool:
    return bool(_DATE.fullmatch(fold(cell)))
