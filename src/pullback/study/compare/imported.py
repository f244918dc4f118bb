"""Scores that another program measured on the exported splits."""

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ...config.base import METRICS, OTHER_METRICS, Metric, Task
from ...data.formats.detect import read_table
from ...data.formats.raw_file import RawFile
from ...data.formats.table import Hints, RawColumn
from ...errors import UsageError, did_you_mean
from ...store.records import Record
from ..events import Notice
from ..session import Session

COLUMNS = ("dataset", "method", "trial", "score")
_GAPS = ("", "na", "n/a", "nan", "#n/a")
Row = tuple[str, dict[str, str]]  # where it stands, and its cells by heading


def import_scores(
    paths: Sequence[Path], metrics: dict[Task, Metric], session: Session
) -> list[Record]:
    rows = [row for path in paths for row in _rows(path, session)]
    _name_datasets(rows, session)
    seen: dict[tuple[str, str, int], str] = {}
    records, gaps = [], []
    for place, cells in rows:
        dataset, method, trial = cells["dataset"], cells["method"], _number(place, cells, "trial")
        if not method or trial is None or trial < 0 or trial % 1:
            raise UsageError(f"{place} needs a method, and a trial that is a whole number.")
        if first := seen.get(key := (dataset, method, int(trial))):
            raise UsageError(
                f"{place} repeats trial {key[2]} of {method} on {dataset}, which {first} has."
            )
        seen[key], task = place, session.catalog.datasets[dataset].task
        if (wanted := metrics.get(task)) in OTHER_METRICS[task] and _plain(wanted) not in cells:
            raise UsageError(
                f"{place} has no {wanted}: `score` is the {METRICS[task]}, so add that column."
            )
        if (scores := _scores(place, cells, task))["score"] is None:
            gaps.append(place)
            continue
        options = session.options
        known = dict(zip(COLUMNS, key, strict=False), seed=options.seed, profile=options.profile)
        untimed = {"status": "ok", "key": "imported", "fit_seconds": 0, "predict_seconds": 0}
        records.append(Record.model_validate(known | untimed | scores | {"metric": METRICS[task]}))
    if not records:
        raise UsageError(f"There is no score in {', '.join(map(str, paths))}.")
    if gaps:
        session.note(Notice(f"Left out for want of a score: {len(gaps)} rows, from {gaps[0]}."))
    if large := [r for r in records if r.metric == "rmse" and (r.score or 0) > 1]:
        session.note(
            Notice(
                f"Warning: {large[0].method} has an RMSE of {large[0].score:g} on "
                f"{large[0].dataset}. It must be that of the exported y, which lies in [0, 1]."
            )
        )
    return _counted_from_zero(records, seen, session)


def _rows(path: Path, session: Session) -> Iterator[Row]:
    source = RawFile(path, session.fetcher.settings.max_bytes)
    table = read_table(source, Hints(header=True, heading="method", verbatim=("method",)))
    headings = [_plain(name) for name in table.names]
    if lacking := [name for name in COLUMNS if name not in headings]:
        raise UsageError(
            f"{path} has no column {', '.join(lacking)}. Its first line must name the columns "
            f"{', '.join(COLUMNS)}; it has {', '.join(table.names)[:200]}."
        )
    for at, cells in enumerate(zip(*map(_texts, table.columns), strict=True)):
        yield table.place(at), dict(zip(headings, cells, strict=True))


def _texts(column: RawColumn) -> list[str]:
    values: list[Any] = column.values.tolist()
    if column.levels is None:
        return ["" if value != value else repr(value) for value in values]
    return [column.levels[code].strip() if code >= 0 else "" for code in values]


def _plain(name: object) -> str:
    return re.sub(r"[\W_]", "", str(name).casefold())


def _name_datasets(rows: Sequence[Row], session: Session) -> None:
    """Puts ids for labels, other spellings and the names of exported files."""
    registry = session.catalog.datasets
    ids = {_plain(registry[name].label): name for name in registry} | {
        _plain(n): n for n in registry
    }
    unknown: dict[str, str] = {}
    for place, cells in rows:
        if (given := cells["dataset"]) in registry:
            continue
        if name := ids.get(_plain(re.sub(r"\.(mat|npz)$", "", given))):
            cells["dataset"] = name
        elif given not in unknown:
            unknown[given] = (
                f"{place}: there is no data set '{given}'. {did_you_mean(given, registry)}"
            )
    if unknown:
        raise UsageError("\n".join(list(unknown.values())[:20]))


def _number(place: str, cells: dict[str, str], name: str) -> float | None:
    if (text := cells.get(_plain(name), "")).casefold() in _GAPS:
        return None
    if text.endswith("%"):
        raise UsageError(f"{place}: the {name} {text} is in per cent. Give it from 0 to 1.")
    try:
        if math.isfinite(value := float(text.replace(",", "."))):
            return value
    except ValueError:
        pass
    raise UsageError(f"{place}: the {name} '{text}' is not a finite number.")


def _scores(place: str, cells: dict[str, str], task: Task) -> dict[str, float | None]:
    scores = {name: _number(place, cells, name) for name in ("score", *OTHER_METRICS[task])}
    for name, value in scores.items():
        what = f"{place}: the {METRICS[task] if name == 'score' else name} {value}"
        if value is not None and value > 1 and task == "classification":
            raise UsageError(f"{what} seems to be in per cent. Give it from 0 to 1.")
        if value is not None and value < 0 and name != "r2":
            raise UsageError(f"{what} is negative.")
    return scores


def _counted_from_zero(
    records: list[Record], places: dict[tuple[str, str, int], str], session: Session
) -> list[Record]:
    """A method's trials count from 1, as MATLAB's rows do, unless it has a trial 0."""
    first = {}
    for _, method, trial in sorted(places, key=lambda key: -key[2]):
        first[method] = trial
    for method, trial in first.items():
        if trial > 1:
            raise UsageError(
                f"The trials of {method} start at {trial}, so it is not clear which splits they "
                "had. Include the first trial, numbered 0 or 1, if need be with no score."
            )
        if trial:
            session.note(
                Notice(f"{method} has no trial 0, so its trial 1 is taken to be the first split.")
            )
    return [r.model_copy(update={"trial": r.trial - first[r.method]}) for r in records]
