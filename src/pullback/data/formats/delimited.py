"""Read CSV, TSV and other delimited text, as people save it."""

import re
from array import array
from collections.abc import Iterator
from itertools import chain, islice, repeat

import numpy as np

from ...errors import UsageError
from .dialect import NO_MARK, USUAL_GAPS, Dialect, UnclosedQuoteError, find_dialect, parse_rows
from .layout import SAMPLE_ROWS, Layout, Line, count_footer, find_layout
from .raw_file import RawFile
from .table import Hints, RawColumn, RawTable, RowOrigin, positions
from .text import MISSING, gap_marks, normalize, read_number

_SAMPLE_CELLS = 20_000
_BATCH_CELLS = 10_000
_BLOCK_CHARACTERS = 2**17


def read_delimited(source: RawFile, head: list[str], rest: Iterator[str], hints: Hints) -> RawTable:
    """Read a table from `head`, the file's first lines, and `rest`, the others."""
    if hint := re.fullmatch(r'"?sep=(.)"?[,;\t]*', head[0]):  # Excel's own first line
        head = ["", *head[1:]]
        hints = hints._replace(delimiter=hints.delimiter or hint[1])
    dialect = find_dialect(head, hints)
    sample = dialect.sample(head)
    if len(sample) < 2:  # an open quote may be what cut it short
        _require_closed_quotes(source.name, head, dialect)
    layout = find_layout(sample, source.name, hints)
    n_lines_above = layout.top.number if layout.has_header else layout.top.number - 1
    source.checksum(len(layout.names) - 1, n_lines_above)

    rows = _RowFilter(source.name, dialect, layout)
    text, gaps, marks = _look_over(layout, hints)
    decimal = hints.decimal or _decimal_mark(marks, dialect)
    blocks = rows.blocks(dialect.unescaped(chain(head, rest)))
    cells = parse_rows(source.name, blocks, rows.width, dialect, text, gaps, decimal)
    columns = [RawColumn.of(n, c, decimal) for n, c in zip(rows.names, cells, strict=True)]
    for spare in columns[len(layout.names) :]:
        rows.require_empty(spare)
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


def _require_closed_quotes(name: str, head: list[str], dialect: Dialect) -> None:
    lines = enumerate(head, start=1)
    for number, line in lines:
        try:
            dialect.split(line, (more for _, more in lines))
        except UnclosedQuoteError:
            raise _unclosed(name, number) from None


def _unclosed(name: str, number: int) -> UsageError:
    return UsageError(f"{name}, line {number}: a quotation mark is never closed.")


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
        read = {cell: read_number(cell) for cell in cells}
        finite = {
            cell: number for cell, number in read.items() if number and not number.is_infinite
        }
        numbers = [finite[cell] for cell in cells if cell in finite]
        others = read.keys() - finite.keys()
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
    if len(settled) == 1:
        return next(iter(settled))
    usual = dialect.delimiter in ", " or (marks and dialect.delimiter != ";")
    return "." if usual and not settled else NO_MARK


def _starts_with_units(rows: list[Line], number: int) -> bool:
    """Tell whether line `number` is the first row, and has no numbers where the next has some."""
    if len(rows) < 2 or rows[0].number != number:
        return False
    return not rows[0].has_numbers and rows[1].has_numbers


def _has_in_each_line(text: str, n_lines: int, mark: str, count: int) -> bool:
    """Tell whether the text has `n_lines` lines, with `mark` exactly `count` times in each."""
    if not mark.isascii():
        return False
    codes = np.frombuffer(f"\n{text}".encode(), np.uint8)
    starts, marks = np.flatnonzero(codes == ord("\n")), codes == ord(mark)
    # Narrow sums are quick. One that wraps around would leave the total too large.
    sums = np.add.reduceat(marks.view(np.uint8), starts, dtype=np.min_scalar_type(count))
    total_fits = np.count_nonzero(marks) == n_lines * count
    return bool(len(starts) == n_lines and total_fits and (sums == count).all())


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
        ending = [Line(number, self._cells(row)) for number, row in numbered]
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
            number += 1 + dialect.split(header, lines)[1]
        elif not "".join(above).strip(self._blank):
            for at, line in enumerate(above, start=1):
                self._skip(Line(at, dialect.split(line)[0]))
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
                if not self._is_plain(line, header):
                    try:
                        cells, n_more = dialect.split(line, chain(rest, lines))
                    except UnclosedQuoteError:
                        raise _unclosed(self._name, number) from None
                    row = self._mended(Line(number, cells)) or ""
                if row:
                    self.numbers.append(number)
                    rows.append(row)
                number += n_more
            yield rows

    def _is_plain(self, line: str, header: str | None) -> bool:
        """Tell whether a line is a whole row as it stands."""
        delimiter, quote, _ = self._dialect
        parts = line.split(quote) if quote in line else (line,)
        bare = "_".join(parts[::2])
        n_cells = len(bare.split()) if delimiter == " " else bare.count(delimiter) + 1
        is_whole = n_cells == self.width and len(parts) % 2 == 1
        return is_whole and line != header and bool(line.lstrip(self._blank))

    def _are_plain(self, lines: list[str], header: str | None) -> bool:
        """Tell the same of many lines, with no loop in Python."""
        delimiter, quote, _ = self._dialect
        text = "\n".join(lines)
        parts = text.split(quote) if quote in text else [text]
        bare = "_".join(parts[::2])
        if len(parts) % 2 == 0:
            return False
        if delimiter == " ":
            fit = list(map(len, map(str.split, bare.split("\n")))) == [self.width] * len(lines)
        else:
            fit = _has_in_each_line(bare, len(lines), delimiter, self.width - 1)
        return fit and header not in lines and all(map(str.lstrip, lines, repeat(self._blank)))

    def _mended(self, line: Line) -> str | None:
        """Return an odd line as a whole row, or None if it is to be skipped."""
        layout, cells = self._layout, line.cells
        if not any(cells):
            self._skip(line)
            return None
        if layout.has_header and cells == layout.top.cells:
            self.notices = self.notices or [f"Skipped the header again on line {line.number}."]
            return None
        if len(cells) == 1 and cells[0].startswith("|"):  # as atop a test file in C4.5's format
            self.notices.append(f"Skipped line {line.number}, which is a comment.")
            return None
        if line.width <= len(layout.names) <= len(cells):
            cells = (cells + [""] * self.width)[: self.width]
        elif self._misfit is None:
            self._misfit = line  # unless it turns out to be a footer
        return self._dialect.join(cells)

    def _skip(self, line: Line) -> None:
        (self.empty_rows if len(line.cells) > 1 else self.blank_lines).append(line.number)

    def _cells(self, row: str) -> list[str]:
        try:
            return self._dialect.split(row)[0]
        except UnclosedQuoteError:  # too long to be a note
            return ["", "?", "?"]

    def _require_fit(self, last_number: int) -> None:
        """Refuse a row of the wrong length, if it lies on or above this line."""
        if self._misfit and self._misfit.number <= last_number:
            raise self._error(self._misfit.number, len(self._misfit.cells))

    def require_empty(self, spare: RawColumn) -> None:
        spare = spare.as_text()
        filled = np.array([*map(bool, spare.levels or ()), False])[spare.values]
        if filled.any():
            raise self._error(self.numbers[filled.argmax()], self.width)

    def _error(self, number: int, n_cells: int) -> UsageError:
        layout = self._layout
        if layout.has_header and _starts_with_units(layout.rows, number):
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
