"""Read a user's own data for the first time, and make the config that reads it again."""

import hashlib
import math
import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import Literal, NamedTuple

import numpy as np

from ..config.base import Task
from ..config.dataset import DataFile, DatasetConfig, Reading, Shape, Split
from ..errors import UsageError, did_you_mean, first_few
from ..numerics.arrays import Array
from .assemble import checked_dataset, pool_folds, read_part
from .dataset import Dataset, Listed, in_pairs
from .formats.detect import APPLIES_TO, LIBSVM, find_format
from .formats.libsvm import check_libsvm_size, densify, read_libsvm
from .formats.raw_file import RawFile
from .formats.table import RawTable
from .infer.interpret import Parsed, interpret
from .infer.join import join_all
from .infer.leaks import check_repeats, hash_rows, leaking_inputs, tests_on_training_rows
from .infer.target import class_notices, far_targets, guess_task

FEWEST_ROWS = 5
# Trials are seeded by this name, so that data gets the same splits whatever it is called.
OWN = "file"
_OR_LABELS = "If the labels have a file of their own, name it with --labels."


class ReadRequest(NamedTuple):
    """What the user said about the data. A task of None is guessed."""

    id: str
    reading: Reading
    task: Task | None
    test_size: float
    folds: int | None
    draws_splits: bool  # the user asked for either, so a file's own split gives way
    shuffles: int = 1  # of the folds that the files hold, such as 5 for 5x2


class FirstReading(NamedTuple):
    """The data as it was read, the config that reads it so, and what to tell the user."""

    config: DatasetConfig
    dataset: Dataset
    notices: list[str]


def config_for_files(
    label: str, rows: Sequence[RawFile], labels: Sequence[RawFile], request: ReadRequest
) -> FirstReading:
    """Read one file; a training and a test file; or such a pair for each fold in turn.

    `labels` is empty, or has a file for each. `label` is the data set's name in tables.
    """
    train, reading = rows[0], request.reading
    formats = list(map(find_format, rows))
    given = reading.model_fields_set - {"format", "target", "repeats", "version"}
    for key in sorted(given | {"labels"} if labels else given):
        if not set(formats) & APPLIES_TO.get(key, set(formats) - {LIBSVM}):
            raise UsageError(f"{train.name} is {formats[0]}, so --{key} does not apply.")
    if len(rows) > 2 and reading.repeats == "drop":
        raise UsageError(f"{train.name} is one of several folds, so --repeats drop does not apply.")
    if set(formats) == {LIBSVM}:
        reading, parsed = _read_sparse(rows, request)
    else:
        rows, labels, tables = _read_parts(rows, labels, reading)
        table, n_train = join_all(tables, reading), tables[0].n_rows
        del tables  # two files' columns were copied, and need not be held twice
        if "target" not in reading.model_fields_set and not table.labels:
            reading = reading.model_copy(update={"target": _marked_output(table)})
        # Folds repeat each other's rows, so repeats are looked for once they are pooled.
        quiet = reading.model_copy(update={"repeats": "keep"}) if len(rows) > 2 else reading
        parsed = interpret(table, quiet, request.task, n_train, pooled=request.draws_splits)
    files = [*_pinned(rows, "rows"), *_pinned(labels, "labels")]
    return _make_config(train.name, label, files, parsed, request._replace(reading=reading))


def _pinned(sources: Sequence[RawFile], holds: Literal["rows", "labels"]) -> list[DataFile]:
    """Describe the files as a config does."""
    return [
        DataFile(
            name=re.sub(r"[^A-Za-z0-9._-]", "_", source.file_name)[-100:].lstrip("._-") or OWN,
            sha256=source.checksum(),
            path=source.path.as_posix(),
            member=source.member,
            part="test" if at % 2 else "train",
            holds=holds,
            fold=at // 2 if len(sources) > 2 else None,
        )
        for at, source in enumerate(sources)
    ]


def config_for_table(table: RawTable, request: ReadRequest) -> FirstReading:
    """Read a table in memory. Its config has no source, so the caller must cache its arrays."""
    reading = request.reading.model_copy(update={"target": _marked_output(table)})
    parsed = interpret(table, reading, request.task, table.n_rows, keep_numbers=True)
    hashed = hashlib.sha256(parsed.X.data)
    hashed.update((parsed.y.astype(str) if parsed.y.dtype == object else parsed.y).tobytes())
    files = [DataFile(name="arrays", sha256=hashed.hexdigest())]
    return _make_config(table.name, table.name, files, parsed, request._replace(reading=reading))


