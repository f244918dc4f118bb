"""A folder's table of trials: trials.csv, with environment.json beside it."""

import json
from collections.abc import Iterable
from importlib.resources import files
from pathlib import Path
from typing import Any

from ..errors import UsageError
from ..files import write_text
from .records import (
    FORMAT_VERSION,
    Record,
    TrialSet,
    by_cell,
    read_trials,
    require_known_format,
    write_trials,
)

TRIALS_FILE, ENVIRONMENT_FILE = "trials.csv", "environment.json"


def published_folder() -> Path:
    return Path(str(files("pullback.published"))).resolve()


def read_table(folder: Path) -> TrialSet:
    path = folder / TRIALS_FILE
    environment, records = read_environment(folder), read_rows(folder)
    if not records:
        raise UsageError(
            f"There are no trials in {path}. A command that trains writes them there when it is "
            f"given --out {folder}."
        )
    runs = {(record.seed, record.profile) for record in records}
    if len(runs) > 1:
        raise UsageError(f"{path} mixes seeds or profiles, which must not share a mean.")
    cells = by_cell(records)
    for (dataset, method), trials in cells.items():
        if len({r.key for r in trials}) > 1 or len({r.trial for r in trials}) < len(trials):
            raise UsageError(f"{path} mixes different runs of {method} on {dataset}.")
    return TrialSet(cells, *runs.pop(), environment.get("not_run", {}), environment)


def read_rows(folder: Path) -> list[Record]:
    path = folder / TRIALS_FILE
    return read_trials(path) if path.exists() else []


def read_environment(folder: Path) -> dict[str, Any]:
    path = folder / ENVIRONMENT_FILE
    if not path.exists():
        return {}
    try:
        environment = json.loads(path.read_bytes())
        version = environment["format_version"]
    except (ValueError, KeyError, TypeError):
        raise UsageError(f"{path} is damaged or not Pullback's. Move it away.") from None
    require_known_format(version, path)
    return dict(environment)


def write_table(folder: Path, records: Iterable[Record], environment: dict[str, Any]) -> None:
    write_trials(folder / TRIALS_FILE, records)
    text = json.dumps({**environment, "format_version": FORMAT_VERSION}, indent=2)
    write_text(folder / ENVIRONMENT_FILE, text + "\n")
