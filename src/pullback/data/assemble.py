"""Read a data set's files into one `Dataset`, checked against its config."""

import io
from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from ..config.dataset import DataFile, DatasetConfig, Reading, Split
from ..errors import UsageError, did_you_mean
from ..numerics.arrays import Array
from .dataset import Dataset, Listed, in_pairs
from .formats.detect import read_table
from .formats.dialect import read_csv
from .formats.libsvm import densify, read_libsvm
from .formats.raw_file import RawFile
from .formats.table import Hints, RawTable
from .infer.interpret import interpret
from .infer.join import join_all
from .infer.labels import with_labels
from .infer.leaks import check_repeats, hash_rows
from .sources.fetch import member_name


def assemble(config: DatasetConfig, paths: dict[DataFile, Path], limit: int) -> Dataset:
    """Parse the files, whose verified copies are at `paths`. Nothing is scaled yet."""
    reading = config.read
    sources = {
        file: RawFile(paths[file], limit, encoding=reading.encoding, member=member_name(file))
        for file in sorted(config.files, key=lambda file: (file.fold or 0, file.part == "test"))
    }
    rows = [file for file in sources if file.holds == "rows"]
    labels = [sources[file] for file in sources if file.holds == "labels"]
    in_folds = rows[0].fold is not None
    if in_folds and reading.repeats == "drop":
        raise UsageError(f"{config.id} has files for each fold, so its repeats can't be dropped.")
    # The training files come first. Of folds, the first one's alone counts as such.
    n_train_files = sum(file.part == "train" and not file.fold for file in rows)
    parts = list(zip_longest(rows, labels))
    if reading.format in ("table", "spreadsheet"):
        tables = [read_part(sources[file], other, reading, file.part) for file, other in parts]
        n_train = sum(table.n_rows for table in tables[:n_train_files])
        table = join_all(tables, reading)
        parsed = interpret(table, reading, config.task, n_train or table.n_rows)
        X, y, n_train, sizes = parsed.X, parsed.y, n_train and parsed.n_train, parsed.sizes
    else:
        arrays = [_read_declared(sources[file], other, config) for file, other in parts]
        inputs, targets = zip(*arrays, strict=True)
        X, y = np.concatenate(inputs, dtype=np.float64), np.concatenate(targets)
        _require_finite(X, f"{config.id}: an input")
        sizes = list(map(len, targets))
        n_train = sum(sizes[:n_train_files])
        if reading.repeats == "drop":
            stay, _ = check_repeats(hash_rows(X.T, y), n_train, "drop")
            X, y, n_train = X[stay], y[stay], int(stay[:n_train].sum())
    listed: Listed = ()
    if in_folds:
        kept, listed = pool_folds(X, y, sizes)
        if len(kept) != config.shape.rows:  # a config of version 1.0 counts a leaked row twice
            kept, listed = pool_folds(X, y, sizes, find_leaks=False)
        X, y = X[kept], y[kept]
    for file in (file for file in sources if file.holds == "splits"):
        listed = _read_row_numbers(sources[file].content(), file.name)
    return checked_dataset(config, X, y, n_train, listed)


def read_part(
    file: RawFile, labels: RawFile | None, reading: Reading, part: Literal["train", "test"]
) -> RawTable:
    """Read a training or a test file as a table, with its labels if they have a file."""
    hints = Hints(
        **reading.model_dump(include={"delimiter", "decimal", "header", "sheet", "na", "version"}),
        heading=str(reading.target) if "target" in reading.model_fields_set else "",
        verbatim=reading.categorical,
        basic=reading.format == "spreadsheet",
        part=part,
    )
    if labels is None:
        return read_table(file, hints)
    return with_labels(read_table(file, hints._replace(heading="")), labels, hints)


def _read_declared(
    source: RawFile, labels: RawFile | None, config: DatasetConfig
) -> tuple[Array, Array]:
    """Return X and y of a file in the format 'delimited', 'libsvm' or 'idx', with no guess."""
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


def _read_row_numbers(content: bytes, name: str) -> Listed:
    """Read two lines for each trial: its training rows, then its test rows, counted from 0."""
    lines = [line.replace(b",", b" ").split() for line in content.splitlines() if line.strip()]
    if len(lines) % 2:
        raise UsageError(f"{name} must have two lines for each trial, but has {len(lines)}.")
    try:
        rows = np.array([int(word) for line in lines for word in line], np.int64)
    except (ValueError, OverflowError):
        raise UsageError(f"{name} must hold only row numbers, counted from 0.") from None
    listed = in_pairs(rows, [len(line) for line in lines])
    for trial, (train, test) in enumerate(listed):
        if len(shared := np.intersect1d(train, test)):
            raise UsageError(f"Trial {trial} of {name} both trains and tests on row {shared[0]}.")
    return listed


