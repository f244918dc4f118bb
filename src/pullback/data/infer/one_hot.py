"""Read a table of labels that has a column for each class, and marks one of them in each row."""

from dataclasses import replace

import numpy as np

from ...errors import UsageError
from ...numerics.arrays import Array
from ..formats.cells import fold, read_number
from ..formats.detect import MATLAB, NUMPY, find_format, read_table
from ..formats.raw_file import RawFile
from ..formats.table import Hints, RawColumn, RawTable, RowOrigin, is_position, positions

_TRUTH = {"true": 1.0, "false": 0.0}


def read_one_hot(file: RawFile, inputs: RawTable, hints: Hints) -> RawTable | None:
    """Return the classes as one column, or None if the file does not hold one-hot labels."""
    if find_format(file) in (MATLAB, NUMPY):  # their readers know this form
        return None
    # A first row such as '0 1' would pass for a header, so that is decided here.
    table, n_rows = read_table(file, hints._replace(header=False)), inputs.n_rows
    if len(table.columns) < 2 or table.n_rows < 2:
        return None
    if not table.named and _has_header(table, inputs):
        table = _with_first_row_as_header(table)
    marks = np.column_stack([_numbers(column) for column in table.columns])
    first = int(not _are_marks(marks[:, 0]))  # the first column may be an index or an identifier
    marks, names = marks[:, first:], table.names[first:]
    one_is_asked_for = hints.heading and not is_position(hints.heading) and table.named
    if len(names) < 2 or not _are_marks(marks):
        return None
    if one_is_asked_for and positions(hints.heading, names):
        return None
    unit = "column"
    if len(marks) != n_rows == len(names) and not table.named:
        marks, unit = marks.T, "row"
        table = RawTable([], [RowOrigin(table.name, "column", range(1, n_rows + 1))], named=False)
    n_marked = (marks == 1).sum(axis=1)
    if (n_marked != 1).any():
        if hints.heading:  # there are several targets, and --target picks one
            return None
        row = int((n_marked != 1).argmax())
        raise UsageError(
            f"{table.place(row)} marks {n_marked[row]} classes, where one-hot labels mark one. "
            "If the columns are separate targets, pick one with --target."
        )
    headings = tuple(names)
    if not table.named or len(set(filter(None, names))) < len(names):
        names, headings = list(map(str, range(marks.shape[1]))), ("",) * marks.shape[1]
    classes = RawColumn("labels", marks.argmax(axis=1), names, "category", headings)
    return replace(
        table,
        columns=[*table.columns[: first if table.named else 0], classes],
        notices=[f"Read as one-hot labels, with a {unit} for each of {len(names)} classes."],
        named=True,
    )


def _has_header(table: RawTable, inputs: RawTable) -> bool:
    top = [column.spelt()[0] for column in table.columns]
    if top == ["0", "1"]:  # pandas' header, which only the number of rows tells from data
        n_rows = inputs.n_rows + len(inputs.empty_rows)
        return table.n_rows == n_rows + 1
    return top[0] == "" or not _are_marks(np.array(list(map(_number, top[1:]))))


def _with_first_row_as_header(table: RawTable) -> RawTable:
    (origin,) = table.origins
    return replace(
        table,
        columns=[replace(c, name=c.spelt()[0], values=c.values[1:]) for c in table.columns],
        origins=[origin._replace(numbers=origin.numbers[1:])],
        named=True,
    )


def _numbers(column: RawColumn) -> Array:
    """Return the cells as numbers, with NaN for a word or a gap."""
    if column.levels is None:
        return column.values.astype(np.float64)
    return np.array([*map(_number, column.levels), np.nan])[column.values]


def _number(cell: str) -> float:
    number = read_number(cell)
    if number is None:
        return _TRUTH.get(fold(cell), np.nan)
    return number.with_point or number.with_comma or 0.0


def _are_marks(values: Array) -> bool:
    return bool(np.isin(values, (-1, 0, 1)).all())
