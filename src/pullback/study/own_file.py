"""Make configs of a user's own data, and say how it was read."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pydantic import ValidationError

from ..config.base import METRICS
from ..config.dataset import LATEST_READING_VERSION, DatasetConfig, Reading
from ..data.formats.raw_file import RawFile
from ..data.formats.variables import join_arrays
from ..data.load import store
from ..data.sources.settings import DataSettings
from ..data.survey import OWN, ReadRequest, Survey, survey_files, survey_table
from ..errors import PullbackError, UsageError, did_you_mean
from .file_options import FileOptions

_CHOICES = {"task": tuple(METRICS), "missing": ("fill", "drop"), "repeats": ("keep", "drop")}


class OwnFile(NamedTuple):
    name: str  # what its trials are filed under
    config: DatasetConfig
    lines: list[str]  # how it was read


def read_own_files(own: FileOptions, *, config_id: str = OWN) -> list[OwnFile]:
    """Parse each file once, and put its arrays in the cache, where `prepare` finds them."""
    if not own.file:
        raise UsageError("Give --file, and --target unless the file marks its own.")
    if own.test_file and len(own.test_file) != len(own.file):
        raise UsageError("Give one --test-file for each --file, in the same order.")
    if own.test_file and own.test_size != FileOptions.test_size:
        raise UsageError("--test-file settles the split, so --test-size does not apply.")
    if own.labels and len(own.labels) != len(own.file):
        raise UsageError("Give one --labels for each --file, in the same order.")
    if len(own.test_labels) != (len(own.test_file) if own.labels else 0):
        raise UsageError("--test-labels goes with --labels and --test-file: give one of each.")
    request, settings = _read_request(own, config_id), DataSettings.from_environment()
    names, read = [path.name for path in own.file], []

    def opened(*paths: Path | None) -> list[RawFile]:
        return [RawFile(path, settings.max_bytes, encoding=own.encoding) for path in paths if path]

    for path, test_path, *labels in zip_longest(
        own.file, own.test_file, own.labels, own.test_labels
    ):
        with _memory_named(str(path)):
            survey = survey_files(opened(path, test_path), opened(*labels), request)
        label = path.name if names.count(path.name) == 1 else path.as_posix()
        survey = survey._replace(config=survey.config.model_copy(update={"label": label}))
        what = f"{path} and {test_path}" if test_path else str(path)
        read.append(_stored(f"file:{label}", what, survey, own, settings))
    return read


def read_arrays(name: str, X: Any, y: Any, own: FileOptions) -> OwnFile:
    """Read X (n_samples, n_features) and y (n_samples,) as a file of the same table would be.

    But no column of numbers is left out unasked: one that seems no input gets a warning.
    """
    y_name = y.name if isinstance(y, pd.Series) and isinstance(y.name, str) else "y"
    X, y = _as_array(X, f"{name}: X"), _as_array(y, f"{name}: y")
    with _memory_named(name):
        survey = survey_table(join_arrays(name, X, y, y_name), _read_request(own, OWN))
    return _stored(name, name, survey, own, DataSettings.from_environment())


def _as_array(given: Any, what: str) -> Any:
    if isinstance(given, pd.DataFrame | pd.Series) or hasattr(given, "toarray"):
        return given
    if isinstance(given, pd.Categorical | pd.Index):
        return pd.Series(given)
    if isinstance(given, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(given), np.array(None), given.data)
    try:
        array = np.asarray(given)
    except ValueError:
        raise UsageError(f"{what} has rows of different lengths.") from None
    return pd.DataFrame(array) if array.dtype.names else array


def _read_request(own: FileOptions, config_id: str) -> ReadRequest:
    for key, choices in _CHOICES.items():
        value = getattr(own, key)
        if value is not None and value not in choices:
            raise UsageError(f"There is no --{key} '{value}'. {did_you_mean(value, choices)}")
    given: dict[str, Any] = {key: getattr(own, key, None) for key in Reading.model_fields}
    given["delimiter"] = "\t" if own.delimiter in ("tab", r"\t") else own.delimiter
    given = {key: value for key, value in given.items() if value not in (None, "", ())}
    try:
        reading = Reading(format="table", version=LATEST_READING_VERSION, **given)
    except ValidationError as error:
        problem = error.errors()[0]
        raise UsageError(f"--{problem['loc'][0]}: {problem['msg']}.") from None
    task = next((task for task in METRICS if task == own.task), None)
    return ReadRequest(config_id, reading, task, own.test_size)


def _stored(
    name: str, what: str, survey: Survey, own: FileOptions, settings: DataSettings
) -> OwnFile:
    config, arrays, notices = survey
    store(config, arrays, settings)
    shape, split = config.shape, config.split
    drawn = "as in the files," if split.order == "publisher" else "drawn anew in each trial"
    lines = [
        f"Read {what}: {shape.rows} rows, {shape.inputs} inputs.",
        f"Task: {config.task}{'' if own.task else ' (a guess; --task overrides it)'}.",
        *(notice for notice in notices if not notice.startswith("Warning")),
        f"Split: {split.train} rows to train, {split.test} to test, {drawn} and scaled by the "
        "training rows.",
        *(notice for notice in notices if notice.startswith("Warning")),
    ]
    return OwnFile(name, config, lines)


@contextmanager
def _memory_named(name: str) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise PullbackError(
            f"There is not enough memory to read {name}: it takes about 16 bytes for each cell."
        ) from None
