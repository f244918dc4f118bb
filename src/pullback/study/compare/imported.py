"""Import scores that another program measured on the exported splits."""

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from ...config.base import Task
from ...config.metrics import MAIN_METRICS, other_metrics
from ...data.formats.detect import read_table
from ...data.formats.raw_file import RawFile
from ...data.formats.table import Hints
from ...data.infer.units import refuse_row_of_units
from ...errors import UsageError, did_you_mean
from ...store.records import Record
from ..events import Notice
from ..session import Session

COLUMNS = ("dataset", "method", "trial", "score")
_GAPS = ("", "na", "n/a", "nan", "#n/a")
_MOST_NAMED = 20
_NAME_THE_DATASET = "Each row needs the id of its data set, as `pullback list datasets` shows it."
ScoreRow = tuple[str, dict[str, str]]  # where it stands, and its cells by heading
TrialId = tuple[str, str, int]  # the data set, the method and the trial's number


def import_scores(
    paths: Sequence[Path], metrics: dict[Task, list[str]], session: Session
) -> list[Record]:
    """Read the files of `--scores` as trials. `metrics` has those to compare each task by."""
    rows = [row for path in paths for row in _read_rows(path, session)]
    _name_datasets(rows, session)
    places: dict[TrialId, str] = {}
    records, gaps = [], []
    for place, cells in rows:
        key = dataset, method, trial = _trial_id(place, cells)
        if key in places:
            raise UsageError(
                f"{place} repeats trial {trial} of {method} on {dataset}, which {places[key]} has."
            )
        places[key] = place
        task = session.catalog.datasets[dataset].task
        for wanted in metrics.get(task, ()):
            if wanted != MAIN_METRICS[task] and _plain(wanted) not in cells:
                raise UsageError(
                    f"{place} has no {wanted}: `score` is the {MAIN_METRICS[task]}, so add that "
                    "column."
                )
        scores = _scores(place, cells, task)
        if scores["score"] is None:
            gaps.append(place)
        else:
            records.append(_record(key, scores, task, session))
    if not records:
        raise UsageError(f"There is no score in {', '.join(map(str, paths))}.")
    if gaps:
        session.note(Notice(f"Left out for want of a score: {len(gaps)} rows, from {gaps[0]}."))
    _warn_of_unscaled_errors(records, session)
    records = _counted_from_zero(records, places, session)
    for record in records:
        most = session.catalog.datasets[record.dataset].split.most_trials
        if most and record.trial >= most:
            raise UsageError(
                f"{record.method} has more trials on {record.dataset} than its {most} splits. "
                f"Score it on the splits that `pullback export {record.dataset}` writes."
            )
    return records


def _trial_id(place: str, cells: dict[str, str]) -> TrialId:
    trial = _number(place, cells, "trial")
    if not cells["method"] or trial is None or trial < 0 or trial % 1:
        raise UsageError(f"{place} needs a method, and a trial that is a whole number.")
    return cells["dataset"], cells["method"], int(trial)


def _record(key: TrialId, scores: dict[str, float | None], task: Task, session: Session) -> Record:
    dataset, method, trial = key
    return Record.model_validate(
        {
            "dataset": dataset,
            "method": method,
            "trial": trial,
            "seed": session.options.seed,
            "profile": session.options.profile,
            "status": "ok",
            "key": "imported",
            "fit_seconds": 0,
            "predict_seconds": 0,
            "metric": MAIN_METRICS[task],
            **scores,
        }
    )


def _warn_of_unscaled_errors(records: list[Record], session: Session) -> None:
    for record in records:
        if record.metric == "rmse" and (record.score or 0) > 1:
            warning = (
                f"Warning: {record.method} has an RMSE of {record.score:g} on {record.dataset}. "
                "It must be that of the exported y, which lies in [0, 1]."
            )
            session.note(Notice(warning))
            return


def _read_rows(path: Path, session: Session) -> Iterator[ScoreRow]:
    source = RawFile(path, session.fetcher.settings.max_bytes)
    table = read_table(source, Hints(header=True, heading="method", verbatim=("method",)))
    headings = [_plain(name) for name in table.names]
    lacking = [name for name in COLUMNS if name not in headings]
    if lacking:
        raise UsageError(
            f"{path} has no column {', '.join(lacking)}. Its first line must name the columns "
            f"{', '.join(COLUMNS)}; it has {', '.join(table.names)[:200]}."
        )
    for name in COLUMNS:
        if headings.count(name) > 1:
            raise UsageError(f"{path} has {headings.count(name)} columns named '{name}'.")
    refuse_row_of_units(table, table.columns)
    columns = [column.spelt().tolist() for column in table.columns]
    if not any(columns[headings.index("dataset")]):
        raise UsageError(f"{path}: the column 'dataset' is empty. {_NAME_THE_DATASET}")
    for at, cells in enumerate(zip(*columns, strict=True)):
        yield table.place(at), dict(zip(headings, cells, strict=True))


def _plain(name: object) -> str:
    return re.sub(r"[\W_]", "", str(name).casefold())


def _name_datasets(rows: Sequence[ScoreRow], session: Session) -> None:
    """Replace labels, other spellings and the names of exported files by the data sets' ids."""
    registry = session.catalog.datasets
    ids = {_plain(registry[name].label): name for name in registry}
    ids |= {_plain(name): name for name in registry}
    unknown: dict[str, str] = {}
    for place, cells in rows:
        given = cells["dataset"]
        if not given:
            raise UsageError(f"{place}: the column 'dataset' is empty. {_NAME_THE_DATASET}")
        name = given if given in registry else ids.get(_plain(re.sub(r"\.(mat|npz)$", "", given)))
        if name:
            cells["dataset"] = name
        elif given not in unknown and len(unknown) < _MOST_NAMED:
            hint = did_you_mean(given, registry)
            unknown[given] = f"{place}: there is no data set '{given:.100}'. {hint}"
    if unknown:
        raise UsageError("\n".join(unknown.values()))


def _number(place: str, cells: dict[str, str], name: str) -> float | None:
    text = cells.get(_plain(name), "")
    if text.casefold() in _GAPS:
        return None
    if text.endswith("%"):
        raise UsageError(f"{place}: the {name} {text} is in per cent. Give it from 0 to 1.")
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise UsageError(f"{place}: the {name} '{text:.60}' is not a finite number.")
    return value


def _scores(place: str, cells: dict[str, str], task: Task) -> dict[str, float | None]:
    scores = {name: _number(place, cells, name) for name in ("score", *other_metrics(task))}
    for name, value in scores.items():
        what = f"{place}: the {MAIN_METRICS[task] if name == 'score' else name} {value}"
        if value is not None and value > 1 and task == "classification":
            raise UsageError(f"{what} seems to be in per cent. Give it from 0 to 1.")
        if value is not None and value < 0 and name != "r2":
            raise UsageError(f"{what} is negative.")
    return scores


def _counted_from_zero(
    records: list[Record], places: dict[TrialId, str], session: Session
) -> list[Record]:
    """Renumber from 0 the trials of each method that counts from 1, as MATLAB does."""
    first: dict[str, int] = {}
    for _, method, trial in places:
        first[method] = min(trial, first.get(method, trial))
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
