"""Recognise a row of units under the header, which must not pass for data."""

from collections.abc import Sequence

import numpy as np

from ...errors import UsageError, first_few
from ..formats.cells import MISSING, MISSING_AMONG_NUMBERS, fold, read_number
from ..formats.table import RawColumn, RawTable

_ROWS_BELOW = 20


def refuse_row_of_units(
    table: RawTable, columns: Sequence[RawColumn], na: Sequence[str] = ()
) -> None:
    """Refuse a table if the first row of one of its files has words where numbers follow."""
    if not table.named:
        return
    gaps = {*MISSING, *MISSING_AMONG_NUMBERS, *map(fold, na)}
    row = 0
    for origin in table.origins:
        units, n_data = [], 0
        for column in columns:
            if _is_unit(column, row, gaps, len(table.origins)):
                units.append(f"'{_cell(column, row):.30}' under {column.name}")
            elif _is_data(column, row, gaps, len(table.origins)):
                n_data += 1
        if len(units) > n_data:
            raise UsageError(
                f"{table.place(row)} looks like a row of units, and not of data: it has "
                f"{first_few(units, 4)}. Delete that row."
            )
        row += len(origin.numbers)


def _cell(column: RawColumn, row: int) -> str:
    code = column.values[row]
    return column.levels[code] if column.levels and code >= 0 else ""


def _is_unit(column: RawColumn, row: int, gaps: set[str], n_files: int) -> bool:
    cell = _cell(column, row)
    if column.declared or fold(cell) in gaps or read_number(cell) or _recurs(column, row, n_files):
        return False
    below = range(row + 1, min(row + 1 + _ROWS_BELOW, len(column.values)))
    filled = [_cell(column, at) for at in below if fold(_cell(column, at)) not in gaps]
    return bool(filled) and all(map(read_number, filled))


def _is_data(column: RawColumn, row: int, gaps: set[str], n_files: int) -> bool:
    """Tell whether a cell is a number, or a word that its column has again."""
    if column.levels is None:
        return not np.isnan(column.values[row])
    cell = _cell(column, row)
    return fold(cell) not in gaps and (bool(read_number(cell)) or _recurs(column, row, n_files))


def _recurs(column: RawColumn, row: int, n_files: int) -> bool:
    return bool(np.count_nonzero(column.values == column.values[row]) > n_files)
