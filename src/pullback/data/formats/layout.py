"""Find the table among a file's lines: below any title, with or without a header or a footer."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...errors import UsageError, first_few
from .table import Hints, RawColumn, RawTable, check_size
from .text import gap_marks, is_word, normalize, read_number

SAMPLE_ROWS = 200  # from the top, to find the header; from the bottom, to find the footer
_FEWEST_COUNTED = 6  # cells that count up from 0 or 1, for which chance is no explanation
_FRACTION = re.compile(r"[.,]\d")
_SUMMARY = re.compile(r"(grand )?(totals?|sum|average|mean):?")
_ROWS_BELOW = 20


class Line(NamedTuple):
    """A line of text or a row of a sheet, numbered from 1 and cut into cells."""

    number: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return list(filter(None, self.cells))

    @property
    def has_numbers(self) -> bool:
        return any(map(read_number, self.cells))

    @property
    def width(self) -> int:
        """The number of cells up to the last that is filled."""
        return next((at for at in range(len(self.cells), 0, -1) if self.cells[at - 1]), 0)


class Layout(NamedTuple):
    names: list[str]
    top: Line  # the header, or else the first row
    has_header: bool
    has_row_names: bool  # a first column that the header does not name
    rows: list[Line]  # those of the sample
    notices: list[str]


def find_layout(sample: list[Line], name: str, hints: Hints, unit: str = "line") -> Layout:
    """Find where the table starts among the first lines, and whether it has a header."""
    if not sample or max(line.width for line in sample) < 2:
        raise UsageError(f"{name} needs at least two columns, and has {min(len(sample), 1)}.")
    check_size(name, 1, min(line.width for line in sample[-2:]) - 1)
    target = "" if read_number(hints.heading) or hints.header is False else normalize(hints.heading)
    start = 0 if hints.labels_only else _first_of_table(sample, target)
    short = None if hints.basic or hints.header is False else _short_header(sample, start, target)
    if short is not None:
        start = short
    elif hints.version > 1:
        start = _first_with_gaps(sample, start)
    top, *rows = sample[start:]
    notices = [f"Skipped the text above {unit} {top.number}."] if start else []
    if short is not None:
        notices.append("The header is one cell short, so the first column is row names: left out.")
        return Layout(["", *top.cells[: top.width]], top, True, True, rows, notices)
    has_header, numbered = hints.header, False
    if has_header is None and hints.version > 1:
        numbered = _numbers_the_columns(top, rows)
        if numbered or _is_like_rows(top, rows):
            has_header = numbered
    if has_header is None:
        has_header = not rows or _is_header(top, rows, target, basic=hints.basic)
    if has_header:
        names = top.cells[: top.width]
        if names[0] == "#" and rows and len(rows[0].cells) == len(names) - 1:  # NumPy's savetxt
            names = names[1:]
        all_words = hints.header is None and rows and not rows[0].has_numbers
        if (numbered or all_words) and not _holds(top, target):
            notices.append(f"Took {unit} {top.number} as the header; --no-header makes it a row.")
        return Layout(names, top, True, False, rows, notices)
    if hints.header is None:
        notices.append(
            "There is no header, so the columns are named 0, 1, 2 and so on (see --header)."
        )
    rows = [top, *rows]
    width = max(row.width for row in rows if row in rows[:2] or len(row.cells) == len(top.cells))
    return Layout([str(at) for at in range(width)], top, False, False, rows, notices)


def count_footer(last: list[Line], first: list[Line]) -> int:
    """Count the last lines that are totals or notes."""
    for count in range(len(last) - 1):
        *above, line = last[: len(last) - count]
        word, *others = line.filled or [""]
        if _SUMMARY.fullmatch(normalize(word)):
            if any(word in row.cells for row in (*above, *first) if row.number < line.number):
                return count
        elif others or read_number(word) or " " not in word:
            return count
    return max(len(last) - 1, 0)


def _first_of_table(sample: list[Line], target: str) -> int:
    """Find the first line that names the target, or else the first of the usual width."""
    width = max(2, Counter(line.width for line in sample).most_common(1)[0][0])
    candidates = [at for at, line in enumerate(sample) if len(line.filled) > 1]
    named = [at for at in candidates if _holds(sample[at], target)]
    wide = [at for at in named or candidates if sample[at].width >= width]
    return (wide or named or [0])[0]


def _first_with_gaps(sample: list[Line], start: int) -> int:
    """Move the table's start up over rows that have so many gaps as to look like a title."""
    rows = sample[start:]
    if not _is_like_rows(rows[0], rows[1:]):
        return start
    for above in reversed(sample[:start]):
        if above.number + 1 != sample[start].number or not _is_like_rows(above, rows):
            break
        start -= 1
    return start


def _is_like_rows(line: Line, rows: list[Line]) -> bool:
    """Tell whether each cell is a gap, a number above numbers, or a word that recurs below."""
    below = _cells_below(line, rows)
    for at, cell in enumerate(line.cells):
        column = (cells[at] for cells in below)
        if is_word(cell) and cell not in column:
            return False
        if read_number(cell) and not any(map(read_number, column)):
            return False
    return bool(below)


def _cells_below(top: Line, rows: list[Line]) -> list[list[str]]:
    """Return the rows that are as long as `top`, without its copies, which may be headers."""
    return [cells for _, cells in rows if len(cells) == len(top.cells) and cells != top.cells]


