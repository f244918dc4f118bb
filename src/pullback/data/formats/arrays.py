"""Make a table of a matrix of inputs and an array of targets."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...errors import UsageError
from .table import RawColumn, RawTable, check_size


def join_arrays(
    name: str, X: Any, y: Any, y_name: str, *, x_name: str = "X", may_turn: bool = False
) -> RawTable:
    """Make a table of X (n_rows, n_columns), with y (n_rows,) as a last column, the output."""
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
    if y.ndim != 2 or y.dtype.kind not in "biuf" or not is_one_hot(y):
        raise UsageError(f"{name}: {y_name} must be one column, not {describe_size(y.shape)}.")
    classes = RawColumn.of(y_name, y.argmax(axis=1)).as_text()
    notice = f"{y_name} has a column for each class, so the classes are named by number."
    return replace(classes, declared="category", one_hot=("",) * y.shape[1]), [notice]


def to_dense(array: Any) -> Any:
    return array.toarray() if hasattr(array, "toarray") else array


def is_one_hot(y: Any) -> bool:
    return bool(y.size and np.isin(y, (-1, 0, 1)).all() and ((y == 1).sum(axis=1) == 1).all())


def describe_size(shape: tuple[int, ...]) -> str:
    return f"{shape[0]} values" if len(shape) == 1 else " by ".join(map(str, shape)) or "one value"