def pool_folds(
    X: Array, y: Array, sizes: Sequence[int], *, find_leaks: bool = True
) -> tuple[Array, Listed]:
    """Find one data set in the stacked files of its folds, which repeat each other's rows.

    `sizes` counts the rows of each file: fold 0's training file, its test file, then fold 1's.
    Return the rows of X to keep, and each fold's rows among those, in the order of its files:
    the files `a b | c` and `c a | b` keep a, b and c, and list ([0, 1], [2]) and ([2, 0], [1]).

    A row that no earlier fold has, as where the training files are oversampled, is kept too.
    Equal rows within a fold are separate rows, but for a leak, which is listed in both parts.
    """
    distinct: dict[tuple[bytes, object], int] = {}
    rows = zip(map(np.ndarray.tobytes, X), y.tolist(), strict=True)
    folds = in_pairs(np.array([distinct.setdefault(row, len(distinct)) for row in rows]), sizes)
    leaks = _count_leaks(folds, len(distinct)) * find_leaks
    kept: list[int] = []
    places: list[int] = []
    copies: list[list[int]] = [[] for _ in distinct]  # of each distinct row, its places in `kept`
    for fold, leaked in zip(folds, leaks, strict=True):
        n_used = np.zeros(len(distinct), np.int64)
        for part in fold:
            for row in part.tolist():
                if n_used[row] == len(copies[row]):
                    copies[row].append(len(kept))
                    kept.append(len(places))
                places.append(copies[row][n_used[row]])
                n_used[row] += 1
            n_used -= leaked  # so that the test part takes those training rows again
    return np.array(kept), in_pairs(np.array(places, np.int64), sizes)


def _count_leaks(folds: Listed, n_distinct: int) -> Array:
    """Count, for each fold and each distinct row, the test copies that are its training copies.

    The data has as many copies of a row as most folds have. A fold that has more, in both its
    parts, has leaked; unless its training part alone has too many, as oversampling leaves it.
    """
    counts = np.array([[np.bincount(part, minlength=n_distinct) for part in f] for f in folds])
    train, test, both = counts[:, 0], counts[:, 1], counts.sum(axis=1)
    # The lower median over the folds that have the row; those that lack it are sorted first.
    middle = len(folds) - 1 - np.count_nonzero(both, axis=0) // 2
    usual = np.sort(both, axis=0)[middle, np.arange(n_distinct)]
    is_oversampled = (train > usual).any(axis=1, keepdims=True)
    return np.where(is_oversampled, 0, np.clip(both - usual, 0, np.minimum(train, test)))


def checked_dataset(
    config: DatasetConfig, X: Array, y: Array, n_train: int, listed: Listed
) -> Dataset:
    """Number the classes, and refuse rows that differ from the config's shape or split."""
    if config.task == "regression":
        y, classes = _as_numbers(y), tuple[str, ...]()
        _require_finite(y, f"{config.id}: the target")
    else:
        y, classes = _number_classes(y, config)
    for key, found in {"inputs": X.shape[1], "rows": len(X), "classes": len(classes)}.items():
        if (expected := getattr(config.shape, key)) not in (None, found):
            raise UsageError(f"{config.id} has {found} {key}, but shape.{key} is {expected}.")
    if config.split.order == "listed":
        _check_listed(listed, config.split, len(y), config.id)
    return Dataset(X, y, config.task, classes, publisher_train_rows=n_train, listed=listed)


def _number_classes(y: Array, config: DatasetConfig) -> tuple[Array, tuple[str, ...]]:
    """Return each row's index into the classes, and their names in sorted order."""
    codes, values = pd.factorize(y, use_na_sentinel=False)
    # As numbers where they all are, so that 6 and 6.0000 are one class.
    numbers = _as_numbers(values)
    kept_apart = config.read.exact and len(np.unique(numbers)) < len(numbers)
    numeric = np.isfinite(numbers).all() and not kept_apart
    labels, ranks = np.unique(numbers if numeric else values.astype(str), return_inverse=True)
    y = ranks[codes]
    classes = tuple(f"{label:.15g}" if numeric else str(label) for label in labels)
    positive = config.read.positive_class
    if positive is not None:
        if positive not in classes:
            hint = did_you_mean(positive, classes)
            raise UsageError(f"{config.id} has no class '{positive}'. {hint}")
        y, classes = (y == classes.index(positive)).astype(np.int64), ("the rest", positive)
    if len(classes) < 2:
        raise UsageError(f"{config.id} has only one class, '{classes[0]}'; it needs two or more.")
    return y, classes


def _check_listed(listed: Listed, split: Split, n_rows: int, name: str) -> None:
    """Refuse trials that don't fit the config."""
    if len(listed) != split.most_trials:
        raise UsageError(
            f"The files of {name} list {len(listed)} trials, but its split has {split.most_trials}."
        )
    for trial, (train, test) in enumerate(listed):
        if not (len(train) and len(test)):
            raise UsageError(f"Trial {trial} of {name} needs both training rows and test rows.")
        rows = np.concatenate([train, test])
        if len(outside := rows[(rows < 0) | (rows >= n_rows)]):
            raise UsageError(
                f"Trial {trial} of {name} lists row {outside[0]}, "
                f"but the rows are numbered 0 to {n_rows - 1}."
            )
    n_train, n_test = map(len, listed[0])
    if (n_train, n_test) != (split.train, split.test):
        raise UsageError(
            f"The first trial of {name} has {n_train} training rows and {n_test} test rows, "
            f"but its split says {split.train} and {split.test}."
        )


def _as_numbers(values: Array) -> Array:
    return np.asarray(pd.to_numeric(values, errors="coerce"), dtype=np.float64)


def _require_finite(values: Array, what: str) -> None:
    if not np.isfinite(values).all():
        row = np.argwhere(~np.isfinite(values))[0][0] + 1
        raise UsageError(f"{what} in row {row} is infinite or not a number.")
