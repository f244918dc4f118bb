"""The table that every format is read into, and what a reader may be told beforehand."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, Self

import numpy as np
import pandas as pd

from ...config.dataset import LATEST_READING_VERSION
from ...errors import UsageError
from ...numerics.arrays import Array
from .text import to_text

MOST_VALUES = 500_000_000  # 4 GB of float64
MOST_INPUTS = 200_000

ColumnType = Literal["number", "category", "text", "date"]
_NUMBER_OBJECTS = ("floating", "integer", "mixed-integer-float", "decimal")


class Hints(NamedTuple):
    """What a reader is told before it looks at a file."""

    delimiter: str | None = None
    decimal: str | None = None
    header: bool | None = None
    sheet: str | None = None
    heading: str = ""  # the --target, which the header is expected to hold
    verbatim: tuple[str, ...] = ()  # columns whose spelling matters, so that 01 is not 1
    na: tuple[str, ...] = ()
    basic: bool = False  # only the guesses that format 'spreadsheet' makes
    part: Literal["train", "test"] = "train"  # which variables to read, where a file has both
    labels_only: bool = False  # the file holds the target and no inputs, so one column will do
    version: int = LATEST_READING_VERSION  # of the rules, as in a config's `read.version`


@dataclass(frozen=True, eq=False)
class RawColumn:
    """A column of numbers with NaN for a gap, or of indices into `levels` with -1 for a gap.

    The cells `red`, ``, `blue`, `red` have the values [0, -1, 1, 0] and the levels [red, blue].
    """

    name: str
    values: Array
    levels: list[str] | None = None
    declared: ColumnType | None = None
    one_hot: tuple[str, ...] = ()  # the headings of the one-hot columns behind it, or "" for each

    @classmethod
    def of(cls, name: str, cells: Any, decimal: str = ".") -> Self:
        """Make a column from a NumPy or pandas array of any type."""
        kind = cells.dtype.kind
        if isinstance(cells.dtype, pd.CategoricalDtype):
            return cls(name, *_coded(cells, decimal), "category")
        if kind == "c":
            raise UsageError(f"Column '{name}' holds complex numbers, which no method takes.")
        if kind in "iuf" and isinstance(cells.dtype, np.dtype):
            return cls(name, np.asarray(cells))
        if kind in "iuf" or pd.api.types.infer_dtype(cells) in _NUMBER_OBJECTS:
            with suppress(OverflowError):  # as text, such an integer is refused with its line
                return cls(name, pd.Series(cells).to_numpy(np.float64, na_value=np.nan))
        try:
            return cls(name, *_coded(cells, decimal), "date" if kind in "mM" else None)
        except (TypeError, NotImplementedError):  # cells that are themselves lists or records
            return cls(name, *_coded(np.array(list(map(str, cells)), object), decimal), "text")

    def as_text(self, decimal: str = ".") -> Self:
        """Return the column with levels, though it may hold numbers."""
        if self.levels is not None:
            return self
        codes, levels = _coded(self.values, decimal)
        return replace(self, values=codes, levels=levels)

    def texts(self) -> Array:
        """Return each cell as text, with an empty one for a gap."""
        text = self.as_text()
        return np.array([*(text.levels or ()), ""], dtype=object)[text.values]


def _coded(cells: Any, decimal: str) -> tuple[Array, list[str]]:
    codes, distinct = pd.factorize(cells)
    return codes, [to_text(value, decimal) for value in distinct.tolist()]


class RowOrigin(NamedTuple):
    """Where some rows came from, for messages."""

    name: str
    unit: str
    numbers: Sequence[int]


@dataclass
class RawTable:
    """The cells of a file, before anything is decided about what they mean."""

    columns: list[RawColumn]
    origins: list[RowOrigin]
    notices: list[str] = field(default_factory=list)
    outputs: tuple[str, ...] = ()  # the columns that the file itself marks as such
    unused: tuple[str, ...] = ()  # those that it marks as neither inputs nor outputs
    implied_outputs: tuple[str, ...] = ()  # those that its format takes, if it marks none
    delimiter: str | None = None
    decimal_marks: frozenset[str] = frozenset(".")  # of the columns that are numbers already
    named: bool = True  # False where the names are only positions
    labels: "RawTable | None" = None  # the target's one column, if it has a file of its own
    has_test_rows: bool = False  # the file also has test variables, which `Hints.part` asks for
    variables: tuple[str, ...] = ()  # those of the file that were read, or are named in a warning
    # What was skipped, by number. With labels in another file, these may be rows of gaps after all.
    empty_rows: Sequence[int] = ()  # they have cells, but all are empty
    blank_lines: Sequence[int] = ()

    @classmethod
    def of(cls, name: str, cells: Any) -> Self:
        """Make a table from a DataFrame, or from a matrix (n_rows, n_columns)."""
        n_rows, n_columns = cells.shape
        check_size(name, n_rows, n_columns - 1)
        origins = [RowOrigin(name, "row", range(1, n_rows + 1))]
        if isinstance(cells, pd.DataFrame):
            return cls([RawColumn.of(to_text(key), each) for key, each in cells.items()], origins)
        cells = to_dense(cells)
        if cells.dtype == bool:
            cells = cells.view(np.uint8)
        elif not cells.dtype.isnative:
            cells = cells.astype(cells.dtype.newbyteorder())
        columns = [RawColumn.of(str(at), column) for at, column in enumerate(cells.T)]
        return cls(columns, origins, named=False)

    @classmethod
    def of_lines(cls, name: str, unit: str, cells: dict[int, str]) -> Self:
        """Make a table of one column from its cells by line. A header stays among them."""
        column = RawColumn.of("0", np.array(list(cells.values()), dtype=object))
        origin = RowOrigin(name, unit, list(cells))
        return cls([column], [origin], decimal_marks=frozenset(), named=False)

    @property
    def name(self) -> str:
        return self.origins[0].name

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def n_rows(self) -> int:
        return sum(len(origin.numbers) for origin in self.origins)

    def take(self, rows: Array) -> Self:
        """Return these rows of the table of one file."""
        (origin,) = self.origins
        columns = [replace(column, values=column.values[rows]) for column in self.columns]
        origin = origin._replace(numbers=[origin.numbers[row] for row in rows])
        return replace(self, columns=columns, origins=[origin])

    def with_gap_rows(self, numbers: Sequence[int]) -> Self:
        """Return the table of one file with a row of gaps on each of these lines."""
        if not numbers:
            return self
        (origin,), numbers = self.origins, sorted(numbers)
        before, columns = np.searchsorted(origin.numbers, numbers), []
        for column in self.columns:
            gap = np.nan if column.levels is None else -1
            values = np.insert(column.values.astype(type(gap)), before, gap)
            columns.append(replace(column, values=values))
        origin = origin._replace(numbers=np.insert(origin.numbers, before, numbers).tolist())
        return replace(self, columns=columns, origins=[origin])

    def place(self, row: int) -> str:
        """Say where a row came from, as in 'my.csv, line 7'."""
        for name, unit, numbers in self.origins:
            if row < len(numbers):
                return f"{name}, {unit} {numbers[row]}"
            row -= len(numbers)
        raise IndexError(row)


def check_size(name: str, n_rows: int, n_inputs: int) -> None:
    """Refuse a data set that is too large to hold as the dense matrix that every method takes."""
    if n_inputs > MOST_INPUTS:
        raise UsageError(f"{name} would have {n_inputs:,} inputs; the limit is {MOST_INPUTS:,}.")
    if n_rows * n_inputs > MOST_VALUES:
        raise UsageError(
            f"{name}: {n_rows:,} rows of {n_inputs:,} inputs would take "
            f"{n_rows * n_inputs * 8e-9:,.1f} GB; the limit is {MOST_VALUES:,} values, or "
            f"{MOST_VALUES * 8e-9:.0f} GB."
        )


def join_arrays(
    name: str, X: Any, y: Any, y_name: str, *, x_name: str = "X", may_turn: bool = False
) -> RawTable:
    """Make a table of X (n_rows, n_columns), with y (n_rows,) as a last column, the output.

    With `may_turn`, a matrix that has a column for each sample is transposed.
    """
    notices = []
    if X.ndim != 2 or not all(X.shape):
        size = describe_size(X.shape)
        raise UsageError(f"{name}: {x_name} must be a matrix of rows and columns, not {size}.")
    y = to_dense(y)
    if may_turn and X.shape[0] not in y.shape and X.shape[1] in y.shape:
        X = X.T
        notices.append(f"{x_name} has a column for each value of {y_name}, so it was transposed.")
    output, about_classes = target_column(name, y, y_name, X.shape[0], may_turn=may_turn)
    if len(output.values) != X.shape[0]:
        raise UsageError(
            f"{name}: {x_name} has {X.shape[0]} rows, but {y_name} is {len(output.values)} "
            "values; it needs a value for each row."
        )
    check_size(name, *X.shape)
    table = RawTable.of(name, X)
    while y_name in table.names:
        y_name += "_"
    table.columns.append(replace(output, name=y_name))
    table.outputs, table.notices = (y_name,), notices + about_classes
    return table


def target_column(
    name: str, y: Any, y_name: str, n_rows: int, *, may_turn: bool
) -> tuple[RawColumn, list[str]]:
    """Return y as one column, and the notices. It may have a column for each class."""
    if y.ndim == 2 and 1 in y.shape:
        y = y.iloc[:, 0] if isinstance(y, pd.DataFrame) and y.shape[1] == 1 else np.ravel(y)
    if y.ndim == 1:
        return RawColumn.of(y_name, y), []
    y = np.asarray(y.T if may_turn and y.shape[:1] != (n_rows,) else y)
    are_marks = y.ndim == 2 and y.size and y.dtype.kind in "biuf" and np.isin(y, (-1, 0, 1)).all()
    if not are_marks or ((y == 1).sum(axis=1) != 1).any():
        raise UsageError(f"{name}: {y_name} must be one column, not {describe_size(y.shape)}.")
    classes = RawColumn.of(y_name, y.argmax(axis=1)).as_text()
    notice = f"{y_name} has a column for each class, so the classes are named by number."
    return replace(classes, declared="category", one_hot=("",) * y.shape[1]), [notice]


def to_dense(array: Any) -> Any:
    return array.toarray() if hasattr(array, "toarray") else array


def describe_size(shape: tuple[int, ...]) -> str:
    return f"{shape[0]} values" if len(shape) == 1 else " by ".join(map(str, shape)) or "one value"