def _holds(line: Line, target: str) -> bool:
    """Tell whether a cell is the target's name. One look at the whole line rules most out."""
    may_hold = bool(target) and target in normalize(" ".join(line.cells))
    return may_hold and target in map(normalize, line.cells)


def _short_header(sample: list[Line], start: int, target: str) -> int | None:
    """Find the line that names all columns but the first, as R's write.table has it."""
    at = start if _holds(sample[start], target) else start - 1
    if at < 0 or len(sample) < at + 3:
        return None
    header, *rows = sample[at:]
    labels = [row.cells[0] for row in rows]
    fits = (
        1 < header.width == len(header.filled) == len(rows[0].cells) - 1
        and any(row.width > header.width for row in rows)
        and len(set(labels)) == len(labels)
        and all(_is_row_name(label, labels) for label in labels)
    )
    if not fits or at == start:
        return at if fits else None
    # Otherwise it may be a title that holds the delimiter, above a header or above rows.
    adjoins = header.number + 1 == rows[0].number and all(map(is_word, header.cells))
    return at if adjoins and (labels[0].isdecimal() or _is_data(*rows[:2])) else None


def _is_row_name(label: str, labels: list[str]) -> bool:
    number = label.partition(".")[0]  # R names the copies of row 7 as 7.1, 7.2 and so on
    return (number.isdecimal() and number in labels) or is_word(label)


def _is_header(top: Line, rows: list[Line], target: str, *, basic: bool) -> bool:
    """Tell whether `top` names the columns: it has the target's name, or words above numbers."""
    if top.cells == [str(at) for at in range(len(top.cells))]:
        return True
    if basic:
        return not _is_data(top, rows[0])
    others = [row for row in rows if row.cells != top.cells] or rows
    if _holds(top, target) and not any(_holds(row, target) for row in others):
        return True
    if _is_data(top, rows[0]):
        return False
    if any(is_word(a) and read_number(b) for a, b in zip(top.cells, rows[0].cells, strict=False)):
        return True
    # With no numbers to go by: names do not turn up again in their own columns.
    cells = list(enumerate(top.cells[:100]))
    again = sum(any(row.cells[at : at + 1] == [cell] for row in others) for at, cell in cells)
    return 2 * again <= len(cells)


def _numbers_the_columns(top: Line, rows: list[Line]) -> bool:
    """Tell whether `top` is a header like 0,1,2 or 1,2,3, perhaps with names at its ends."""
    numbered = [at for at, cell in enumerate(top.cells) if cell.isdecimal()]
    if not rows or not numbered:
        return False
    numbers = top.cells[numbered[0] : numbered[-1] + 1]
    start = 0 if numbers[0] == "0" else 1
    if numbers != [str(start + at) for at in range(len(numbers))]:
        return False
    below = _cells_below(top, rows)
    ends = [*range(numbered[0]), *range(numbered[-1] + 1, len(top.cells))]
    has_name = False
    for at in ends:
        cell, column = top.cells[at], [cells[at] for cells in below]
        if cell and (not is_word(cell) or cell in column):
            return False
        if cell:  # among words that never recur, one more says nothing
            has_name |= 2 * len(set(column)) <= len(column) or all(map(read_number, column))
        else:  # pandas' index
            has_name |= at == 0 and column[:3] == ["0", "1", "2"]
    if has_name:
        return len(numbers) > start
    if len(numbers) >= _FEWEST_COUNTED or (start == 0 and len(numbers) == len(top.cells)):
        return True
    # A short run may be data, unless the rows below hold other kinds of number.
    numbered_cells = [cell for cells in below for cell in cells[numbered[0] : numbered[-1] + 1]]
    n_fractions = sum(bool(_FRACTION.search(cell)) for cell in numbered_cells)
    return len(numbers) >= 3 and 2 * n_fractions > len(numbered_cells)


def _is_data(first: Line, second: Line) -> bool:
    """Tell whether the first line has numbers wherever the second has."""
    above = [a for a, b in zip(first.cells, second.cells, strict=False) if read_number(b)]
    return any(map(read_number, above)) and not any(map(is_word, above))


def refuse_row_of_units(
    table: RawTable, columns: Sequence[RawColumn], na: Sequence[str] = ()
) -> None:
    """Refuse a table if the first row of one of its files has words where numbers follow.

    That is the row `cm,kg` between the header `height,weight` and the row `170,65`.
    """
    gaps, row = gap_marks(na), 0
    for origin in table.origins if table.named else ():
        units, n_data = [], 0
        for column in columns:
            if column.levels is None:
                n_data += not np.isnan(column.values[row])
                continue
            cell, *below = column.texts()[row : row + 1 + _ROWS_BELOW]
            if normalize(cell) in gaps:
                continue
            filled = [other for other in below if normalize(other) not in gaps]
            # Each of the files may have the row of units.
            recurs = np.count_nonzero(column.values == column.values[row]) > len(table.origins)
            if recurs or read_number(cell):
                n_data += 1
            elif filled and all(map(read_number, filled)) and not column.declared:
                units.append(f"'{cell:.30}' under {column.name}")
        if len(units) > n_data:
            raise UsageError(
                f"{table.place(row)} looks like a row of units, and not of data: it has "
                f"{first_few(units, 4)}. Delete that row."
            )
        row += len(origin.numbers)
