"""Read a sheet of an Excel or OpenDocument workbook."""

import io
import re
import zipfile
from collections.abc import Iterator
from itertools import islice
from statistics import median_low
from typing import Any

import numpy as np
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ...errors import UsageError, did_you_mean
from .layout import SAMPLE_ROWS, Line, count_footer, find_layout
from .table import Hints, RawColumn, RawTable, RowOrigin
from .text import is_position, positions, to_text

# Each cell of a sheet's rectangle takes about 100 bytes while it is read, empty or not.
MOST_CELLS = 50_000_000
_SheetRows = list[tuple[int, list[Any]]]  # the rows that are not empty, each with its number


def read_workbook(content: bytes, name: str, hints: Hints) -> RawTable:
    try:
        _require_small_sheets(content, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets, hidden = _sheet_names(book, hints)
        sheet, rows = _choose(book, sheets, hidden, name, hints)
    except (CalamineError, zipfile.BadZipFile) as error:
        raise UsageError(f"{name} can't be read as a workbook: {error}.") from None
    place = f"{name}, sheet '{sheet}'"
    if hints.labels_only and all(len(line.filled) == 1 for line in _lines(rows)):
        labels = RawTable.of_lines(place, "row", {ln.number: ln.filled[0] for ln in _lines(rows)})
        return _with_empty_rows_listed(labels, rows)
    table = _with_empty_rows_listed(_table(rows, place, hints), rows)
    n_sheets = len(sheets) + len(hidden)
    if n_sheets > 1 and hints.sheet is None:
        notice = f"Read the sheet '{sheet}', of {n_sheets}; --sheet picks one."
        table.notices.insert(0, notice + _hidden_notice(hidden))
    return table


def _with_empty_rows_listed(table: RawTable, rows: _SheetRows) -> RawTable:
    """Note the empty rows in and above the table, which a file of labels may have labels for."""
    filled, numbers = {number for number, _ in rows}, table.origins[0].numbers
    above = max((number for number in filled if number < numbers[0]), default=0)
    start = above + 1 if table.named else numbers[0]
    table.empty_rows = [number for number in range(start, numbers[-1]) if number not in filled]
    table.blank_lines = () if above else range(1, start)  # more likely a margin
    return table


def _sheet_names(book: CalamineWorkbook, hints: Hints) -> tuple[list[str], list[str]]:
    """Return the sheets to choose from, and the hidden ones, which are read only on request."""
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    shown = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible or hints.version == 1]
    hidden = [sheet.name for sheet in sheets if sheet.name not in shown]
    return (shown, hidden) if shown else (hidden, [])


def _hidden_notice(hidden: list[str]) -> str:
    return f" Hidden, so passed over: {', '.join(map(repr, hidden))}." if hidden else ""


def _require_small_sheets(content: bytes, name: str) -> None:
    """Refuse, before it is read, a sheet whose stated last cell, such as XFD99999, is too far."""
    if not content.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for member in filter(re.compile(r"xl/worksheets/[^/]*\.xml").match, archive.namelist()):
            with archive.open(member) as xml:
                corner = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', xml.read(4096))
            letters, n_rows = corner.groups() if corner else (b"", b"0")
            width = sum((letter - 64) * 26**at for at, letter in enumerate(letters[::-1]))
            if width * int(n_rows) > MOST_CELLS:
                raise UsageError(
                    f"{name} has a sheet that reaches {(letters + n_rows).decode()}; the limit is "
                    f"{MOST_CELLS:,} cells. Save the table as CSV."
                )


def _choose(
    book: CalamineWorkbook, sheets: list[str], hidden: list[str], name: str, hints: Hints
) -> tuple[str, _SheetRows]:
    """Return the sheet asked for, or else the first that has the heading, or else the longest."""
    if hints.sheet is not None:
        every_sheet = sheets + hidden
        found = positions(hints.sheet, every_sheet)
        if not found:
            hint = did_you_mean(hints.sheet, every_sheet)
            raise UsageError(f"{name} has no sheet '{hints.sheet}'. {hint}")
        sheets, hidden = [every_sheet[found[0]]], []
    has_name = hints.heading and not is_position(hints.heading)
    best: tuple[str, _SheetRows] = ("", [])
    for sheet in sheets:
        cells = book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        rows = [(number, row) for number, row in enumerate(cells, 1) if any(map(to_text, row))]
        if has_name and any(positions(hints.heading, head) for head in _heads(rows)):
            return sheet, rows
        best = max(best, (sheet, rows), key=lambda pair: len(pair[1]))
    if not best[1]:
        empty = ", ".join(map(repr, sheets))
        raise UsageError(f"{name} has nothing in {empty}.{_hidden_notice(hidden)}")
    return best


def _heads(rows: _SheetRows) -> Iterator[list[str]]:
    """Yield the rows that may be a header: each is fuller than all above, unlike a glossary's."""
    most = 1
    for line in islice(_lines(rows), 20):
        if len(line.filled) > most:
            most = len(line.filled)
            yield line.cells


def _lines(rows: _SheetRows, left: int = 0) -> Iterator[Line]:
    return (Line(number, list(map(to_text, row[left:]))) for number, row in rows)


def _table(rows: _SheetRows, name: str, hints: Hints) -> RawTable:
    """Take the table from a sheet, without its title, its footer and the notes beside it."""
    sample = list(_lines(rows[:SAMPLE_ROWS]))
    layout = find_layout(sample, name, hints, "row")
    inside = [line for line in sample if line.number >= layout.top.number and line.filled[1:]]
    starts = [line.cells.index(line.filled[0]) for line in inside] or [0]
    left = min(starts[0], median_low(starts))  # a note in the margin is no column
    names = layout.names[left:] if layout.has_header else layout.names[: len(layout.names) - left]
    notices = layout.notices
    rows = [row for row in rows if row[0] >= layout.top.number]
    if layout.has_header:
        (_, header), *rows = rows
        if again := {number for number, row in rows if row == header}:
            notices.append(f"Skipped the header again on row {min(again)}.")
            rows = [row for row in rows if row[0] not in again]
    for _ in range(count_footer(list(_lines(rows[-SAMPLE_ROWS:])), layout.rows)):
        notices.append(f"Skipped row {rows.pop()[0]}, which looks like a footer.")
    if not rows:
        raise UsageError(f"{name} has a header and no rows.")
    if any(any(map(to_text, row[:left])) for _, row in rows):
        notices.append(f"Skipped the cells to the left of the first column, '{names[0]}'.")
    cells = np.array([row[left:] for _, row in rows], dtype=object)
    cells[cells == ""] = None
    if np.not_equal(cells[:, len(names) :], None).any():  # type: ignore[call-overload]
        notices.append(f"Skipped the cells to the right of the last column, '{names[-1]}'.")
    columns = [RawColumn.of(heading, cells[:, at]) for at, heading in enumerate(names)]
    origin = RowOrigin(name, "row", [number for number, _ in rows])
    return RawTable(columns, [origin], notices, named=layout.has_header)
