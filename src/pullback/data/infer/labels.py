"""Read a target that has a file of its own, with one label for each row of the inputs.

The file is tried in three forms, in this order:

    a list        one-hot labels      a table, of which --target picks a column
    cat           cat,dog             id,animal
    dog           1,0                 1,cat
    cat           0,1                 2,dog

The hard part is to keep the labels in step with the rows. A list's first line may be a header or a
label, and an empty line of either file may be padding or a row of gaps. Only the lengths can tell.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...errors import UsageError, did_you_mean, first_few
from ...numerics.arrays import Array
from ..formats.detect import DELIMITED, MATLAB, NUMPY, find_format, read_table
from ..formats.raw_file import RawFile
from ..formats.table import Hints, RawColumn, RawTable, RowOrigin
from ..formats.text import is_position, is_word, normalize, positions, read_number
from .join import name_notice

_QUOTED = re.compile(r"""(["'])([^"']*+)\1""")
_DELIMITER = re.compile(r"[,;|\t]")
_DELIMITER_OR_SPACE = re.compile(r"[,;|\s]+")
_TRUTH = {"true": 1.0, "false": 0.0}


def with_labels(inputs: RawTable, file: RawFile, hints: Hints) -> RawTable:
    """Return `inputs` with its `labels`: a table of one column, and of as many rows."""
    hints = hints._replace(labels_only=True, sheet=None, delimiter=None)
    kind = find_format(file)
    table = _read_list(file, inputs.n_rows, hints) if kind == DELIMITED else None
    one_hot = None
    if table is None and hints.version > 2 and kind not in (MATLAB, NUMPY):  # which know that form
        one_hot = _read_one_hot(file, inputs, hints)
    inputs, table = _in_step(inputs, table or one_hot or read_table(file, hints), hints)
    target = table.columns[-1] if one_hot else _target_column(table, hints.heading)
    _require_same_order(table, inputs, target)
    notices = [name_notice(table.name, notice) for notice in table.notices]
    # Unnamed, so that a test file's labels are matched with them whatever their header.
    return replace(inputs, labels=replace(table, columns=[target], notices=notices, named=False))


def _in_step(inputs: RawTable, labels: RawTable, hints: Hints) -> tuple[RawTable, RawTable]:
    """Give both tables one length, or refuse them.

    Beside three rows, the labels `animal, cat, dog, cat` lose their header. But the labels
    `cat, dog, dog, cat` have none, so an empty line among those rows becomes a row of gaps.
    """
    fits = []  # each way that gives one length: the inputs' gaps, the labels, and if they lost one
    for label_gaps in _possible_gap_rows(labels, hints.version):
        table = labels.with_gap_rows(label_gaps)
        for gaps in _possible_gap_rows(inputs, hints.version, n_labels=table.n_rows):
            n_rows = inputs.n_rows + len(gaps)
            named = _name_list(table, n_rows, inputs.named, hints.heading)
            if named.n_rows == n_rows:
                fits.append((gaps, named, named.n_rows < table.n_rows))
    if not fits:
        n_labels = _name_list(labels, inputs.n_rows, inputs.named, hints.heading).n_rows
        advice = " If the last rows are empty, write NA in them." * (n_labels > inputs.n_rows)
        raise UsageError(
            f"{inputs.name} has {inputs.n_rows} rows, and {labels.name} has {n_labels} labels. "
            f"It needs one for each row, in the same order.{advice}"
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
    elif hints.version > 2 and (skipped := _above_last_row(inputs.empty_rows, inputs)):
        notices.append(
            f"Warning: {unit} {skipped[0]} is empty, and was skipped because the labels are as "
            "many as the other rows. If it has a label, the later rows have the wrong ones."
        )
    return replace(inputs.with_gap_rows(gaps), notices=inputs.notices + notices), labels


def _possible_gap_rows(table: RawTable, version: int, n_labels: int = 0) -> list[list[int]]:
    """List the sets of skipped lines that may be rows of gaps, the likeliest first.

    An empty row, such as `,,`, is likely one unless it lies at the end, where it may be padding:
    of those the inputs take as many as `n_labels` needs, and the labels none or all. A blank line
    is unlikely to be one. With line 2 empty and line 4 blank, the sets are [2], [2, 4] and [].
    """
    if version < 3:
        return [[]]
    empty = _above_last_row(table.empty_rows, table)
    at_end = list(table.empty_rows[len(empty) :])
    n_short = n_labels - table.n_rows - len(empty)
    counts = (n_short, n_short - 1, 0) if n_labels else (0, len(at_end))  # one may be a header
    likely = [empty + at_end[:count] for count in counts if 0 <= count <= len(at_end)]
    with_blank = empty + _above_last_row(table.blank_lines, table)
    if table.n_rows + len(with_blank) == n_labels:  # that leaves no label over, even as a header
        return [with_blank, *likely, []]
    return [*likely, with_blank, []]


def _above_last_row(numbers: Sequence[int], table: RawTable) -> list[int]:
    return [number for number in numbers if number < table.origins[0].numbers[-1]]


def _read_list(file: RawFile, n_rows: int, hints: Hints) -> RawTable | None:
    """Read a label on each line, or all on one line. Return None if the file has columns."""
    cells, unit = "\n".join(file.lines()).rstrip().split("\n"), "line"
    if len(cells) == 1 and n_rows > 1:
        cells, unit = _DELIMITER_OR_SPACE.split(cells[0].strip()), "value"
    elif any(_has_columns(line.strip(), hints.decimal) for line in set(cells)):
        return None
    return RawTable.of_lines(file.name, unit, dict(enumerate(map(_unquoted, cells), 1)))


def _has_columns(line: str, decimal: str | None) -> bool:
    """Tell whether a line is several cells, as `1,cat` and `1 cat` are and `wild cat` is not."""
    if _QUOTED.fullmatch(line):
        return False
    if decimal == ",":
        line = line.replace(",", ".")
    words = line.split()
    return bool(_DELIMITER.search(line) or (len(words) > 1 and read_number(_unquoted(words[0]))))


def _unquoted(cell: str) -> str:
    quoted = _QUOTED.fullmatch(cell.strip())
    return (quoted[2] if quoted else cell).strip()


def _name_list(table: RawTable, n_rows: int, inputs_named: bool, wanted: str) -> RawTable:
    """Name the one column of a list: by its first cell, if that is a header, or else 'labels'.

    It is a header if --target names it; or if the list is longer than `n_rows` by one, and the
    cell is a word that never recurs or pandas' 0. Any other table is returned as it is.
    """
    if len(table.columns) > 1 or table.named:
        return table
    column, origin = table.columns[0], table.origins[0]
    first = column.texts()[0] if column.levels else ""
    is_unique = np.count_nonzero(column.values == column.values[0]) == 1
    spare_word = table.n_rows == n_rows + 1 and is_word(first) and is_unique
    # pandas heads an unnamed column with 0.
    spare_zero = table.n_rows == n_rows + 1 and first == "0" and inputs_named
    if not (spare_word or spare_zero or (is_word(first) and normalize(first) == normalize(wanted))):
        return replace(table, columns=[replace(column, name="labels")])
    return replace(
        table,
        columns=[RawColumn.of(first, column.texts()[1:])],
        origins=[origin._replace(numbers=origin.numbers[1:])],
        notices=[f"Took {origin.unit} {origin.numbers[0]} as the header."],
    )


def _target_column(table: RawTable, wanted: str) -> RawColumn:
    """Return the column that --target names, or else the only one that has a name."""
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
    shared = {normalize(column.name): column for column in inputs.columns}
    for column in labels.columns:
        other = shared.get(normalize(column.name))
        if other is None or column is target:
            continue
        if (differs := column.texts() != other.texts()).any():
            row = int(differs.argmax())
            raise UsageError(
                f"{labels.place(row)} and {inputs.place(row)} differ in the column "
                f"'{column.name}'. Put the rows of both files in the same order."
            )


def _read_one_hot(file: RawFile, inputs: RawTable, hints: Hints) -> RawTable | None:
    """Return the classes as one column, or None if the file does not hold one-hot labels.

    Under the header `cat,dog`, the rows `1,0` and `0,1` give cat and dog; with no header, the
    classes are 0 and 1. The marks may be -1 and 1 or false and true, and an identifier may precede
    them. A file with no header may have a row for each class instead.
    """
    # A first row such as '0 1' would pass for a header, so that is decided here.
    table, n_rows = read_table(file, hints._replace(header=False)), inputs.n_rows
    if len(table.columns) < 2 or table.n_rows < 2:
        return None
    if not table.named and _has_header(table, inputs):
        columns = [replace(column, name=column.texts()[0]) for column in table.columns]
        table = replace(table, columns=columns, named=True).take(np.arange(1, table.n_rows))
    marks = np.column_stack([_numbers(column) for column in table.columns])
    first = int(not _are_marks(marks[:, 0]))  # the first column may be an index or an identifier
    marks, names = marks[:, first:], table.names[first:]
    by_name = hints.heading and not is_position(hints.heading) and table.named
    if len(names) < 2 or not _are_marks(marks) or (by_name and positions(hints.heading, names)):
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
    """Tell whether the first row of one-hot labels names the classes."""
    top = [column.texts()[0] for column in table.columns]
    if top == ["0", "1"]:  # pandas' header, which only the number of rows tells from data
        n_rows = inputs.n_rows + len(inputs.empty_rows)
        return table.n_rows == n_rows + 1
    return top[0] == "" or not _are_marks(np.array(list(map(_number, top[1:]))))


def _numbers(column: RawColumn) -> Array:
    """Return the cells as numbers, with NaN for a word or a gap."""
    if column.levels is None:
        return column.values.astype(np.float64)
    return np.array([*map(_number, column.levels), np.nan])[column.values]


def _number(cell: str) -> float:
    number = read_number(cell)
    return number.value if number else _TRUTH.get(normalize(cell), np.nan)


def _are_marks(values: Array) -> bool:
    return bool(np.isin(values, (-1, 0, 1)).all())
