"""Tell what a piece of text says: a cell, or the name of a column, a variable or a file."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Literal, NamedTuple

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
Part = Literal["train", "test", "validation"]

_WORD = re.compile(r"[A-Z]+(?![a-z])|[^\W\d_][^\W\d_A-Z]*")
_CLASS = re.compile(
    r"(true|target|y|out|output|class|train|test)?"
    r"(class(es|e|ification)?|clases?|klassen?|labels?|categor(y|ies|ia)|species|digits?|gnd)"
    r"(id|no|name|code|num|number|index|idx)?|类别|分类|标签|класс"
)
_AFTER_CLASS = {"id", "ids", "no", "nr", "num", "number", "name", "code", "index", "idx", "encoded"}
_AFTER_CLASS |= {"value", "variable", "attribute", "column", "col", "int", "type", "train", "test"}
_COUNTING = {"n", "no", "num", "number", "count", "total"}
_PARTS: dict[Part, str] = {
    "train": "training|train|trn|tra|tr",
    "test": "testing|test|tst|tes|te|ts",
    "validation": "validation|valid|val",
}
# What stands beside the part in a name that is written as one word, such as Xtrain or testlabel.
_JOINED = r"[xypt]|data|sets?|labels?|targets?|features?|inputs?|outputs?|class(?:es)?|fea|gnd|"


def _number_pattern(mark: str, grouper: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{grouper} ']\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?")


_WITH_POINT, _WITH_COMMA = _number_pattern(".", ","), _number_pattern(",", ".")
_PLAIN = re.compile(r"-?\d+\.(?:\d\d?|\d{4,})")
_DIGIT = re.compile(r"\d|inf", re.IGNORECASE)
_FROM_POINT, _FROM_COMMA = str.maketrans("", "", ", '"), str.maketrans(",", ".", ". '")


class Number(NamedTuple):
    """A cell's value if its decimal mark is a point, and if it is a comma.

    `1,234` is (1234.0, 1.234), and `1,5` is (None, 1.5).
    """

    with_point: float | None
    with_comma: float | None

    @property
    def mark(self) -> str | None:
        """The decimal mark, if only one can be meant."""
        if self.with_comma is None:
            return "."
        return "," if self.with_point is None else None

    @property
    def value(self) -> float:
        """Its value with a decimal point or, if that can't be meant, with a decimal comma."""
        return self.with_point or self.with_comma or 0.0

    @property
    def is_ambiguous(self) -> bool:
        """Whether the value depends on the decimal mark, as that of 1,234 does."""
        return self.mark is None and self.with_point != self.with_comma


def _nfkc(text: str) -> str:
    # Sorting a run of accents takes quadratic time, and no name or number is this long.
    return unicodedata.normalize("NFKC", text) if len(text) <= 1000 else text


def normalize(text: str) -> str:
    """Return the form in which names and words are compared, without case or extra spaces."""
    text = _nfkc(text).replace("\u200b", "").replace("\ufeff", "")
    return " ".join(text.split()).casefold()


def gap_marks(na: Iterable[str]) -> set[str]:
    """Return every mark for a gap in a column of numbers, with the user's own from --na."""
    return {*MISSING, *MISSING_AMONG_NUMBERS, *map(normalize, na)}


def read_number(cell: str) -> Number | None:
    """Read a number as people write it, such as `1,234.5`, `12%`, `$ 3` or `(3.5)`."""
    if _PLAIN.fullmatch(cell):  # most cells, and far quicker
        return Number(float(cell), None)
    if cell.isascii() and cell.isdigit():
        return Number(float(cell), float(cell))
    if cell.isascii() and not _DIGIT.search(cell):
        return None
    text = _nfkc(cell).translate(_SIGNS).replace("\u200b", "")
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


def to_text(value: object, decimal: str = ".") -> str:
    """Write a value from a typed file as a text file would have it."""
    if isinstance(value, float):
        return str(value).removesuffix(".0").replace(".", decimal)
    return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip()


def is_word(cell: str) -> bool:
    """Tell whether a cell is neither a number nor a gap."""
    return not read_number(cell) and normalize(cell) not in MISSING


def is_date(cell: str) -> bool:
    return bool(_DATE.fullmatch(normalize(cell)))


def words(name: str) -> list[str]:
    """Split a name such as 'trainData_2' into its words, in lower case."""
    return [word.casefold() for word in _WORD.findall(name)]


def positions(wanted: int | str, names: list[str]) -> list[int]:
    """Find a name, whatever its case and spacing, or else take it as a position from 0."""
    text = str(wanted)
    for form in (str, normalize, lambda name: normalize(name.replace("_", " "))):
        key = form(text)
        found = [at for at, name in enumerate(names) if form(name) == key]
        if found:
            return found
    if is_position(text) and -len(names) <= int(text) < len(names):
        return [int(text) % len(names)]
    return []


def is_position(wanted: str) -> bool:
    return wanted.removeprefix("-").isdecimal()


def names_classes(name: str) -> bool:
    """Tell whether a name says class or label, as 'Class_ID' does and 'class size' does not."""
    said = words(name.partition("(")[0])
    while len(said) > 1 and said[-1] in _AFTER_CLASS:
        said.pop()
    if said[1:2] == ["of"]:
        said = said[:1]
    counts_them = len(said) > 1 and said[0] in _COUNTING and said[-1].endswith("s")
    return bool(said and _CLASS.fullmatch(said[-1])) and not counts_them


def split_name(name: str) -> tuple[Part | None, str]:
    """Return the part that a name marks, and the rest of it: 'X_train' gives ('train', 'x')."""
    said = words(name)
    if said in (["xt"], ["yt"]):
        return "test", said[0][0]
    if re.fullmatch(r"(.*\.)?TV\.[PT]", name):  # the test struct of the original ELM code
        return "test", " ".join([*said[:-2], said[-1]])
    digits = "".join(re.findall(r"\d", name))
    for at, word in enumerate(said):
        for part, marks in _PARTS.items():
            if found := re.fullmatch(f"({_JOINED})(?:{marks})({_JOINED})", word):
                rest = [*said[:at], found[1] + found[2], *said[at + 1 :]]
                return part, " ".join(filter(None, [*rest, digits]))
    return None, " ".join(filter(None, [*said, digits]))
