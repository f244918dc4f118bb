"""Reads a user's own file into a config, and says what was read."""

from typing import Any

from pydantic import ValidationError

from ..config.base import METRICS
from ..config.dataset import DatasetConfig, Reading
from ..data.infer.survey import survey_file
from ..data.sources.settings import DataSettings
from ..errors import UsageError, did_you_mean
from .console import show
from .options import FileOptions, split_names


def read_own_file(name: str, own: FileOptions) -> DatasetConfig:
    if own.file is None:
        raise UsageError("Give --file, and --target unless it is a LIBSVM file.")
    task = next((task for task in METRICS if task == own.task), None)
    if own.task and not task:
        raise UsageError(f"There is no task '{own.task}'. {did_you_mean(own.task, METRICS)}")
    given: dict[str, Any] = {
        "target": own.target,
        "categorical": split_names(own.categorical),
        "ignore": split_names(own.ignore),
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
    config, notices = survey_file(
        name, own.file, reading, task=task, test_size=own.test_size, limit=limit
    )
    guess = "" if task else " (a guess; --task overrides it)"
    lines = [
        f"Read {own.file}: {config.shape.rows} rows, {config.shape.inputs} inputs.",
        f"Task: {config.task}{guess}.",
        *notices,
        f"Split: {config.split.train} rows to train, {config.split.test} to test, drawn anew in "
        "each trial and scaled by the training rows.",
    ]
    show("\n  ".join(lines) + "\n")
    return config
