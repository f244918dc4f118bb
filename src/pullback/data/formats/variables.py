"""Named arrays, as MATLAB and NumPy save them, to a table."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...errors import UsageError, did_you_mean
from .table import Hints, RawColumn, RawTable, check_size

Dimensions = tuple[int, ...]


def read_variables(
    name: str, shapes: Mapping[str, Dimensions], load: Callable[[str], Any], hints: Hints
) -> RawTable:
    """From X and Y, in any letter case; or else from the one matrix. Nothing else is loaded."""

    def matrix(key: str, n_inputs: Callable[[int], int]) -> Any:
        if len(shapes[key]) == 2:
            check_size(name, shapes[key][0], n_inputs(shapes[key][1]))
        cells = load(key)
        if getattr(cells.dtype, "names", None):
            return pd.DataFrame(cells.ravel())
        return cells

    xs, ys = ([key for key in shapes if key.lower() == letter] for letter in "xy")
    if len(xs) == len(ys) == 1 and hints.sheet is None:
        return join_arrays(name, matrix(xs[0], int), load(ys[0]), ys[0], may_turn=True)
    tables = [key for key, shape in shapes.items() if len(shape) == 2 and min(shape) > 1]
    if hints.sheet is not None and hints.sheet not in shapes:
        hint = did_you_mean(hints.sheet, shapes)
        raise UsageError(f"{name} has no variable '{hints.sheet}'. {hint}")
    key = hints.sheet or next(iter(tables or shapes), None)
    # A vector as long as the matrix may well be its labels, and must not be passed over.
    rivals = [
        k for k in shapes if k != key and (k in tables or np.prod(shapes[k]) in shapes[key or k])
    ]
    if key is None or (rivals and hints.sheet is None):
        held = ", ".join(f"{k} ({_size(shape)})" for k, shape in shapes.items()) or "nothing"
        raise UsageError(
            f"{name} holds {held}. Save the data as X and Y, or as one matrix; or name the "
            "matrix with --sheet."
        )
    cells = matrix(key, lambda width: width - 1)
    if cells.ndim != 2 or cells.shape[1] < 2:
        raise UsageError(f"{name}: {key} is {_size(cells.shape)}; it needs rows and two columns.")
    table = RawTable.of(name, cells)
    if not table.named:
        table.notices.append(f"Read the matrix {key}; its columns are named 0, 1, 2 and so on.")
    return table


def join_arrays(name: str, X: Any, y: Any, y_name: str, *, may_turn: bool = False) -> RawTable:
    """X (n_rows, n_columns), with y (n_rows,) as one more column, which is marked as the output."""
    notices = []
    if X.ndim != 2 or not all(X.shape):
        raise UsageError(f"{name}: X must be a matrix of rows and columns, not {_size(X.shape)}.")
    y = y.toarray() if hasattr(y, "toarray") else y
    if y.ndim == 2 and 1 in y.shape:
        y = y.iloc[:, 0] if isinstance(y, pd.DataFrame) and y.shape[1] == 1 else np.ravel(y)
    if may_turn and len(X.shape) == 2 and X.shape[0] not in y.shape and X.shape[1] in y.shape:
        X = X.T
        notices.append(f"X has a column for each value of {y_name}, so it was transposed.")
    one_hot = y.ndim == 2
    if one_hot:
        y = np.asarray(y if len(y) == X.shape[0] or not may_turn else y.T)
        if y.dtype.kind not in "biuf" or not _is_one_hot(y):
            raise UsageError(f"{name}: {y_name} must be one column, not {_size(y.shape)}.")
        y = y.argmax(axis=1)
        notices.append(f"{y_name} has a column for each class; the classes are named 0, 1, ...")
    if y.shape != X.shape[:1]:
        raise UsageError(
            f"{name}: X has {X.shape[0]} rows, but {y_name} is {_size(y.shape)}; it needs a value "
            "for each row."
        )
    check_size(name, *X.shape)
    table = RawTable.of(name, X)
    while y_name in table.names:
        y_name += "_"
    output = RawColumn.of(y_name, y)
    table.columns.append(replace(output.as_text(), declared="category") if one_hot else output)
    table.outputs, table.notices = (y_name,), notices
    return table


def _is_one_hot(y: Any) -> bool:
    return bool(np.isin(y, (-1, 0, 1)).all() and ((y == 1).sum(axis=1) == 1).all())


def _size(shape: Dimensions) -> str:
    return f"{shape[0]} values" if len(shape) == 1 else " by ".join(map(str, shape)) or "one value"
