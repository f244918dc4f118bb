"""A delimited file as people save it, to a header and rows of text."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from ...errors import UsageError
from .cells import MISSING, fold, read_number

# The comma comes last, as it is also a decimal mark.
DELIMITERS = "\t;|,"
SAMPLE_ROWS = 200
_END = "\x00"  # decode() lets none through, so it can mark the end of the text
_SUMMARY = re.compile(r"(grand )?(totals?|sum|average|mean):?")


class Line(NamedTuple):
    number: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def width(self) -> int:
        return max((at for at, cell in enumerate(self.cells, start=1) if cell), default=0)


class Grid(NamedTuple):
    names: list[str]
    rows: list[Line]
    delimiter: str
    notices: list[str]


def read_grid(text: str, name: str, delimiter: str | None, target: str) -> Grid:
    if hint := re.match(r'"?sep=(.)"?[,;\t]*(?=\n)', text):  # Excel's own first line
        text, delimiter = text[hint.end() :], delimiter or hint[1]
    delimiter = delimiter or _find_delimiter(text, name)
    lines = list(_lines(text, delimiter, name))
    if not lines or max(line.width for line in lines) < 2:
        raise UsageError(f"{name} needs at least two columns, and has {min(len(lines), 1)}.")
    notices = []
    if start := _first_of_table(lines, target):
        notices.append(f"Skipped the text above line {lines[start].number}.")
    header, *rows = lines[start:]
    if rows and _is_data(header, rows[0]):
        notices.append("There is no header, so the columns are named 0, 1, 2 and so on.")
        rows, names = [header, *rows], [str(at) for at in range(max(header.width, rows[0].width))]
    else:
        names = header.cells[: header.width]
        if repeats := {row.number for row in rows if row.cells == header.cells}:
            notices.append(f"Skipped the header again on line {min(repeats)}.")
            rows = [row for row in rows if row.number not in repeats]
    while len(rows) > 1 and _is_footer(rows):
        notices.append(f"Skipped line {rows.pop().number}, which looks like a footer.")
    for row in rows:
        if len(row.cells) != len(names) and not row.width <= len(names) < len(row.cells):
            raise UsageError(
                f"{name}, line {row.number}: expected {len(names)} cells, as on line "
                f"{header.number}, and found {len(row.cells)}. Is a cell missing, or does one "
                f"hold {delimiter!r} without quotes?"
            )
    return Grid(names, rows, delimiter, notices)


def _lines(text: str, delimiter: str, name: str) -> Iterator[Line]:
    if delimiter == " ":
        text = text.replace("\t", " ")
    stream = io.StringIO(f"{text}\n{_END}")
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                break
            if any(cells := [cell.strip() for cell in cells]):
                yield Line(number, cells)
            number = reader.line_num + 1
    except csv.Error:
        pass  # the field grew past the reader's limit, for the same reason
    raise UsageError(f"{name}, line {number}: a quotation mark is never closed.")


def _find_delimiter(text: str, name: str) -> str:
    """The one that parts the most lines into the same number of cells."""

    def evenness(delimiter: str) -> float:
        widths = Counter[int]()
        try:
            for line in islice(_lines(text, delimiter, name), SAMPLE_ROWS):
                widths[len(line.cells)] += 1
        except UsageError:
            pass  # reported if this delimiter is the one
        return max((n for width, n in widths.items() if width > 1), default=0)

    best = max(DELIMITERS, key=evenness)
    return best if 2 * evenness(best) >= evenness(" ") else " "


def _first_of_table(lines: list[Line], target: str) -> int:
    sample = lines[:SAMPLE_ROWS]
    width = max(2, Counter(line.width for line in sample).most_common(1)[0][0])
    candidates = [at for at, line in enumerate(sample) if len(line.filled) > 1]
    named = [at for at in candidates if fold(target) in map(fold, sample[at].filled)]
    if named and not read_number(target):
        return next((at for at in named if sample[at].width >= width), named[0])
    return next((at for at in candidates if sample[at].width >= width), 0)


def _is_data(first: Line, second: Line) -> bool:
    """True if the first line has numbers wherever the second has."""
    if first.cells == [str(at) for at in range(len(first.cells))]:
        return False
    above = [a for a, b in zip(first.cells, second.cells, strict=False) if read_number(b)]
    words = [cell for cell in above if not read_number(cell) and fold(cell) not in MISSING]
    return any(map(read_number, above)) and not words


def _is_footer(rows: list[Line]) -> bool:
    first, *others = rows[-1].filled
    if _SUMMARY.fullmatch(fold(first)):
        return not any(first in row.cells for row in rows[:-1])
    return not others and not read_number(first) and " " in first
