"""Read CSV, TSV and other delimited text, as people save it."""

import math
import re
from array import array
from collections.abc import Iterator
from itertools import chain, islice, repeat

import numpy as np

from ...errors import UsageError
from .dialect import NO_MARK, USUAL_GAPS, Dialect, UnclosedQuoteError, find_dialect, parse_rows
from .layout import SAMPLE_ROWS, Layout, Line, count_footer, find_layout
from .raw_file import RawFile
from .table import Hints, RawTable, RowOrigin
from .text import MISSING, gap_marks, normalize, positions, read_number

_SAMPLE_CHARACTERS = 2**20
_SAMPLE_CELLS = 20_000
_BATCH_CELLS = 10_000
_BLOCK_CHARACTERS = 2**17


def read_delimited(source: RawFile, hints: Hints) -> RawTable:
    try:
        return _read(source, hints)
    except UnclosedQuoteError as line:
        raise UsageError(f"{source.name}, line {line}: a quotation mark is never closed.") from None


def _read(source: RawFile, hints: Hints) -> RawTable:
    rest = source.lines()
    head = list(_head(rest))
    if hint := re.fullmatch(r'"?sep=(.)"?[,;\t]*', head[0]):  # Excel's own first line
        head = ["", *head[1:]]
        hints = hints._replace(delimiter=hints.delimiter or hint[1])
    dialect = find_dialect(head, hints)
    sample = dialect.sample(head)
    if len(sample) < 2:  # if an open quote cut it short, that is the fault to name
        sample = list(dialect.rows(head))
    layout = find_layout(sample, source.name, hints)
    n_lines_above = layout.top.number if layout.has_header else layout.top.number - 1
    source.checksum(len(layout.names) - 1, n_lines_above)

    rows = _RowFilter(source.name, dialect, layout)
    text, gaps, marks = _look_over(layout, hints)
    dialect = dialect._replace(decimal=hints.decimal or _decimal_mark(marks, dialect))
    blocks = rows.blocks(dialect.unescaped(chain(head, rest)))
    columns = parse_rows(source.name, blocks, rows.names, dialect, text, gaps)
    for spare in columns[len(layout.names) :]:
        if (filled := spare.texts() != "").any():
            raise rows.error(rows.numbers[filled.argmax()], rows.width)
    return RawTable(
        columns[int(layout.has_row_names) : len(layout.names)],
        [RowOrigin(source.name, "line", rows.numbers)],
        [*layout.notices, *rows.notices],
        delimiter=dialect.delimiter,
        decimal_marks=frozenset(marks - {"either"}),
        named=layout.has_header,
        empty_rows=rows.empty_rows,
        blank_lines=rows.blank_lines,
    )


def _head(lines: Iterator[str]) -> Iterator[str]:
    """Take the first lines, from which the dialect and the layout are judged."""
    n_characters = n_rows = 0
    for line in lines:
        yield line
        n_characters, n_rows = n_characters + len(line), n_rows + bool(line.strip(" \t,;"))
        if n_rows >= 5 * SAMPLE_ROWS or (n_characters > _SAMPLE_CHARACTERS and n_rows > 3):
            return


