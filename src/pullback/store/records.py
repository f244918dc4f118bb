"""The record of one trial, sets of them, and trials.csv, which holds a row for each."""

import csv
import json
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    NonNegativeInt,
    ValidationError,
    create_model,
    model_validator,
)

from ..config.metrics import OTHER_METRICS
from ..errors import UsageError
from ..files import csv_text, decode, write_text

FORMAT_VERSION = 4
# Version 1 lacks the columns from `mae` on, version 2 those from `method_version` on, and version 3
# those after `format_version`.
_READABLE = ("1", "2", "3", "4")
_JSON_COLUMNS = ("chosen", "test_curve", "train_curve", "sweep", "passed_over", "no_effect")

Status = Literal["ok", "error", "timeout"]
CellId = tuple[str, str]  # a data set and a method

_LONGEST_FIELD = 2**31 - 1  # the csv module's own limit is less than a long sweep takes


def _escaped(text: Any) -> Any:
    """Spell out, as Python does, what a text file can't hold: control codes and lone surrogates."""
    if not isinstance(text, str):
        return text
    return re.sub(r"[\x00-\x08\x0b-\x1f\ud800-\udfff]", lambda found: ascii(found[0])[1:-1], text)


Text = Annotated[str, BeforeValidator(_escaped)]  # which a user's method gave