def _marked_output(table: RawTable) -> str:
    """Return the target that the file itself names, or else ask for one."""
    outputs = table.outputs or table.implied_outputs
    if len(outputs) == 1:
        if not table.outputs:
            table.notices.append("It has no @outputs, so KEEL's rule picks the target.")
        return outputs[0]
    choices = did_you_mean("", outputs or table.names)
    problem = f"Give --target: the name of the column of {table.name} to predict."
    warnings = [notice for notice in table.notices if notice.startswith("Warning")]
    raise UsageError(" ".join([problem, choices, *warnings, _OR_LABELS]))


def _read_parts(
    rows: Sequence[RawFile], labels: Sequence[RawFile], reading: Reading
) -> tuple[Sequence[RawFile], Sequence[RawFile], list[RawTable]]:
    """Read each file as a table. One that has test variables too is its own test file."""
    tables = [
        read_part(file, labels_file, reading, "test" if at % 2 else "train")
        for at, (file, labels_file) in enumerate(zip_longest(rows, labels))
    ]
    first = tables[0]
    if not first.has_test_rows or rows[0].path in [file.path for file in rows[1:]]:
        return rows, labels, tables
    if len(rows) > 1:
        first.notices.append(f"The test rows are those of {rows[1].name}, and not its own.")
    elif first.labels and not first.labels.has_test_rows:
        first.notices.append("Warning: the test variables were not read, as they have no labels.")
    else:
        test = read_part(rows[0], labels[0] if labels else None, reading, "test")
        return [*rows, *rows], [*labels, *labels], [first, test]
    return rows, labels, tables


def _read_sparse(sources: Sequence[RawFile], request: ReadRequest) -> tuple[Reading, Parsed]:
    """Read LIBSVM files, whose columns need no interpreting but get the same warnings."""
    for source in sources:
        check_libsvm_size(source)
    parts, name = list(map(read_libsvm, sources)), sources[0].name
    lowest, highest = min(part.lowest for part in parts), max(part.highest for part in parts)
    X = densify(parts, name, n_inputs=max(highest - lowest + 1, 1), first_index=lowest)
    y, n_train = np.concatenate([part.labels for part in parts]), len(parts[0].labels)
    task, doubts = (request.task, []) if request.task else guess_task(y)
    repeats, sizes = request.reading.repeats, [len(part.labels) for part in parts]
    # Most columns of a wide file are zeros, which can neither tell rows apart nor leak the target.
    used = np.flatnonzero(X.any(axis=0))
    n_apart = len(y) if request.draws_splits else n_train
    choice = "keep" if len(parts) > 2 else repeats  # as for a table, folds are pooled first
    stay, warnings = check_repeats(hash_rows((X[:, at] for at in used), y), n_apart, choice)
    warnings += doubts
    if far := far_targets(y):
        warnings.append(f"Warning: {far}. If such a value marks a gap, delete its rows.")
    if not stay.all():
        X, y, n_train = X[stay], y[stay], int(stay[:n_train].sum())
    inputs, classes = [X[:, at] for at in used], task == "classification"
    if found := leaking_inputs(inputs, [False] * len(used), y, np.arange(len(y)), classes=classes):
        indices = first_few([str(used[at] + lowest) for at in found])
        warnings.append(f"Warning: the target can be read off index {indices} alone.")
    notice = f"LIBSVM format: the target comes first, and the indices run {lowest} to {highest}."
    reading = Reading(format="libsvm", first_index=1 if lowest else 0, repeats=repeats)
    return reading, Parsed(X, y, task, n_train, [notice, *warnings], sizes)


