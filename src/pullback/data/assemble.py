"""A data set's files to one checked pair of arrays."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..config.dataset import DataFile, DatasetConfig
from ..errors import UsageError, did_you_mean
from ..numerics.arrays import Array
from .formats.readers import Rows, read_delimited, read_idx, read_labels, read_libsvm
from .infer.spreadsheet import read_spreadsheet
from .sources.unpack import read_content
from .sources.verify import member_name


class Assembled(NamedTuple):
    X: Array
    y: Array  # numbers, or indices into `classes`
    classes: tuple[str, ...]
    publisher_train_rows: int


def assemble(config: DatasetConfig, paths: dict[DataFile, Path], limit: int) -> Assembled:
    def content(file: DataFile) -> bytes:
        return read_content(paths[file], member_name(file), limit)

    ordered = sorted(config.files, key=lambda file: file.part == "test")
    label_files = [file for file in ordered if file.holds == "labels"]
    parts, train_rows = [], 0
    for index, file in enumerate(file for file in ordered if file.holds == "rows"):
        X, y = _read_rows(content(file), file.name, config, has_target=not label_files)
        if label_files:
            y = read_labels(content(label_files[index]), label_files[index].name, config.read)
        if X.shape != (len(y), config.shape.inputs):
            raise UsageError(
                f"{file.name} has {len(X)} rows of {X.shape[1]} inputs, and {len(y)} targets; "
                f"the config of {config.id} expects {config.shape.inputs} inputs (shape.inputs)."
            )
        parts.append(Rows(X, y))
        train_rows += len(X) * (file.part == "train")
    X = np.concatenate([part.X for part in parts], dtype=np.float64)
    if len(X) != config.shape.rows:
        raise UsageError(f"{config.id} has {len(X)} rows, but shape.rows is {config.shape.rows}.")
    _require_finite(X, f"{config.id}: an input")
    y, classes = _targets(np.concatenate([part.y for part in parts]), config)
    return Assembled(X, y, classes, train_rows)


def _read_rows(content: bytes, name: str, config: DatasetConfig, *, has_target: bool) -> Rows:
    reading, n_inputs = config.read, config.shape.inputs
    if reading.format == "libsvm":
        return read_libsvm(content, name, n_inputs=n_inputs, first_index=reading.first_index or 0)
    if reading.format == "idx":
        return Rows(read_idx(content, name)[:, :n_inputs], np.empty(0))
    if reading.format == "spreadsheet":
        return read_spreadsheet(content, name, reading, config.task).rows
    return read_delimited(content, name, reading, has_target=has_target)


def _targets(values: Array, config: DatasetConfig) -> tuple[Array, tuple[str, ...]]:
    numbers = np.asarray(pd.to_numeric(values, errors="coerce"), dtype=np.float64)
    if config.task == "regression":
        _require_finite(numbers, f"{config.id}: the target")
        return numbers, ()
    # As numbers where they all are, so that 6 and 6.0000 are one class.
    numeric = np.isfinite(numbers).all()
    labels, y = np.unique(numbers if numeric else values.astype(str), return_inverse=True)
    classes = tuple(f"{label:.15g}" if numeric else str(label) for label in labels)
    if (positive := config.read.positive_class) is not None:
        if positive not in classes:
            raise UsageError(
                f"{config.id} has no class '{positive}'. {did_you_mean(positive, classes)}"
            )
        y, classes = (y == classes.index(positive)).astype(np.int64), ("the rest", positive)
    if len(classes) < 2:
        raise UsageError(f"{config.id} has only one class, '{classes[0]}'; it needs two or more.")
    return y, classes


def _require_finite(values: Array, what: str) -> None:
    if not np.isfinite(values).all():
        row = np.argwhere(~np.isfinite(values))[0][0] + 1
        raise UsageError(f"{what} in row {row} is infinite or not a number.")
