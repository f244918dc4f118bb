"""Read a user's own data for the first time, and make the config that reads it again."""

import hashlib
import math
import re
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from ..config.base import Task
from ..config.dataset import DataFile, DatasetConfig, Reading, Shape, Split
from ..errors import UsageError, did_you_mean
from .assemble import Assembled, finish, read_tables
from .formats.detect import APPLIES_TO, LIBSVM, find_format
from .formats.libsvm import check_libsvm_size, densify, read_libsvm
from .formats.raw_file import RawFile
from .formats.table import RawTable, check_size
from .infer.join import join_all
from .infer.leaks import giveaways, row_hashes, sift_repeats
from .infer.meaning import Meaning, interpret
from .infer.target import class_notices, first_few, guess_task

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


class Survey(NamedTuple):
    """The data as it was read, the config that reads it so, and what to tell the user."""

    config: DatasetConfig
    arrays: Assembled
    notices: list[str]


def survey_files(
    rows: Sequence[RawFile], labels: Sequence[RawFile], request: ReadRequest
) -> Survey:
    """Read a training file and perhaps a test file. `labels` is empty, or has a file for each."""
    train, reading = rows[0], request.reading
    formats = list(map(find_format, rows))
    given = reading.model_fields_set - {"format", "target", "repeats", "version"}
    for key in sorted(given | {"labels"} if labels else given):
        if not set(formats) & APPLIES_TO.get(key, set(formats) - {LIBSVM}):
            raise UsageError(f"{train.name} is {formats[0]}, so --{key} does not apply.")
    if set(formats) == {LIBSVM}:
        reading, meaning = _read_sparse(rows, request)
    else:
        reading, meaning = _read_dense(rows, labels, request)
    files = [*_pinned(rows, "rows"), *_pinned(labels, "labels")]
    return _survey(train.name, train.path.name, files, meaning, request._replace(reading=reading))


def _pinned(sources: Sequence[RawFile], holds: Literal["rows", "labels"]) -> list[DataFile]:
    """Describe a training file, and a test file if there is one, as a config does."""
    return [
        DataFile(
            name=re.sub(r"[^A-Za-z0-9._-]", "_", source.path.name)[-100:].lstrip("._-") or OWN,
            sha256=source.measure(),
            path=source.path.as_posix(),
            part="test" if at else "train",
            holds=holds,
        )
        for at, source in enumerate(sources)
    ]


def survey_table(table: RawTable, request: ReadRequest) -> Survey:
    """Read a table in memory. Its config has no source, so the caller must cache its arrays."""
    reading = request.reading.model_copy(update={"target": _marked_output(table)})
    meaning = interpret(table, reading, request.task, table.n_rows, keep_numbers=True)
    hashed = hashlib.sha256(meaning.X.data)
    hashed.update((meaning.y.astype(str) if meaning.y.dtype == object else meaning.y).tobytes())
    files = [DataFile(name="arrays", sha256=hashed.hexdigest())]
    return _survey(table.name, table.name, files, meaning, request._replace(reading=reading))


def _marked_output(table: RawTable) -> str:
    if len(table.outputs) == 1:
        return table.outputs[0]
    choices = did_you_mean("", table.outputs or table.names)
    problem = f"Give --target: the name of the column of {table.name} to predict."
    warnings = [notice for notice in table.notices if notice.startswith("Warning")]
    raise UsageError(" ".join([problem, choices, *warnings, _OR_LABELS]))


def _read_dense(
    rows: Sequence[RawFile], labels: Sequence[RawFile], request: ReadRequest
) -> tuple[Reading, Meaning]:
    reading = request.reading
    tables = read_tables(rows, labels, reading)
    table, n_train = join_all(tables, reading.ignore), tables[0].n_rows
    del tables  # two files' columns were copied, and need not be held twice
    if "target" not in reading.model_fields_set and not labels:
        reading = reading.model_copy(update={"target": _marked_output(table)})
    return reading, interpret(table, reading, request.task, n_train)


def _read_sparse(sources: Sequence[RawFile], request: ReadRequest) -> tuple[Reading, Meaning]:
    for source in sources:
        check_libsvm_size(source)
    parts, name = list(map(read_libsvm, sources)), sources[0].name
    lowest, highest = min(part.lowest for part in parts), max(part.highest for part in parts)
    y, n_train = np.concatenate([part.labels for part in parts]), len(parts[0].labels)
    n_inputs = max(highest - lowest + 1, 1)
    check_size(name, len(y), n_inputs)
    X = densify(parts, name, n_inputs=n_inputs, first_index=lowest)
    task, repeats = request.task or guess_task(y), request.reading.repeats
    # Most columns of a wide file are zeros, which can neither tell rows apart nor leak the target.
    used = np.flatnonzero(X.any(axis=0))
    hashes = row_hashes([*(X[:, at] for at in used), y], len(y))
    stay, warnings = sift_repeats(hashes, n_train, repeats)
    if not stay.all():
        X, y, n_train = X[stay], y[stay], int(stay[:n_train].sum())
    rows = np.arange(len(y))
    found = giveaways(
        [X[:, at] for at in used], [False] * len(used), y, rows, classes=task == "classification"
    )
    if found:
        indices = first_few([str(used[at] + lowest) for at in found])
        warnings.append(f"Warning: the target can be read off index {indices} alone.")
    notice = f"LIBSVM format: the target comes first, and the indices run {lowest} to {highest}."
    keys: dict[str, Any] = {"repeats": repeats} if repeats else {}
    reading = Reading(format="libsvm", first_index=1 if lowest else 0, **keys)
    return reading, Meaning(X, y, task, n_train, [notice, *warnings])


def _survey(
    name: str, label: str, files: list[DataFile], meaning: Meaning, request: ReadRequest
) -> Survey:
    X, y, task, n_train, notices = meaning
    if n_train < FEWEST_ROWS:
        problem = f"{name} has too few usable rows: {n_train}, and it takes {FEWEST_ROWS}."
        raise UsageError(" ".join([problem, *notices]))
    test_files = [file for file in files if file.part == "test"]
    if not test_files:
        split = _split(len(y), request.test_size)
    elif n_train < len(y):
        split = Split(train=n_train, test=len(y) - n_train, order="publisher")
    else:
        raise UsageError(" ".join([f"{test_files[0].path} has no usable rows.", *notices]))
    if task == "classification":
        notices = [*notices, *class_notices(y, n_train, name)]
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
    return Survey(config, finish(config, X, y, n_train), notices)


def _split(n_rows: int, test_size: float) -> Split:
    n_test = math.ceil(round(test_size * n_rows, 9)) if 0 < test_size < 1 else test_size
    if not 1 <= n_test <= n_rows - 2 or n_test % 1:
        raise UsageError(
            "--test-size must be a share between 0 and 1, or a number of rows, that leaves two "
            f"of the {n_rows} rows to train on; not {test_size:g}."
        )
    return Split(train=n_rows - int(n_test), test=int(n_test))
