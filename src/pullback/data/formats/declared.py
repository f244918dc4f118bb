"""Read the formats whose layout a config declares, so that nothing is guessed."""

import io

import numpy as np
import pandas as pd

from ...config.dataset import DatasetConfig, Reading
from ...errors import UsageError, did_you_mean
from ...numerics.arrays import Array
from .dialect import read_csv
from .libsvm import densify, read_libsvm
from .raw_file import RawFile


def read_declared(
    source: RawFile, labels: RawFile | None, config: DatasetConfig
) -> tuple[Array, Array]:
    """Return X and y of a file in the format 'delimited', 'libsvm' or 'idx'."""
    reading, n_inputs, name = config.read, config.shape.inputs, source.name
    if reading.format == "idx" and labels:  # which the config requires
        X = read_idx(source.content(), name)[:, :n_inputs]
        y = read_idx(labels.content(), labels.name).ravel()
    elif reading.format == "libsvm":
        sparse = read_libsvm(source)
        X = densify([sparse], name, n_inputs=n_inputs, first_index=reading.first_index or 0)
        y = sparse.labels
    else:
        X, y = _read_columns(source, reading, has_target=labels is None)
    if labels and reading.format != "idx":
        y = np.array([line.strip() for line in labels.lines() if line.strip()])
    if X.shape != (len(y), n_inputs):
        raise UsageError(
            f"{name} has {len(X)} rows of {X.shape[1]} inputs, and {len(y)} targets; "
            f"the config of {config.id} expects {n_inputs} inputs (shape.inputs)."
        )
    return X, y


def _read_columns(source: RawFile, reading: Reading, *, has_target: bool) -> tuple[Array, Array]:
    """Read delimited text, without the rows that have a gap in a column that is used."""
    name = source.name
    frame = read_csv(
        name,
        io.StringIO("\n".join(source.lines())),
        sep=reading.delimiter or r"\s+",
        header=0 if reading.header else None,
        na_values=[reading.missing] if reading.missing else None,
        low_memory=False,
    )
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
    """Read IDX, the format of the handwritten digits, with each item flattened to a row."""
    if len(content) >= 8 and content[:3] == b"\x00\x00\x08" and content[3]:
        start = 4 + 4 * content[3]
        shape = [int.from_bytes(content[at : at + 4]) for at in range(4, start, 4)]
        if 0 < len(content) - start == np.prod(shape, dtype=object):
            return np.frombuffer(content, np.uint8, offset=start).reshape(shape[0], -1)
    raise UsageError(f"{name} is not a whole IDX file of unsigned bytes.")
