"""Find a text file's delimiter and quotation mark, and parse its rows with pandas' C parser."""

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice
from operator import methodcaller
from typing import Any, NamedTuple

import pandas as pd
from packaging.version import Version

from ...errors import UsageError
from .layout import SAMPLE_ROWS, Line
from .table import Hints, RawColumn
from .text import MISSING, is_word, normalize, read_number

# The comma comes last, as it is also a decimal mark.
DELIMITERS = "\t;|,"
_END = "\x00"  # no decoded text holds one, so it can mark the end of the text
_QUOTED = r"(?:^|(?<=[\t;|, ])){0}(?:[^{0}\n]|{0}{0})*+{0}(?=[\t;|, ]|$)"
# Spellings that pandas can take for gaps at once; the rarer ones need a closer look.
USUAL_GAPS = frozenset({"", "?", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null"})
NO_MARK = "\x01"  # as the decimal mark, it leaves all but whole numbers as text
# Before 3.1, pandas rounds the last digit of some numbers wrongly unless asked not to.
_EXACT = {"float_precision": "round_trip"} if Version(pd.__version__) < Version("3.1") else {}
# pandas reserves 16 bytes for each character that it is handed, and then frees them. Larger pieces
# make the system map that memory anew each time, which costs more than the parsing.
_PIECE = 2**16

Gaps = dict[int, set[str]]  # by column, the marks for a gap that the dialect lacks


class UnclosedQuoteError(Exception):
    """Its one argument is the number of the line on which the row starts."""


class Dialect(NamedTuple):
    """How a text file writes its cells."""

    delimiter: str  # a space stands for any run of spaces and tabs
    quote: str = '"'
    backslash: bool = False  # a quote inside quotes is written \" as R does, and not ""
    decimal: str = "."
    gaps: frozenset[str] = USUAL_GAPS

    def split(self, number: int, line: str, more: Iterable[str] = ()) -> tuple[Line, int]:
        """Cut one row into cells, and count the lines of `more` that its quoted breaks took."""
        lines: Iterable[str] = (f"{text}\n" for text in chain([line], more, [_END]))
        if self.delimiter == " ":
            lines = (text.replace("\t", " ") for text in lines)
        reader = csv.reader(
            lines, delimiter=self.delimiter, quotechar=self.quote, skipinitialspace=True
        )
        try:
            cells = next(reader)
        except csv.Error:  # the cell grew past the reader's limit
            raise UnclosedQuoteError(number) from None
        if cells and _END in cells[-1]:
            raise UnclosedQuoteError(number)
        if self.delimiter == " " and line.endswith((" ", "\t")) and not cells[-1]:
            cells.pop()
        return Line(number, [cell.strip() for cell in cells]), reader.line_num - 1

    def join(self, cells: Iterable[str]) -> str:
        quote = self.quote
        return self.delimiter.join(quote + cell.replace(quote, 2 * quote) + quote for cell in cells)

    def unescaped(self, lines: Iterable[str]) -> Iterator[str]:
        if self.backslash:
            return (line.replace("\\" + self.quote, 2 * self.quote) for line in lines)
        return iter(lines)

    def rows(self, head: list[str]) -> Iterator[Line]:
        """Yield the rows that are not blank."""
        lines, number = self.unescaped(head), 1
        for line in lines:
            row, n_more = self.split(number, line, lines)
            if any(row.cells):
                yield row
            number += 1 + n_more

    def sample(self, head: list[str]) -> list[Line]:
        """Return the first rows. An open quote ends them, and is reported later."""
        rows: list[Line] = []
        with suppress(UnclosedQuoteError):
            rows.extend(islice(self.rows(head), SAMPLE_ROWS))
        return rows


def find_dialect(lines: list[str], hints: Hints) -> Dialect:
    """Find the quotation mark, and the delimiter that parts the most lines into equal rows."""
    quoting = Dialect(" ") if hints.basic else _quoting("\n".join(lines)[:100_000])
    if hints.delimiter:
        return quoting._replace(delimiter=hints.delimiter)
    present = [mark for mark in DELIMITERS + " " if any(mark in line for line in lines)]
    if "\t" in present and " " not in present:
        present.append(" ")
    rows = {mark: quoting._replace(delimiter=mark).sample(lines) for mark in present}
    evenness = Counter({mark: len(_even(rows[mark])) for mark in present})
    best = max(DELIMITERS, key=lambda mark: evenness[mark])
    if 2 * evenness[best] < evenness[" "]:
        return quoting
    if best == "\t" and best in rows and not hints.basic and _mixes_spaces(rows["\t"], rows[" "]):
        return quoting
    return quoting._replace(delimiter=best)


def _quoting(text: str) -> Dialect:
    """Find the quotation mark and how it is escaped. The delimiter is left as a space."""
    single, double = (re.findall(_QUOTED.format(q), text, re.MULTILINE) for q in "'\"")
    # A few apostrophes can pair up by chance, but not on line after line.
    usual = len(single) > text.count("\n") / 2 or "".join(single).count("'") == text.count("'")
    quote = "'" if usual and len(single) > len(double) else '"'
    return Dialect(" ", quote, bool(re.search(rf"\\{quote}\w", text)))


def _even(rows: list[Line]) -> list[Line]:
    """Return the rows that have the most usual number of cells, if that is two or more."""
    widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
    width = max(widths, key=lambda width: widths[width], default=0)
    return [row for row in rows if len(row.cells) == width]


def _mixes_spaces(by_tabs: list[Line], by_spaces: list[Line]) -> bool:
    """Tell whether spaces part cells too, in a file that has tabs."""
    tabbed, spaced = _even(by_tabs), _even(by_spaces)
    if not tabbed or len(spaced) < 0.9 * len(tabbed):
        return False
    has_header = all(map(is_word, filter(None, tabbed[0].cells)))
    if has_header and len(tabbed) > 0.8 * len(spaced) and len(tabbed) != len(spaced):
        return False
    runs = sum(any(map(_is_several_cells, row.cells[:100])) for row in tabbed)
    # One line, such as the header, may have spaces where all the others have tabs.
    lacks_tabs = len(spaced) > len(tabbed) and len(spaced[0].cells) == len(tabbed[0].cells)
    return len(spaced) > len(tabbed) + 1 or 2 * runs > len(tabbed) or lacks_tabs


def _is_several_cells(cell: str) -> bool:
    """Tell whether what lies between two tabs is several cells, as `18.0  8  307` is."""
    parts = cell.split()
    if len(parts) < 2 or read_number(cell):
        return False
    quoted = any(part.startswith(('"', "'")) for part in parts[1:]) and read_number(parts[0])
    return bool(quoted) or all(read_number(part) or normalize(part) in MISSING for part in parts)


class _BlockStream(io.TextIOBase):
    """Blocks of text in the guise of a file, for pandas to read."""

    def __init__(self, blocks: Iterator[str]) -> None:
        self._pieces = (
            block[start : start + _PIECE]
            for block in blocks
            for start in range(0, len(block), _PIECE)
        )

    def read(self, size: int | None = -1) -> str:
        return next(self._pieces, "")


def parse_rows(
    name: str, blocks: Iterator[str], names: list[str], dialect: Dialect, text: set[int], gaps: Gaps
) -> list[RawColumn]:
    """Parse blocks of whole lines into columns. Those in `text` are not read as numbers."""
    if len(dialect.delimiter.encode()) > 1:  # the C parser takes only one byte
        blocks = map(methodcaller("replace", dialect.delimiter, "\x1f"), blocks)
        dialect = dialect._replace(delimiter="\x1f")
    usual, width = set(dialect.gaps), len(names)
    frame = read_csv(
        name,
        _BlockStream(blocks),
        sep=r"\s+" if dialect.delimiter == " " else dialect.delimiter,
        quotechar=dialect.quote,
        decimal=dialect.decimal,
        header=None,
        dtype=dict.fromkeys(text, object) or None,
        na_values={at: usual | gaps.get(at, usual) for at in range(width)} if gaps else usual,
    )
    if frame.shape[1] != width:
        raise UsageError(f"{name}: the first row has {frame.shape[1]} cells, and not {width}.")
    return [RawColumn.of(names[at], cells, dialect.decimal) for at, cells in frame.items()]


def read_csv(name: str, stream: io.TextIOBase, **options: Any) -> pd.DataFrame:
    """Call pandas' reader, with exact numbers, no gaps but those given, and our errors."""
    try:
        # A column may come out part numbers and part text, which `RawColumn.of` sees to.
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            return pd.read_csv(
                stream, skipinitialspace=True, keep_default_na=False, **_EXACT, **options
            )
    except (pd.errors.ParserError, pd.errors.EmptyDataError) as error:
        raise UsageError(f"{name}: {str(error).strip()}") from None
