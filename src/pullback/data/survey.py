"""Looks a user's own data over, and makes the config that reads it."""

import hashlib
import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..config.base import Task
from ..config.dataset import DataFile, DatasetConfig, Reading, Shape, Split
from ..errors import UsageError, did_you_mean
from .assemble import Assembled, finish, read_tables
from .formats.detect import APPLIES_TO, LIBSVM, find_format
from .formats.libsvm import check_libsvm_size, densify, read_libsvm
from .formats.raw_file import RawFile
from .formats.table import RawTable, check_size
from .infer.leaks import giveaways, row_hashes, sift_repeats
from .infer.meaning import Meaning, interpret
from .infer.target import class_notices, first_few, guess_task

FEWEST_ROWS = 5
# Trials are seeded by this name, so that data gets the same splits whatever it is called.
OWN = "file"


class ReadRequest(NamedTuple):
    id: str
    reading: Reading
    task: Task | None
    test_size: float


class Survey(NamedTuple):
    config: DatasetConfig
    arrays: Assembled
    notices: list[str]


def survey_files(train: RawFile, test: RawFile | None, request: ReadRequest) -> Survey:
    sources, reading = [train, *filter(None, [test])], request.reading
    formats = list(map(find_format, sources))
    for key in sorted(reading.model_fields_set - {"format", "target", "repeats"}):
        if not set(formats) & APPLIES_TO.get(key, set(formats) - {LIBSVM}):
            raise UsageError(f"{train.name} is {formats[0]}, so --{key} does not apply.")
    if set(formats) == {LIBSVM}:
        reading, meaning = _read_sparse(sources, request)
    else:
        table, n_train = read_tables([train], sources[1:], reading)
        if "target" not in reading.model_fields_set:
            reading = reading.model_copy(update={"target": _marked_output(table)})
        meaning = interpret(table, reading, request.task, n_train)
        del table
    files = [
        DataFile(
            name=re.sub(r"[^A-Za-z0-9._-]", "_", source.path.name)[-100:].lstrip("._-") or OWN,
            sha256=source.measure(),
            path=source.path.as_posix(),
            part="train" if source is train else "test",
        )
        for source in sources
    ]
    return _survey(train.name, train.path.name, files, meaning, request._replace(reading=reading))


def survey_table(table: RawTable, request: ReadRequest) -> Survey:
    """For a table in memory. Its config has no source, so its arrays must be put in the cache."""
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
    raise UsageError(f"Give --target: the name of the column of {table.name} to predict. {choices}")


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
    stay, warnings = sift_repeats(row_hashes([*X.T, y], len(y)), n_train, repeats)
    if not stay.all():
        X, y, n_train = X[stay], y[stay], int(stay[:n_train].sum())
    rows, classes = np.arange(len(y)), task == "classification"
    if found := giveaways(list(X.T), [False] * n_inputs, y, rows, classes=classes):
        indices = first_few([str(at + lowest) for at in found])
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
    if len(files) == 1:
        split = _split(len(y), request.test_size)
    elif n_train < len(y):
        split = Split(train=n_train, test=len(y) - n_train, order="publisher")
    else:
        raise UsageError(" ".join([f"{files[1].path} has no usable rows.", *notices]))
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