class Record(BaseModel):
    """One trial. Its fields are the columns of trials.csv."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    dataset: str
    method: str
    trial: NonNegativeInt
    status: Status
    metric: Literal["rmse", "accuracy"]  # what `score` is
    score: float | None = None
    fit_seconds: float | None = None
    predict_seconds: float | None = None
    search_seconds: float | None = None
    rmse_in_units: float | None = None
    train_rows: int | None = None
    rows_used: int | None = None  # given only where the method left training rows out
    nodes: int | None = None
    chosen: dict[str, Any] | None = None
    test_curve: tuple[float, ...] | None = None  # the score with 1, 2, ... nodes
    train_curve: tuple[float, ...] | None = None  # the training error likewise
    cause: Text = ""
    cpu: str = ""
    seed: int
    profile: str
    key: str  # of all that the trial depends on, bar its number
    mae: float | None = None
    r2: float | None = None
    balanced_accuracy: float | None = None
    macro_f1: float | None = None  # later metrics get their fields below the class
    cores_used: float | None = None  # the fit's CPU time over its wall time, unless about 1
    kernels: str | None = None
    solver: Text | None = None
    frames: Text | None = None  # of a failure: the calls in the method's own code
    sweep: dict[str, list[Any]] | None = None  # a grid's settings and their scores, by column
    method_version: str | None = None  # of its code and config; the same on every data set
    predictions_checksum: str | None = None
    search_metric: str | None = None  # what a search optimised
    search_folds: int | None = None
    passed_over: dict[str, str] | None = None  # why each of a search's failed settings failed
    # The searched parameters that changed no prediction; None where that was not looked into.
    no_effect: tuple[str, ...] | None = None
    format_version: int = FORMAT_VERSION
    data_version: str | None = None  # of the data set's values and split

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.ok and None in (self.score, self.fit_seconds, self.predict_seconds):
            raise ValueError("a finished trial needs a score and both times")
        return self

    @property
    def ok(self) -> bool:
        return self.status == "ok"

    @property
    def seconds(self) -> float:
        """The search, the final fit and the prediction together."""
        return sum(filter(None, [self.search_seconds, self.fit_seconds, self.predict_seconds]))

    @property
    def cell(self) -> CellId:
        return self.dataset, self.method

    @property
    def base_method(self) -> str:
        """Its method, without what a study changed: `mine` for `mine@C=1`.

        A label such as `kNN@5` has an @ of its own. Its version then starts with as many.
        """
        in_label = (self.method_version or "").count("@")
        return "@".join(self.method.split("@")[: 1 + in_label])

    @property
    def change(self) -> str:
        """What a study changed of its method, such as `C=1`; or "" for nothing."""
        return self.method.removeprefix(self.base_method).removeprefix("@")

    def of_version(self, method: str | None, data: str | None = None) -> Self:
        """Return it as a trial of these versions, which give it the same key. None changes none."""
        versions = {
            "method_version": method or self.method_version,
            "data_version": data or self.data_version,
        }
        if all(getattr(self, name) == version for name, version in versions.items()):
            return self
        return self.model_copy(update=versions | {"format_version": FORMAT_VERSION})

    def value(self, metric: str) -> float | None:
        """Return what it measured of a metric of its task."""
        return self.score if metric == self.metric else getattr(self, metric)


if not TYPE_CHECKING:  # each metric that has no field above gets one, after all the others
    _fields = dict.fromkeys(OTHER_METRICS, (float | None, None))
    Record = create_model("Record", __base__=Record, __module__=__name__, **_fields)


@dataclass(frozen=True)
class TrialSet:
    """The trials of one seed and one profile, by cell."""

    cells: dict[CellId, list[Record]]  # each in the order of its trials
    seed: int
    profile: str
    not_run: dict[str, str] = field(default_factory=dict)  # the reason, by data set
    environment: dict[str, Any] = field(default_factory=dict)

    def first(self, n_trials: int) -> "TrialSet":
        cells = {
            cell: [record for record in records if record.trial < n_trials]
            for cell, records in self.cells.items()
        }
        return replace(self, cells={cell: records for cell, records in cells.items() if records})

    @property
    def records(self) -> list[Record]:
        return [record for records in self.cells.values() for record in records]


def by_cell(records: Iterable[Record]) -> dict[CellId, list[Record]]:
    cells = defaultdict(list)
    for record in sorted(records, key=lambda record: record.trial):
        cells[record.cell].append(record)
    return dict(cells)


def without_revision(key: str) -> str:
    """Remove the suffix, such as r1, that a key gains when its scores move for no known cause."""
    return re.sub(r"r\d+$", "", key)


def require_known_format(version: object, path: Path) -> None:
    if str(version) not in _READABLE:
        raise UsageError(
            f"{path} has format version {version}, and this Pullback reads up to version "
            f"{FORMAT_VERSION}. It is left untouched: upgrade Pullback, or use another folder."
        )


def significant(value: float, digits: int) -> float:
    """Rounded, so that files hold no digits that are only noise."""
    return float(f"{value:.{digits}g}") if math.isfinite(value) else value


def write_trials(path: Path, records: Iterable[Record]) -> None:
    write_text(path, csv_text(trial_rows(records)))


def trial_rows(records: Iterable[Record]) -> list[list[object]]:
    rows: list[list[object]] = [list(Record.model_fields)]
    for record in sorted(records, key=lambda record: (record.cell, record.trial)):
        rows.append(
            [
                json.dumps(value) if name in _JSON_COLUMNS and value is not None else value
                for name, value in vars(record).items()
            ]
        )
    return rows


def _value(column: str, text: str) -> Any:
    if column in _JSON_COLUMNS:
        return json.loads(text)
    # Without the quote that kept a spreadsheet from taking it for a formula.
    return re.sub(r"^'(?=\s*[=+@-]|[\t\r])", "", text) if text[0] == "'" else text


def read_trials(path: Path) -> list[Record]:
    columns, rows = scan_rows(path.read_bytes(), path)
    return [parse_row(columns, fields, path, line) for line, _, fields in rows]


def scan_rows(content: bytes, path: Path) -> tuple[list[str], Iterator[tuple[int, str, list[str]]]]:
    """Return the names of the columns, and each row's line number, text and fields."""
    if content.startswith(b"dataset,"):  # format 3 let an exception's message bring in a NUL
        content = content.rstrip(b"\0").replace(b"\0", rb"\x00")
    lines = [f"{line}\n" for line in decode(content, path)[0].split("\n")]
    csv.field_size_limit(_LONGEST_FIELD)
    reader = csv.reader(lines)
    columns = next(reader)

    def rows() -> Iterator[tuple[int, str, list[str]]]:
        start = reader.line_num
        for fields in reader:
            end = reader.line_num  # a quoted field can span lines
            if fields:
                if len(fields) != len(columns) or "format_version" not in columns:
                    raise _damaged(path, end, "the row does not have the columns of a trial")
                yield end, "".join(lines[start:end]), fields
            start = end

    return columns, rows()


def parse_row(columns: list[str], fields: list[str], path: Path, line: int) -> Record:
    require_known_format(fields[columns.index("format_version")], path)
    try:
        row = zip(columns, fields, strict=True)
        return Record.model_validate({name: _value(name, text) for name, text in row if text})
    except ValidationError as error:
        cause = " ".join([*map(str, error.errors()[0]["loc"]), error.errors()[0]["msg"]])
    except ValueError as error:
        cause = str(error)
    raise _damaged(path, line, cause)


def _damaged(path: Path, line: int, cause: str) -> UsageError:
    return UsageError(
        f"{path}, line {line}: {cause}. Restore the file, or move it away and run the command "
        "that made it again."
    )
