"""Import scores that another program measured on the exported splits."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path

from ...config.base import Task
from ...config.catalog import Catalog
from ...config.metrics import MAIN_METRICS, other_metrics
from ...data.formats.detect import read_table
from ...data.formats.layout import refuse_row_of_units
from ...data.formats.raw_file import RawFile
from ...data.formats.table import Hints
from ...errors import UsageError, did_you_mean, first_few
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
    paths: Sequence[Path], asked: Sequence[str], metrics: dict[Task, list[str]], session: Session
) -> list[Record]:
    """Read the files of `--scores` as trials.

    `asked` has the data sets that the user named, if any, and `metrics` each task's metrics.
    """
    rows = [row for path in paths for row in _read_rows(path, session)]
    rows = _with_dataset_ids(rows, asked, session.catalog)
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
        where = f" on {first_few(asked)}" if asked else ""
        raise UsageError(f"There is no score{where} in {', '.join(map(str, paths))}.")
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
    columns = [column.texts().tolist() for column in table.columns]
    if not any(columns[headings.index("dataset")]):
        raise UsageError(f"{path}: the column 'dataset' is empty. {_NAME_THE_DATASET}")
    for at, cells in enumerate(zip(*columns, strict=True)):
        yield table.place(at), dict(zip(headings, cells, strict=True))


def _plain(name: object) -> str:
    return re.sub(r"[\W_]", "", str(name).casefold())


def _with_dataset_ids(
    rows: Sequence[ScoreRow], asked: Sequence[str], catalog: Catalog
) -> list[ScoreRow]:
    """Give each row its data set's id. Drop the rows of sets that were not asked for.

    If none was, the names are those of the single sets, unless some name is not, or what would be
    an RMSE looks like an accuracy. Then they are those of any set.
    """
    registry = catalog.datasets
    places: dict[str, str] = {}
    names_by_method: dict[str, set[str]] = {}
    for place, cells in rows:
        places.setdefault(cells["dataset"], place)
        names_by_method.setdefault(cells["method"], set()).add(cells["dataset"])
    meanings = _meanings(places, asked or list(registry), catalog)
    # On targets in [0, 1] even a constant has an RMSE of at most 0.5.
    like_accuracy = any(
        registry[dataset].task == "regression" and 0.5 < (_number(place, cells, "score") or 0) <= 1
        for place, cells in rows
        for dataset in meanings[cells["dataset"]]
    )
    if like_accuracy or not all(meanings.values()):
        anywhere = _meanings(places, [*registry, *registry.spelt_out(catalog.collections)], catalog)
        _require_known({name: places[name] for name in places if not anywhere[name]}, catalog)
        meanings = meanings if asked else anywhere
    ids = {
        (method, name): _the_one_meant(name, names, meanings, places[name])
        for method, names in names_by_method.items()
        for name in names
    }
    named = [(place, cells, ids[cells["method"], cells["dataset"]]) for place, cells in rows]
    return [(place, cells | {"dataset": dataset}) for place, cells, dataset in named if dataset]


def _meanings(
    names: Iterable[str], datasets: Sequence[str], catalog: Catalog
) -> dict[str, set[str]]:
    """Return the data sets of which each name is the id, the label or the exported file."""
    by_spelling: dict[str, set[str]] = {}
    for dataset in datasets:
        for spelling in (dataset, catalog.datasets[dataset].label):
            by_spelling.setdefault(_stem(spelling), set()).add(dataset)
    return {name: by_spelling.get(_stem(name), set()) for name in names}


def _stem(name: str) -> str:
    return _plain(re.sub(r"\.(mat|npz)$", "", name))


def _the_one_meant(name: str, names: set[str], meanings: dict[str, set[str]], place: str) -> str:
    """Return the data set that one of a method's names means, or "" for none of those asked for.

    Beside `uci-wine`, the name `wine` can't mean that set too, though it is its label.
    """
    taken = {other for other in names - {name} if meanings[other] == {other}}
    candidates = sorted(meanings[name] - taken)
    if len(candidates) > 1:
        raise UsageError(
            f"{place}: '{name}' could mean {' or '.join(candidates)}. Ask for only one of them "
            "with --datasets, or give each its id in the file."
        )
    return candidates[0] if candidates else ""


def _require_known(unknown: dict[str, str], catalog: Catalog) -> None:
    """Refuse the names that no data set has. `unknown` says where each first stands."""
    if "" in unknown:
        raise UsageError(f"{unknown['']}: the column 'dataset' is empty. {_NAME_THE_DATASET}")
    lines = [
        f"{place}: there is no data set '{name:.100}'. {did_you_mean(name, catalog.datasets)}"
        for name, place in islice(unknown.items(), _MOST_NAMED)
    ]
    if lines:
        raise UsageError("\n".join(lines))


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
