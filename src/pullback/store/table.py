"""A folder's table of trials, which is trials.csv with environment.json; and the published one."""

import csv
import hashlib
import io
import json
import zlib
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from operator import itemgetter
from pathlib import Path
from typing import Any

from .. import __version__
from ..config.metrics import OTHER_METRICS
from ..errors import UsageError
from ..files import csv_text, write_text
from .records import (
    FORMAT_VERSION,
    CellId,
    Record,
    TrialSet,
    parse_row,
    read_trials,
    require_known_format,
    scan_rows,
    trial_rows,
    write_trials,
)

# The columns in which the rows of one cell agree, if they come from one run.
_RUN_COLUMNS = ("dataset", "method", "seed", "profile", "key", "method_version", "format_version")


class TrialsFile(Mapping[CellId, list[Record]]):
    """The records of each cell, in the order of their trials. A missing file has none.

    `samples` has a record for each run that a cell's rows come from, which is normally one. They
    tell the seed, the profile and the key without the cost of parsing every row.
    """

    def __init__(self, path: Path) -> None:
        self.path, content = path, _content(path)
        self.samples: dict[CellId, list[Record]] = {}
        self._checksum = len(content), zlib.crc32(content)
        self._rows: dict[CellId, list[tuple[int, str]]] = {}  # each one's line number and text
        self._parsed: dict[CellId, list[Record]] = {}
        self._columns, rows = scan_rows(content, path)
        places = [self._columns.index(name) for name in _RUN_COLUMNS if name in self._columns]
        by_run: dict[tuple[str, ...], list[tuple[int, str]]] = {}
        for line, text, fields in rows:
            run = tuple(map(fields.__getitem__, places))
            if run not in by_run:
                sample = parse_row(self._columns, fields, path, line)
                self.samples.setdefault(sample.cell, []).append(sample)
                by_run[run] = self._rows.setdefault(sample.cell, [])
            by_run[run].append((line, text))

    def __getitem__(self, cell: CellId) -> list[Record]:
        if cell not in self._parsed:
            lines, texts = zip(*self._rows[cell], strict=True)
            rows = zip(lines, csv.reader(texts), strict=True)
            records = (parse_row(self._columns, fields, self.path, line) for line, fields in rows)
            self._parsed[cell] = sorted(records, key=lambda record: record.trial)
        return list(self._parsed[cell])

    def __contains__(self, cell: object) -> bool:
        return cell in self._rows

    def __iter__(self) -> Iterator[CellId]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    @property
    def runs(self) -> set[tuple[int, str]]:
        """The seeds and profiles of its rows."""
        return {(r.seed, r.profile) for samples in self.samples.values() for r in samples}

    def is_current(self) -> bool:
        """Return whether the file still holds what was read."""
        content = _content(self.path)
        return self._checksum == (len(content), zlib.crc32(content))

    def write_with(self, cells: Mapping[CellId, list[Record]]) -> None:
        """Write the file with these records for these cells, and the other rows as they are."""
        if self and all(self.get(cell) == records for cell, records in cells.items()):
            return
        parts = [csv_text(trial_rows([]))]
        for cell in sorted({*self, *cells}):
            is_new = cell in cells
            parts.append(csv_text(trial_rows(cells[cell])[1:]) if is_new else self._text(cell))
        write_text(self.path, "".join(parts))

    def _text(self, cell: CellId) -> str:
        """Return a cell's rows under today's columns."""
        texts = [text for _, text in self._rows[cell]]
        if self._columns == list(Record.model_fields):
            return "".join(texts)
        out = io.StringIO()
        writer = csv.DictWriter(
            out, list(Record.model_fields), extrasaction="ignore", lineterminator="\n"
        )
        writer.writerows(csv.DictReader(texts, self._columns))
        return out.getvalue()


def _content(path: Path) -> bytes:
    return path.read_bytes() if path.exists() else b""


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


# No time, machine or key is among these, so that timing the trials again keeps the checksum.
_SCORE_COLUMNS = (
    *("dataset", "method", "trial", "score", "rmse_in_units", *OTHER_METRICS),
    *("test_curve", "train_curve", "sweep"),
)


def scores_checksum(path: Path) -> str:
    """Return eight hex digits that depend on the scores in a trials.csv, and on nothing else."""
    with path.open(newline="", encoding="utf-8") as file:
        rows = csv.reader(file)  # several times as fast as making a record of each row
        columns = next(rows)
        scores_of = itemgetter(*(columns.index(c) for c in _SCORE_COLUMNS if c in columns))
        lines = sorted("\t".join(scores_of(row)) for row in rows if row)
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()[:8]


@cache
def published_checksum() -> str:
    """Return the checksum of the published scores."""
    return scores_checksum(published_folder() / TRIALS_FILE)


def release_name() -> str:
    """Name the version and the published scores, as a report or a paper should."""
    return f"Pullback {__version__} (checksum of the published scores: {published_checksum()})"
