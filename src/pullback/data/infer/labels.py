"""Read a target that has a file of its own, with one label for each row of the inputs."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...errors import UsageError, did_you_mean, first_few
from ...numerics.arrays import Array
from ..formats.detect import DELIMITED, MATLAB, NUMPY, find_format, read_table
from ..formats.raw_file import RawFile
from ..formats.table import Hints, RawColumn, RawTable, RowOrigin, is_position, positions
from ..formats.text import fold, is_word, read_number
from .join import name_notice

_QUOTED = re.compile(r"""(["'])([^"']*+)\1""")
_DELIMITER = re.compile(r"[,;|\t]")
_DELIMITER_OR_SPACE = re.compile(r"[,;|\s]+")
_TRUTH = {"true": 1.0, "false": 0.0}


def with_labels(inputs: RawTable, file: RawFile, hints: Hints) -> RawTable:
    """Return `inputs` with its `labels`: a table of one column, and of as many rows."""
    hints = hints._replace(labels_only=True, sheet=None, delimiter=None)
    table = _read_list(file, inputs.n_rows, hints) if find_format(file) == DELIMITED else None
    one_hot = None if table or hints.version < 3 else read_one_hot(file, inputs, hints)
    inputs, table = _aligned(inputs, table or one_hot or read_table(file, hints), hints)
    target = table.columns[-1] if one_hot else _target_column(table, hints.heading)
    _require_same_order(table, inputs, target)
    notices = [name_notice(table.name, notice) for notice in table.notices]
    # Unnamed, so that a test file's labels are matched with them whatever their header.
    return replace(inputs, labels=replace(table, columns=[target], notices=notices, named=False))


def _aligned(inputs: RawTable, labels: RawTable, hints: Hints) -> tuple[RawTable, RawTable]:
    """Give both tables one length, by taking as rows of gaps the empty rows that were skipped."""

    def with_header(table: RawTable, n_rows: int) -> RawTable:
        if len(table.columns) > 1 or table.named:
            return table
        return _with_header(table, n_rows, inputs.named, hints.heading)

    fits = []
    for label_gaps in _gap_rows(labels, hints.version, n_wanted=0):
        table = labels.with_gap_rows(label_gaps)
        for gaps in _gap_rows(inputs, hints.version, n_wanted=table.n_rows):
            n_rows = inputs.n_rows + len(gaps)
            if (headed := with_header(table, n_rows)).n_rows == n_rows:
                fits.append((gaps, headed, headed.n_rows < table.n_rows))
    if not fits:
        n_labels = with_header(labels, inputs.n_rows).n_rows
        raise UsageError(
            f"{inputs.name} has {inputs.n_rows} rows, and {labels.name} has {n_labels} labels. "
            "It needs one for each row, in the same order."
            + " If the last rows are empty, write NA in them."
            * (n_labels > inputs.n_rows)
        )
    # A first word that never recurs is a header, and not the label of one more row.
    gaps, labels, has_header = max(fits, key=lambda fit: fit[2] and is_word(fit[1].names[0]))
    unit, notices = inputs.origins[0].unit, []
    if has_header and labels.names == ["0"] and hints.version > 2 and not hints.header:
        notices.append(
            f"Warning: the 0 that opens {labels.name} was taken as pandas' header (--header "
            "confirms it). If it is a label, a row is missing and the labels are out of step."
        )
    if gaps:
        listed = first_few(list(map(str, sorted(gaps))), 5)
        notices.append(f"A row of gaps, as it has a label: {unit} {listed}.")
    elif hints.version > 2 and (skipped := _inner(inputs.empty_rows, inputs)):
        notices.append(
            f"Warning: {unit} {skipped[0]} is empty, and was skipped because the labels are as "
            "many as the other rows. If it has a label, the later rows have the wrong ones."
        )
    return replace(inputs.with_gap_rows(gaps), notices=inputs.notices + notices), labels


def _gap_rows(table: RawTable, version: int, n_wanted: int) -> list[list[int]]:
    """List the sets of skipped lines that may be rows of gaps, the likeliest first.

    Empty rows at the end may be padding, so as many are taken as `n_wanted` rows need.
    """
    if version < 3:
        return [[]]
    inner, blank = _inner(table.empty_rows, table), _inner(table.blank_lines, table)
    last = list(table.empty_rows[len(inner) :])
    n_short = n_wanted - table.n_rows - len(inner)
    counts = (n_short, n_short - 1, 0) if n_wanted else (0, len(last))
    sets = [inner + last[:count] for count in counts if 0 <= count <= len(last)]
    # A blank line is a row only if that leaves no label over, not even one to take as a header.
    exact = table.n_rows + len(inner + blank) == n_wanted
    return [inner + blank, *sets, []] if exact else [*sets, inner + blank, []]


def _inner(numbers: Sequence[int], table: RawTable) -> list[int]:
    return [number for number in numbers if number < table.origins[0].numbers[-1]]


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


def _with_header(table: RawTable, n_rows: int, inputs_named: bool, wanted: str) -> RawTable:
    """Name the one column: by its first cell, if that is a header, and otherwise as 'labels'."""
    column, origin = table.columns[0], table.origins[0]
    first = column.levels[column.values[0]] if column.levels else ""
    is_unique = np.count_nonzero(column.values == column.values[0]) == 1
    spare_word = table.n_rows == n_rows + 1 and is_word(first) and is_unique
    # pandas heads an unnamed column with 0.
    spare_zero = table.n_rows == n_rows + 1 and first == "0" and inputs_named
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
