"""Bytes to arrays, for files whose layout a config declares."""

import io
import re
from typing import NamedTuple

import numpy as np
import pandas as pd
from packaging.version import Version

from ...config.dataset import Reading
from ...errors import UsageError, did_you_mean
from ...files import decode
from ...numerics.arrays import Array

# 4 GB of float64. Every method takes its rows dense.
MOST_VALUES = 500_000_000
MOST_INPUTS = 200_000
# Before 3.1, pandas rounds the last digit of some numbers wrongly unless asked not to.
_EXACT = {"float_precision": "round_trip"} if Version(pd.__version__) < Version("3.1") else {}


class Rows(NamedTuple):
    X: Array
    y: Array  # numbers, or labels as text


def require_room(name: str, n_rows: int, n_inputs: int) -> None:
    if n_inputs > MOST_INPUTS:
        raise UsageError(f"{name} would have {n_inputs:,} inputs; the limit is {MOST_INPUTS:,}.")
    if n_rows * n_inputs > MOST_VALUES:
        raise UsageError(
            f"{name}: {n_rows:,} rows of {n_inputs:,} inputs would take "
            f"{n_rows * n_inputs * 8e-9:,.0f} GB; the limit is {MOST_VALUES * 8e-9:.0f} GB."
        )


def read_delimited(content: bytes, name: str, reading: Reading, *, has_target: bool) -> Rows:
    try:
        frame = pd.read_csv(
            io.StringIO(decode(content, name)[0]),
            sep=reading.delimiter or r"\s+",
            header=0 if reading.header else None,
            skipinitialspace=True,
            keep_default_na=False,
            na_values=[reading.missing] if reading.missing else None,
            low_memory=False,
            **_EXACT,
        )
    except (pd.errors.ParserError, pd.errors.EmptyDataError) as error:
        raise UsageError(f"{name}: {str(error).strip()}") from None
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
    return Rows(X, frame[target[0]].to_numpy() if has_target else np.empty(0))


def _position(frame: pd.DataFrame, column: int | str, name: str) -> int:
    names = [str(header) for header in frame.columns]
    if isinstance(column, str):
        if column not in names:
            raise UsageError(f"{name} has no column '{column}'. {did_you_mean(column, names)}")
        return names.index(column)
    if not -len(names) <= column < len(names):
        raise UsageError(f"{name} has {len(names)} columns, counted from 0, so none is {column}.")
    return column % len(names)


def read_libsvm(content: bytes, name: str, *, n_inputs: int, first_index: int) -> Rows:
    from sklearn.datasets import load_svmlight_file  # slow to import

    # Protein is written `179: .45`, which scikit-learn's reader rejects.
    text = re.sub(r":[ \t]+", ":", decode(content, name)[0])
    try:
        X, y = load_svmlight_file(
            io.BytesIO(text.encode()), n_features=n_inputs, zero_based=first_index == 0
        )
    except (ValueError, OverflowError) as error:
        raise UsageError(
            f"{name} is not LIBSVM data with {n_inputs} inputs counted from {first_index}: {error}"
        ) from None
    require_room(name, *X.shape)
    return Rows(X.toarray(), y)


def read_idx(content: bytes, name: str) -> Array:
    """An IDX array of unsigned bytes, with each item flattened to a row."""
    if len(content) >= 8 and content[:3] == b"\x00\x00\x08" and content[3]:
        start = 4 + 4 * content[3]
        shape = [int.from_bytes(content[at : at + 4]) for at in range(4, start, 4)]
        if 0 < len(content) - start == np.prod(shape, dtype=object):
            return np.frombuffer(content, np.uint8, offset=start).reshape(shape[0], -1)
    raise UsageError(f"{name} is not a whole IDX file of unsigned bytes.")


def read_labels(content: bytes, name: str, reading: Reading) -> Array:
    if reading.format == "idx":
        return read_idx(content, name).ravel()
    return np.array([line.strip() for line in decode(content, name)[0].split("\n") if line.strip()])
