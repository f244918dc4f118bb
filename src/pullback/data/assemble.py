"""Read a data set's files into one pair of arrays, checked against its config."""

from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from ..config.dataset import DataFile, DatasetConfig, Reading
from ..errors import UsageError, did_you_mean
from ..numerics.arrays import Array
from .formats.declared import read_idx, take_declared
from .formats.detect import read_table
from .formats.dialect import parse_plain
from .formats.libsvm import densify, read_libsvm
from .formats.raw_file import RawFile
from .formats.table import Hints, RawTable
from .infer.interpret import interpret
from .infer.join import join_all
from .infer.labels import with_labels
from .infer.leaks import hash_rows, sift_repeats
from .listed import Listed, pool_folds
from .sources.verify import member_name


class Assembled(NamedTuple):
    X: Array  # only format 'table' leaves gaps in it, as NaN
    y: Array  # numbers, or indices into `classes`
    classes: tuple[str, ...]
    publisher_train_rows: int
    listed: Listed = ()  # where each fold has files of its own


def assemble(config: DatasetConfig, paths: dict[DataFile, Path], limit: int) -> Assembled:
    reading = config.read
    sources = {
        file: RawFile(paths[file], limit, encoding=reading.encoding, member=member_name(file))
        for file in sorted(config.files, key=lambda file: (file.fold or 0, file.part == "test"))
    }
    rows = [file for file in sources if file.holds == "rows"]
    in_folds = rows[0].fold is not None
    if in_folds and reading.repeats == "drop":
        raise UsageError(f"{config.id} has files for each fold, so its repeats can't be dropped.")
    if reading.format in ("table", "spreadsheet"):
        labels = [sources[file] for file in sources if file.holds == "labels"]
        tables = [
            read_part(sources[file], labels_file, reading, file.part)
            for file, labels_file in zip_longest(rows, labels)
        ]
        trained = [t for file, t in zip(rows, tables, strict=True) if file.part == "train"]
        n_train = sum(table.n_rows for table in (trained[:1] if in_folds else trained))
        table = join_all(tables, reading)
        meaning = interpret(table, reading, config.task, n_train or table.n_rows)
        X, y, n_train, sizes = meaning.X, meaning.y, n_train and meaning.n_train, meaning.sizes
    else:
        X, y, n_train, sizes = _read_declared(config, sources)
    if not in_folds:
        return finish(config, X, y, n_train)
    kept, listed = pool_folds(X, y, sizes)
    if len(kept) != config.shape.rows:  # a config of version 1.0 counts a leaked row twice
        kept, listed = pool_folds(X, y, sizes, find_leaks=False)
    return finish(config, X[kept], y[kept], n_train, listed)


def read_part(
    file: RawFile, labels: RawFile | None, reading: Reading, part: Literal["train", "test"]
) -> RawTable:
    """Read a training or a test file as a table, with its labels if they have a file."""
    hints = Hints(
        delimiter=reading.delimiter,
        decimal=reading.decimal,
        header=reading.header,
        sheet=reading.sheet,
        heading=str(reading.target) if "target" in reading.model_fields_set else "",
        verbatim=reading.categorical,
        na=reading.na,
        basic=reading.format == "spreadsheet",
        version=reading.version,
        part=part,
    )
    if labels is None:
        return read_table(file, hints)
    return with_labels(read_table(file, hints._replace(heading="")), labels, hints)


def finish(
    config: DatasetConfig, X: Array, y: Array, n_train: int, listed: Listed = ()
) -> Assembled:
    """Check the rows against the config, and number the classes."""
    _require_inputs(config, config.files[0].name, X, y)
    if len(X) != config.shape.rows:
        raise UsageError(f"{config.id} has {len(X)} rows, but shape.rows is {config.shape.rows}.")
    return Assembled(X, *_targets(y, config), n_train, listed)


def _require_inputs(config: DatasetConfig, name: str, X: Array, y: Array) -> None:
    if X.shape != (len(y), config.shape.inputs):
        raise UsageError(
            f"{name} has {len(X)} rows of {X.shape[1]} inputs, and {len(y)} targets; "
            f"the config of {config.id} expects {config.shape.inputs} inputs (shape.inputs)."
        )


def _read_declared(
    config: DatasetConfig, sources: dict[DataFile, RawFile]
) -> tuple[Array, Array, int, Sequence[int]]:
    """Return X, y, the number of training rows, and that of each file's rows."""
    labels = [source for file, source in sources.items() if file.holds == "labels"]
    inputs, targets, n_train = [], [], 0
    for index, file in enumerate(file for file in sources if file.holds == "rows"):
        X, y = _read_rows(sources[file], config, has_target=not labels)
        if labels:
            y = _read_declared_labels(labels[index], config.read)
        _require_inputs(config, file.name, X, y)
        inputs.append(X)
        targets.append(y)
        if file.part == "train" and not file.fold:
            n_train += len(X)
    X, y = np.concatenate(inputs, dtype=np.float64), np.concatenate(targets)
    _require_finite(X, f"{config.id}: an input")
    if config.read.repeats == "drop":
        stay, _ = sift_repeats(hash_rows(X, y), n_train, "drop")
        return X[stay], y[stay], int(stay[:n_train].sum()), ()
    return X, y, n_train, list(map(len, targets))


def _read_rows(source: RawFile, config: DatasetConfig, *, has_target: bool) -> tuple[Array, Array]:
    reading, n_inputs, name = config.read, config.shape.inputs, source.name
    if reading.format == "libsvm":
        sparse = read_libsvm(source)
        X = densify([sparse], name, n_inputs=n_inputs, first_index=reading.first_index or 0)
        return X, sparse.labels
    if reading.format == "idx":
        return read_idx(source.content(), name)[:, :n_inputs], np.empty(0)
    frame = parse_plain(
        source, delimiter=reading.delimiter, header=bool(reading.header), gap=reading.missing
    )
    return take_declared(frame, name, reading, has_target=has_target)


def _read_declared_labels(source: RawFile, reading: Reading) -> Array:
    if reading.format == "idx":
        return read_idx(source.content(), source.name).ravel()
    return np.array([line.strip() for line in source.lines() if line.strip()])


def _targets(values: Array, config: DatasetConfig) -> tuple[Array, tuple[str, ...]]:
    if config.task == "regression":
        numbers = np.asarray(pd.to_numeric(values, errors="coerce"), dtype=np.float64)
        _require_finite(numbers, f"{config.id}: the target")
        return numbers, ()
    codes, values = pd.factorize(values, use_na_sentinel=False)
    numbers = np.asarray(pd.to_numeric(values, errors="coerce"), dtype=np.float64)
    # As numbers where they all are, so that 6 and 6.0000 are one class.
    kept_apart = config.read.exact and len(np.unique(numbers)) < len(numbers)
    numeric = np.isfinite(numbers).all() and not kept_apart
    labels, y = np.unique(numbers if numeric else values.astype(str), return_inverse=True)
    y = y[codes]
    classes = tuple(f"{label:.15g}" if numeric else str(label) for label in labels)
    positive = config.read.positive_class
    if positive is not None:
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