def _look_over(layout: Layout, hints: Hints) -> tuple[set[int], dict[int, set[str]], set[str]]:
    """Find in the sample the columns of text, unusual marks for gaps, and the decimal marks.

    The rows `red;1,5` and `blue;-` give `{0}`, `{1: {"-"}}` and `{","}`. The mark "either" stands
    for a number like `1,234`.
    """
    skip = int(layout.has_row_names)
    names = layout.names[skip:]
    text = {at + skip for wanted in hints.verbatim for at in positions(wanted, names)}
    lines = layout.rows[: len(layout.rows) - count_footer(layout.rows, [])]
    header = layout.top.cells if layout.has_header else None
    rows = [cells for _, cells in lines if len(cells) >= len(layout.names) and cells != header]
    known = MISSING if hints.basic else gap_marks(hints.na)
    gaps: dict[int, set[str]] = {}
    marks: set[str] = set()
    some = rows[: 2 + _SAMPLE_CELLS // len(layout.names)]
    for at, cells in enumerate(zip(*some, strict=False)):
        read = {cell: number for cell in set(cells) if (number := read_number(cell))}
        others = {cell for cell in cells if cell not in read or math.isinf(read[cell].value)}
        numbers = [read[cell] for cell in cells if cell not in others]
        words = {cell for cell in others if normalize(cell) not in known}
        if words or (others - USUAL_GAPS and not numbers):
            text.add(at)
        elif others - USUAL_GAPS and at not in text:
            gaps[at] = others
        if len(numbers) >= sum(cell in words for cell in cells):
            marks.update(n.mark or "either" for n in numbers if n.mark or n.is_ambiguous)
    return text, gaps, marks


def _decimal_mark(marks: set[str], dialect: Dialect) -> str:
    """Choose the parser's decimal mark. NO_MARK keeps fractions as text, for a closer look."""
    settled = marks - {"either"}
    if settled:
        return settled.pop() if len(settled) == 1 else NO_MARK
    return "." if dialect.delimiter in ", " or (marks and dialect.delimiter != ";") else NO_MARK


class _RowFilter:
    """A filter that passes only the lines that are rows, and keeps their numbers.

    pandas would pad a short row without a word, and knows neither footers nor line numbers.
    """

    def __init__(self, name: str, dialect: Dialect, layout: Layout) -> None:
        self._name, self._dialect, self._layout = name, dialect, layout
        lengths = sorted(len(row.cells) for row in layout.rows) or [0]
        # Delimiters at the ends of most lines make spare columns, which must be empty.
        self.width = max(len(layout.names), lengths[len(lengths) // 2])
        self.names = layout.names + [""] * (self.width - len(layout.names))
        self.numbers, self.empty_rows, self.blank_lines = array("q"), array("q"), array("q")
        self.notices: list[str] = []
        self._misfit: Line | None = None
        self._blank = f" \t\xa0{dialect.delimiter}{dialect.quote}"

    def blocks(self, lines: Iterator[str]) -> Iterator[str]:
        """Yield the rows as blocks of text. The last are held back, as they may be a footer."""
        held: list[str] = []
        size = 0
        for rows in self._rows(lines):
            held += rows
            size += sum(map(len, rows))
            if size > _BLOCK_CHARACTERS and len(held) > 2 * SAMPLE_ROWS:
                self._require_fit(self.numbers[-SAMPLE_ROWS - 1])
                yield "\n".join(held[:-SAMPLE_ROWS]) + "\n"
                held, size = held[-SAMPLE_ROWS:], 0
        last = held[-min(SAMPLE_ROWS, 10 + _SAMPLE_CELLS // self.width) :]
        numbered = zip(self.numbers[len(self.numbers) - len(last) :], last, strict=True)
        ending = [self._line(number, row) for number, row in numbered]
        for _ in range(count_footer(ending, self._layout.rows)):
            held.pop()
            self.notices.append(f"Skipped line {self.numbers.pop()}, which looks like a footer.")
        if not held:
            raise UsageError(f"{self._name} has a header and no rows.")
        self._require_fit(self.numbers[-1])
        yield "\n".join(held) + "\n"

    def _rows(self, lines: Iterator[str]) -> Iterator[list[str]]:
        """Yield the rows in batches. Only a batch with something odd is read line by line."""
        dialect, layout = self._dialect, self._layout
        number, header = layout.top.number - 1, None
        above = list(islice(lines, number))
        if layout.has_header:
            header = next(lines)
            number += 1 + dialect.split(number + 1, header, lines)[1]
        elif not "".join(above).strip(self._blank):
            for at, line in enumerate(above, start=1):
                self._skip(dialect.split(at, line)[0])
        while batch := list(islice(lines, 1 + _BATCH_CELLS // self.width)):
            if self._are_plain(batch, header):
                self.numbers.frombytes((number + 1 + np.arange(len(batch), dtype="q")).tobytes())
                number += len(batch)
                yield batch
                continue
            rest, rows = iter(batch), []
            for line in rest:
                number += 1
                row, n_more = line, 0
                if not self._are_plain([line], header):
                    odd, n_more = dialect.split(number, line, chain(rest, lines))
                    row = self._mended(odd)
                if row:
                    self.numbers.append(number)
                    rows.append(row)
                number += n_more
            yield rows

    def _are_plain(self, lines: list[str], header: str | None) -> bool:
        """Tell whether each line is a whole row as it stands, with no loop in Python."""
        delimiter, quote = self._dialect.delimiter, self._dialect.quote
        text = "\n".join(lines)
        parts = text.split(quote) if quote in text else [text]
        bare = "_".join(parts[::2]).split("\n") if parts[1:] else lines  # without what is quoted
        if len(parts) % 2 == 0 or len(bare) < len(lines):
            return False
        if delimiter == " ":
            fit = set(map(len, map(str.split, bare))) == {self.width}
        else:
            fit = set(map(str.count, bare, repeat(delimiter))) == {self.width - 1}
        return fit and header not in lines and all(map(str.lstrip, lines, repeat(self._blank)))

    def _mended(self, line: Line) -> str:
        """Return an odd line as a whole row, or nothing if it is to be skipped."""
        layout, cells = self._layout, line.cells
        if not any(cells):
            self._skip(line)
        elif layout.has_header and cells == layout.top.cells:
            self.notices = self.notices or [f"Skipped the header again on line {line.number}."]
        elif len(cells) == 1 and cells[0].startswith("|"):  # as atop a test file in C4.5's format
            self.notices.append(f"Skipped line {line.number}, which is a comment.")
        elif line.width <= len(layout.names) <= len(cells):
            return self._dialect.join((cells + [""] * self.width)[: self.width])
        else:
            self._misfit = self._misfit or line  # unless it turns out to be a footer
            return self._dialect.join(cells)
        return ""

    def _skip(self, line: Line) -> None:
        (self.empty_rows if len(line.cells) > 1 else self.blank_lines).append(line.number)

    def _line(self, number: int, row: str) -> Line:
        try:
            return self._dialect.split(number, row)[0]
        except UnclosedQuoteError:  # too long to be a note
            return Line(number, ["", "?", "?"])

    def _require_fit(self, last_number: int) -> None:
        """Refuse a row of the wrong length, if it lies on or above this line."""
        if self._misfit and self._misfit.number <= last_number:
            raise self.error(self._misfit.number, len(self._misfit.cells))

    def error(self, number: int, n_cells: int) -> UsageError:
        """Return the error for a line that has too few cells or too many."""
        layout = self._layout
        opens_the_rows = layout.has_header and layout.rows and layout.rows[0].number == number
        if opens_the_rows and [row.has_numbers for row in layout.rows[:2]] == [False, True]:
            return UsageError(
                f"{self._name}, line {number}: expected {len(layout.names)} cells, and found "
                f"{n_cells}. If it is a row of units, delete it."
            )
        model = layout.rows[0] if layout.has_row_names else layout.top
        return UsageError(
            f"{self._name}, line {number}: expected {len(layout.names)} cells, as on line "
            f"{model.number}, and found {n_cells}. Is a cell missing, or does one hold "
            f"{self._dialect.delimiter!r} without quotes?"
        )
