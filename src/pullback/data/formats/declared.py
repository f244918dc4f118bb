"""Read the formats whose layout a config declares, so that nothing is guessed."""

import numpy as np
import pandas as pd

from ...config.dataset import Reading
from ...errors import UsageError, did_you_mean
from ...numerics.arrays import Array


def take_declared(
    frame: pd.DataFrame, name: str, reading: Reading, *, has_target: bool
) -> tuple[Array, Array]:
    target = [_position(frame, reading.target, name)] if has_target else []
    inputs = [_position(frame, column, name) for column in reading.inputs or ()]
    inputs = inputs or [column for column in range(frame.shape[1]) if column not in target]
    if set(target) & set(inputs):
        raise UsageError(f"{name}: the target, column {target[0]}, is also listed in read.inputs.")
    frame.columns = range(frame.shape[1])
    frame = frame[inputs + target].dropna()
    X = np.empty((len(frame), len(inputs)))
    for at, column in enumerate(inputs):
        cells, codes = frame[column], reading.codes.get(column)
        numbers = cells.astype(str).map(codes) if codes else pd.to_numeric(cells, errors="coerce")
        if numbers.isna().any():
            row = numbers.isna().idxmax()
            expected = "one of read.codes" if codes else "a number"
            raise UsageError(
                f"{name}, row {row + 1}, column {column}: '{cells[row]}' is not {expected}."
            )
        X[:, at] = numbers
    return X, frame[target[0]].to_numpy() if has_target else np.empty(0)


def _position(frame: pd.DataFrame, column: int | str, name: str) -> int:
    names = [str(header) for header in frame.columns]
    if isinstance(column, str):
        if column not in names:
            raise UsageError(f"{name} has no column '{column}'. {did_you_mean(column, names)}")
        return names.index(column)
    if not -len(names) <= column < len(names):
        raise UsageError(f"{name} has {len(names)} columns, counted from 0, so none is {column}.")
    return column % len(names)


def read_idx(content: bytes, name: str) -> Array:
    """Read an array of unsigned bytes, with each item flattened to a row."""
    if len(content) >= 8 and content[:3] == b"\x00\x00\x08" and content[3]:
        start = 4 + 4 * content[3]
        shape = [int.from_bytes(content[at : at + 4]) for at in range(4, start, 4)]
        if 0 < len(content) - start == np.prod(shape, dtype=object):
            return np.frombuffer(content, np.uint8, offset=start).reshape(shape[0], -1)
    raise UsageError(f"{name} is not a whole IDX file of unsigned bytes.")
