"""A folder's table of trials: trials.csv, with environment.json beside it."""

import json
from collections.abc import Container, Iterable
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any

from ..errors import UsageError
from ..files import write_text
from .records import (
    FORMAT_VERSION,
    CellId,
    Record,
    TrialSet,
    read_trials,
    require_known_format,
    write_trials,
)
from .trials_file import TrialsFile

TRIALS_FILE, ENVIRONMENT_FILE = "trials.csv", "environment.json"


@dataclass(frozen=True)
class Table:
    """A folder's trials, as in a `TrialSet`, but a cell is parsed when it is first asked for."""

    cells: TrialsFile
    seed: int
    profile: str
    environment: dict[str, Any]

    def read(self, datasets: Container[str] | None = None) -> TrialSet:
        """Parse the cells of these data sets, or of all."""
        cells = {c: self.cells[c] for c in self.cells if datasets is None or c[0] in datasets}
        for cell, records in cells.items():
            if len({record.trial for record in records}) < len(records):
                raise _mixed(self.cells.path, cell)
        not_run = self.environment.get("not_run", {})
        return TrialSet(cells, self.seed, self.profile, not_run, self.environment)


_published: dict[Path, TrialsFile] = {}


def published_folder() -> Path:
    return Path(str(files("pullback.published"))).resolve()


def published_table() -> Table:
    """Open the published trials. No row of them is parsed twice in one process."""
    return open_table(published_folder())


def read_table(folder: Path) -> TrialSet:
    return open_table(folder).read()


def open_table(folder: Path) -> Table:
    path, environment = folder / TRIALS_FILE, read_environment(folder)
    cells = _published_file() if folder.resolve() == published_folder() else TrialsFile(path)
    if not cells:
        raise UsageError(
            f"There are no trials in {path}. A command that trains writes them there when it is "
            f"given --out {folder}."
        )
    runs = cells.runs
    if len(runs) > 1:
        raise UsageError(f"{path} mixes seeds or profiles, which must not share a mean.")
    for cell, samples in cells.samples.items():
        if len({record.key for record in samples}) > 1:
            raise _mixed(path, cell)
    return Table(cells, *runs.pop(), environment)


def _published_file() -> TrialsFile:
    path = published_folder() / TRIALS_FILE
    if path not in _published or not _published[path].is_current():  # a checkout's can change
        _published[path] = TrialsFile(path)
    return _published[path]


def _mixed(path: Path, cell: CellId) -> UsageError:
    return UsageError(f"{path} mixes different runs of {cell[1]} on {cell[0]}.")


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
    write_environment(folder, environment)


def write_environment(folder: Path, environment: dict[str, Any]) -> None:
    text = json.dumps({**environment, "format_version": FORMAT_VERSION}, indent=2)
    write_text(folder / ENVIRONMENT_FILE, text + "\n")
