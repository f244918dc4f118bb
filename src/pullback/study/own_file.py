"""A user's own data as configs, with the words on how it was read."""

from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from ..config.base import METRICS
from ..config.dataset import DatasetConfig, Reading
from ..data.infer.survey import survey_file
from ..data.sources.settings import DataSettings
from ..errors import UsageError, did_you_mean
from .file_options import FileOptions


class OwnFile(NamedTuple):
    name: str  # what its trials are filed under
    config: DatasetConfig
    lines: list[str]  # how it was read


def read_own_files(own: FileOptions) -> list[OwnFile]:
    if not own.file:
        raise UsageError("Give --file, and --target unless it is a LIBSVM file.")
    return [_read(path, own) for path in own.file]


def _read(path: Path, own: FileOptions) -> OwnFile:
    task = next((task for task in METRICS if task == own.task), None)
    if own.task and not task:
        raise UsageError(f"There is no task '{own.task}'. {did_you_mean(own.task, METRICS)}")
    given: dict[str, Any] = {
        "target": own.target,
        "categorical": own.categorical,
        "ignore": own.ignore,
        "delimiter": "\t" if own.delimiter in ("tab", r"\t") else own.delimiter,
        "decimal": own.decimal,
        "encoding": own.encoding,
    }
    try:
        reading = Reading(format="spreadsheet", **{k: v for k, v in given.items() if v})
    except ValidationError as error:
        problem = error.errors()[0]
        raise UsageError(f"--{problem['loc'][0]}: {problem['msg']}.") from None
    limit = DataSettings.from_environment().max_bytes
    # The id seeds the splits, so it is the same whatever the file is called.
    config, notices = survey_file(
        "file", path, reading, task=task, test_size=own.test_size, limit=limit
    )
    guess = "" if task else " (a guess; --task overrides it)"
    lines = [
        f"Read {path}: {config.shape.rows} rows, {config.shape.inputs} inputs.",
        f"Task: {config.task}{guess}.",
        *notices,
        f"Split: {config.split.train} rows to train, {config.split.test} to test, drawn anew in "
        "each trial and scaled by the training rows.",
    ]
    return OwnFile(f"file:{path.name}", config, lines)
