"""Make a table of named arrays, as MATLAB and NumPy save them."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...errors import UsageError, did_you_mean
from .table import Hints, RawColumn, RawTable, RowOrigin, check_size, is_position

Dimensions = tuple[int, ...]


def read_variables(
    name: str, shapes: Mapping[str, Dimensions], load: Callable[[str], Any], hints: Hints
) -> RawTable:
    """Read a matrix of inputs with the variable that is its target, or else one matrix alone.

    `load` returns a variable by name, and is called only for those that are needed.
    """
    variables = _Variables(name, shapes, load)
    if hints.labels_only:
        return variables.read_labels(hints.heading)
    if hints.sheet is not None and hints.sheet not in shapes:
        hint = did_you_mean(hints.sheet, shapes)
        raise UsageError(f"{name} has no variable '{hints.sheet}'. {hint}")
    pair = variables.find_pair(hints)
    return variables.read_pair(*pair) if pair else variables.read_matrix(hints.sheet)


class _Variables:
    def __init__(
        self, name: str, shapes: Mapping[str, Dimensions], load: Callable[[str], Any]
    ) -> None:
        self._name, self._shapes, self._load = name, shapes, load
        self._matrices = [k for k, shape in shapes.items() if len(shape) == 2 and min(shape) > 1]
        self._vectors = [k for k, shape in shapes.items() if _is_vector(shape)]

    def find_pair(self, hints: Hints) -> tuple[str, str] | None:
        """Return the names of the inputs and the target, or None if one matrix holds both."""
        if hints.sheet is not None and (is_position(hints.heading) or hints.version == 1):
            return None
        xs, ys = self._named("x"), self._named("y")
        targets = [] if is_position(hints.heading) else self._named(hints.heading)
        targets = [hints.heading] if hints.heading in targets else targets
        if len(xs) == len(ys) == 1 and hints.sheet is None and targets in ([], xs, ys):
            return xs[0], ys[0]
        matrices = [key for key in self._matrices if hints.sheet in (None, key)]
        if targets and matrices and matrices != targets:
            return self._pair_with(targets[0], matrices)
        pairs = [(x, y) for x in matrices for y in self._vectors if self._may_label(y, x)]
        return pairs[0] if len(pairs) == 1 else None

    def _named(self, wanted: str) -> list[str]:
        return [key for key in self._shapes if key.lower() == wanted.lower()]

    def _pair_with(self, target: str, matrices: list[str]) -> tuple[str, str]:
        others = [key for key in matrices if key != target]
        length = max(self._shapes[target], default=0)
        fitting = [key for key in others if length == self._shapes[key][0]]
        fitting = fitting or [key for key in others if length in self._shapes[key]] or others
        if len(fitting) > 1:
            raise self._unclear(f"Name the matrix of inputs for {target} with --sheet.")
        return fitting[0], target

    def _may_label(self, vector: str, matrix: str) -> bool:
        """Tell whether `vector` has a value for each sample, be that a row or a column."""
        length, (n_rows, n_columns) = max(self._shapes[vector]), self._shapes[matrix]
        if length != n_columns or length == n_rows:
            return length == n_rows
        # The columns' names or means have this length too, but unlike classes they don't recur.
        values = _dense(self._load(vector)).ravel()
        if len(set(map(str, values))) <= length / 2:
            return True
        return values.dtype.kind in "iuf" and n_columns > n_rows

    def read_pair(self, inputs: str, target: str) -> RawTable:
        X = self._cells(inputs, n_targets=0)
        table = join_arrays(self._name, X, self._load(target), target, x_name=inputs, may_turn=True)
        if (inputs.lower(), target.lower()) != ("x", "y"):
            notice = f"The inputs are the matrix {inputs}; {target} has a value for each sample."
            table.notices.insert(0, notice)
            others = [key for key in self._matrices if key not in (inputs, target)]
            if others:
                table.notices.append(f"Not read: {self._listed(others)}.")
        return table

    def read_matrix(self, sheet: str | None) -> RawTable:
        key = sheet or next(iter(self._matrices or self._shapes), None)
        if key is None:
            raise UsageError(f"{self._name} holds nothing.")
        shape = self._shapes[key]
        others = [other for other in self._shapes if other != key]
        # A vector as long as the matrix may well be its labels, and must not be passed over.
        vectors = [other for other in others if math.prod(self._shapes[other]) in shape]
        if sheet is None and (vectors or len(self._matrices) > 1):
            raise self._unclear(
                "Name the variable to predict with --target. Only if the target is a column of a "
                "matrix, name that matrix with --sheet."
            )
        cells = self._cells(key, n_targets=1)
        if cells.ndim != 2 or cells.shape[1] < 2:
            size = _size(cells.shape)
            raise UsageError(f"{self._name}: {key} is {size}; it needs rows and two columns.")
        table = RawTable.of(self._name, cells)
        if not table.named:
            table.notices.append(f"Read the matrix {key}; its columns are named 0, 1, 2 and so on.")
        as_long = [k for k in others if k in vectors or max(shape) in self._shapes[k]]
        if as_long:
            table.notices.append(
                f"Warning: not read, though as long as {key}: {self._listed(as_long)}. If the "
                "labels are there, name their variable with --target."
            )
        return table

    def read_labels(self, wanted: str) -> RawTable:
        """Read a file of labels: the variable `wanted`, or else its only vector or matrix."""
        keys = self._named(wanted) or self._vectors or self._matrices
        if len(keys) != 1:
            raise self._unclear("Name the variable that holds the labels with --target.")
        y = _dense(self._load(keys[0]))
        n_rows = max(y.shape, default=0)
        column, notices = _target_column(self._name, y, keys[0], n_rows, may_turn=True)
        origin = RowOrigin(self._name, "row", range(1, len(column.values) + 1))
        return RawTable([column], [origin], notices)

    def _cells(self, key: str, n_targets: int) -> Any:
        shape = self._shapes[key]
        if len(shape) == 2:
            check_size(self._name, shape[0], shape[1] - n_targets)
        cells = self._load(key)
        return pd.DataFrame(cells.ravel()) if getattr(cells.dtype, "names", None) else cells

    def _listed(self, keys: Iterable[str]) -> str:
        return ", ".join(f"{key} ({_size(self._shapes[key])})" for key in keys) or "nothing"

    def _unclear(self, remedy: str) -> UsageError:
        return UsageError(f"{self._name} holds {self._listed(self._shapes)}. {remedy}")


def join_arrays(
    name: str, X: Any, y: Any, y_name: str, *, x_name: str = "X", may_turn: bool = False
) -> RawTable:
    """Make a table of X (n_rows, n_columns), with y (n_rows,) as a last column, the output."""
    notices = []
    if X.ndim != 2 or not all(X.shape):
        size = _size(X.shape)
        raise UsageError(f"{name}: {x_name} must be a matrix of rows and columns, not {size}.")
    y = _dense(y)
    if may_turn and X.shape[0] not in y.shape and X.shape[1] in y.shape:
        X = X.T
        notices.append(f"{x_name} has a column for each value of {y_name}, so it was transposed.")
    output, about_classes = _target_column(name, y, y_name, X.shape[0], may_turn=may_turn)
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


def _target_column(
    name: str, y: Any, y_name: str, n_rows: int, *, may_turn: bool
) -> tuple[RawColumn, list[str]]:
    """Return y as one column, and the notices. It may have a column for each class."""
    if y.ndim == 2 and 1 in y.shape:
        y = y.iloc[:, 0] if isinstance(y, pd.DataFrame) and y.shape[1] == 1 else np.ravel(y)
    if y.ndim == 1:
        return RawColumn.of(y_name, y), []
    y = np.asarray(y.T if may_turn and y.shape[:1] != (n_rows,) else y)
    if y.ndim != 2 or y.dtype.kind not in "biuf" or not _is_one_hot(y):
        raise UsageError(f"{name}: {y_name} must be one column, not {_size(y.shape)}.")
    classes = RawColumn.of(y_name, y.argmax(axis=1)).as_text()
    notice = f"{y_name} has a column for each class; the classes are named 0, 1, ..."
    return replace(classes, declared="category"), [notice]


def _dense(array: Any) -> Any:
    return array.toarray() if hasattr(array, "toarray") else array


def _is_vector(shape: Dimensions) -> bool:
    return len(shape) in (1, 2) and math.prod(shape) == max(shape) > 1


def _is_one_hot(y: Any) -> bool:
    return bool(y.size and np.isin(y, (-1, 0, 1)).all() and ((y == 1).sum(axis=1) == 1).all())


def _size(shape: Dimensions) -> str:
    return f"{shape[0]} values" if len(shape) == 1 else " by ".join(map(str, shape)) or "one value"