def _make_config(
    name: str, label: str, files: list[DataFile], parsed: Parsed, request: ReadRequest
) -> FirstReading:
    """Choose the split, and write the config. `name` is what messages call the data."""
    X, y, task, n_train, notices, _ = parsed
    if n_train < FEWEST_ROWS:
        problem = f"{name} has too few usable rows: {n_train}, and it takes {FEWEST_ROWS}."
        raise UsageError(" ".join([problem, *notices]))
    tests = [f.member or f.path for f in files if f.part == "test" and f.holds == "rows"]
    listed: Listed = ()
    if not tests or (len(tests) == 1 and request.draws_splits):
        split = _drawn_split(len(y), request, name)
        notices += ["The training and the test rows were pooled."] * len(tests)
    elif len(tests) == 1:
        _require_new_rows(name, tests[0], X, y, n_train, notices)
        split = Split(train=n_train, test=len(y) - n_train, order="publisher")
    else:
        X, y, listed = _pooled(parsed, tests, request.reading.repeats)
        split = _listed_split(listed, request, notices)
    if task == "classification":
        notices += class_notices(y, n_train if split.order == "publisher" else len(y), name)
    config = DatasetConfig(
        id=request.id,
        label=label,
        task=task,
        files=tuple(files),
        read=request.reading,
        shape=Shape(rows=len(y), inputs=X.shape[1]),
        split=split,
        scale="training-rows",
        seeded_as=OWN,
    )
    return FirstReading(config, checked_dataset(config, X, y, n_train, listed), notices)


def _pooled(
    parsed: Parsed, tests: Sequence[str | None], repeats: str | None
) -> tuple[Array, Array, Listed]:
    """Return the one data set in the files of the folds, and add the warnings to its notices."""
    X, y, _, _, notices, sizes = parsed
    for name, (train, test) in zip(tests, in_pairs(np.arange(len(y)), sizes), strict=True):
        rows = np.concatenate([train, test])
        _require_new_rows("its fold", name, X[rows], y[rows], len(train), notices)
    kept, listed = pool_folds(X, y, sizes)
    leaks = [
        f"{n_leaked} of the {len(test)} test rows of fold {fold} are its training rows"
        for fold, (train, test) in enumerate(listed, start=1)
        if (n_leaked := np.isin(test, train).sum())
    ]
    if leaks:
        notices.append(
            f"Warning: {first_few(leaks)}. This leak flatters the scores. For sound folds, give "
            "the file of the whole data set alone, with --folds."
        )
    X, y = X[kept], y[kept]
    notices += check_repeats(hash_rows(X.T, y), len(y), repeats, may_drop=False)[1]
    return X, y, listed


def _listed_split(listed: Listed, request: ReadRequest, notices: list[str]) -> Split:
    """Return the split of folds that have files, and say what the user may not expect of it."""
    (n_train, n_test), n_folds = map(len, listed[0]), len(listed) // request.shuffles
    if request.draws_splits and request.folds != n_folds:
        option = "--folds" if request.folds else "--test-size"
        notices.append(f"Warning: its files settle the folds, so {option} does not apply.")
    if request.shuffles == 1:
        return Split(train=n_train, test=n_test, order="listed", folds=n_folds)
    notices.append(f"The files are {request.shuffles} shuffles of {n_folds} folds.")
    return Split(train=n_train, test=n_test, order="listed", draws=len(listed))


def _require_new_rows(
    train: str, test: str | None, X: Array, y: Array, n_train: int, notices: list[str]
) -> None:
    """Refuse a test file, whose rows are those from `n_train` on, if it can test nothing."""
    if n_train == len(y):
        raise UsageError(" ".join([f"{test} has no usable rows.", *notices]))
    if tests_on_training_rows(X, y, n_train):
        raise UsageError(
            f"Every test row of {test} is a training row of {train}, so its scores would say "
            "nothing of new data. Give other rows to test on, or no test file."
        )


def _drawn_split(n_rows: int, request: ReadRequest, name: str) -> Split:
    """Return the split that --folds or --test-size asks for."""
    if request.folds:
        try:
            return Split.in_folds(request.folds, n_rows)
        except ValueError as error:
            raise UsageError(f"{name}: {error}.") from None
    test_size = request.test_size
    n_test = math.ceil(round(test_size * n_rows, 9)) if 0 < test_size < 1 else test_size
    if not 1 <= n_test <= n_rows - 2 or n_test % 1:
        raise UsageError(
            "--test-size must be a share between 0 and 1, or a number of rows, that leaves two "
            f"of the {n_rows} rows of {name} to train on; not {test_size:g}."
        )
    return Split(train=n_rows - int(n_test), test=int(n_test))
