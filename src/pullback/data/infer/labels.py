"""Read a target that has a file of its own, with one label for each row of the inputs."""

import re
from dataclasses import replace

import numpy as np

from ...errors import UsageError, did_you_mean
from ..formats.cells import fold, is_word, read_number
from ..formats.detect import DELIMITED, find_format, read_table
from ..formats.raw_file import RawFile
from ..formats.table import Hints, RawColumn, RawTable, positions

_QUOTED = re.compile(r"""(["'])([^"']*+)\1""")
_DELIMITER = re.compile(r"[,;|\t]")
_DELIMITER_OR_SPACE = re.compile(r"[,;|\s]+")


def read_labels(file: RawFile, inputs: RawTable, hints: Hints) -> RawTable:
    """Read the labels of the rows of `inputs`, as a table of one column."""
    table = _read_list(file, inputs.n_rows, hints) if find_format(file) == DELIMITED else None
    if table is None:
        table = read_table(file, hints._replace(labels_only=True, sheet=None, delimiter=None))
    if len(table.columns) == 1 and not table.named:
        table = _with_header(table, inputs, hints.heading)
    if table.n_rows != inputs.n_rows:
        raise UsageError(
            f"{inputs.name} has {inputs.n_rows} rows, and {table.name} has {table.n_rows} labels. "
            "It needs one for each row, in the same order."
        )
    target = _target_column(table, hints.heading)
    _require_same_order(table, inputs, target)
    notices = [f"{table.name}: {notice}" for notice in table.notices]
    # Unnamed, so that a test file's labels are matched with them whatever their header.
    return replace(table, columns=[target], notices=notices, named=False)


def _read_list(file: RawFile, n_rows: int, hints: Hints) -> RawTable | None:
    """Read a label on each line, or all on one line. Return None if the file has columns."""
    lines = "\n".join(file.lines()).rstrip().split("\n")
    if len(lines) == 1 and n_rows > 1:
        cells = _DELIMITER_OR_SPACE.split(lines[0].strip())
        return RawTable.of_lines(file.name, "value", dict(enumerate(map(_unquoted, cells), 1)))
    if any(_has_columns(line.strip(), hints.decimal) for line in set(lines)):
        return None
    return RawTable.of_lines(file.name, "line", dict(enumerate(map(_unquoted, lines), 1)))


def _has_columns(line: str, decimal: str | None) -> bool:
    if _QUOTED.fullmatch(line):
        return False
    if decimal == ",":
        line = line.replace(",", ".")
    words = line.split()
    return bool(_DELIMITER.search(line) or (len(words) > 1 and read_number(_unquoted(words[0]))))


def _unquoted(cell: str) -> str:
    quoted = _QUOTED.fullmatch(cell.strip())
    return (quoted[2] if quoted else cell).strip()


def _with_header(table: RawTable, inputs: RawTable, wanted: str) -> RawTable:
    """Name the one column: by its first cell, if that is a header, and otherwise as 'labels'."""
    column, origin = table.columns[0], table.origins[0]
    first = column.levels[column.values[0]] if column.levels else ""
    is_unique = np.count_nonzero(column.values == column.values[0]) == 1
    spare_word = table.n_rows == inputs.n_rows + 1 and is_word(first) and is_unique
    # pandas heads an unnamed column with 0.
    spare_zero = table.n_rows == inputs.n_rows + 1 and first == "0" and inputs.named
    if not (spare_word or spare_zero or (is_word(first) and fold(first) == fold(wanted))):
        return replace(table, columns=[replace(column, name="labels")])
    cells = np.array(column.levels, dtype=object)[column.values[1:]]
    return replace(
        table,
        columns=[RawColumn.of(first, cells)],
        origins=[origin._replace(numbers=origin.numbers[1:])],
        notices=[f"Took {origin.unit} {origin.numbers[0]} as the header."],
    )


def _target_column(table: RawTable, wanted: str) -> RawColumn:
    found = positions(wanted, table.names) if wanted else []
    named = [column for column in table.columns if column.name]  # pandas' index has no name
    if len(found) == 1:
        return table.columns[found[0]]
    if len(named) == 1:
        return named[0]
    raise UsageError(
        f"{table.name} has {len(table.columns)} columns: name that of the labels with --target, "
        f"or pass --decimal , if they are one. {did_you_mean(wanted, table.names)}"
    )


def _require_same_order(labels: RawTable, inputs: RawTable, target: RawColumn) -> None:
    """Refuse files that share a column, such as an identifier, and differ in it."""
    if not (labels.named and inputs.named):
        return
    shared = {fold(column.name): column for column in inputs.columns}
    for column in labels.columns:
        other = shared.get(fold(column.name))
        if other is None or column is target:
            continue
        differs = column.spelt() != other.spelt()
        if differs.any():
            row = int(differs.argmax())
            raise UsageError(
                f"{labels.place(row)} and {inputs.place(row)} differ in the column "
                f"'{column.name}'. Put the rows of both files in the same order."
            )
