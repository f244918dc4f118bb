"""The first stage of a comparison: who meets whom, on what, and where each score comes from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from ...config.base import METRICS, OTHER_METRICS, Metric, Task
from ...errors import UsageError, did_you_mean
from ...run.cell import Cell
from ...run.plan import Request
from ...store.records import CellId, Record, by_cell
from ...store.table import published_folder, read_table
from ..file_options import FileOptions
from ..options import CompareOptions
from ..selection import dataset_ids
from ..session import Session
from .count import Lineup
from .methods import add_method, register_methods, register_rivals
from .published import Published, find_published, is_slow
from .vary import parse_vary, variation_requests

NOT_PUBLISHED = "it is slow, and no published trial has these settings; --retrain trains it"


@dataclass(frozen=True)
class Entries:
    """What the user gave to be compared. Python can give the last three as objects."""

    methods: Any
    options: CompareOptions
    files: FileOptions
    arrays: Mapping[str, Any] = field(default_factory=dict)  # (X, y) by name
    against: Any = None  # in place of `options.against`
    vary: Any = None  # in place of `options.vary`


@dataclass(frozen=True)
class Plan:
    """All that is decided before any training."""

    lineup: Lineup
    cells: dict[CellId, Cell]  # all that could be trained
    to_train: list[CellId]
    published: Published
    imported: dict[CellId, list[Record]]
    absent: dict[CellId, str]  # why a cell will have no scores
    time_rivals: bool


def plan_comparison(entries: Entries, session: Session) -> Plan:
    """Put the user's methods and data in the catalog, and plan every cell."""
    options, catalog = entries.options, session.catalog
    metrics = _metrics(options.metric)
    grid = parse_vary(options.vary if entries.vary is None else entries.vary)
    reference = read_table(published_folder())
    trained = register_methods(entries.methods, session)
    datasets = dataset_ids(session.options.datasets, catalog)
    datasets += session.add_own_files(entries.files, entries.arrays)
    imported, n_trials = _import(options, trained, metrics, session)
    from_file = list(dict.fromkeys(method for _, method in imported))

    against = (options.against or None) if entries.against is None else entries.against
    rivals = register_rivals(against, trained, from_file, session)
    methods = trained + [method for method in from_file if method not in rivals.named]
    if not methods:
        raise UsageError(
            "Name the method to compare, as in `pullback compare mine`, or give --scores. "
            "`pullback new baseline mine` writes one to start from."
        )

    def takes_part(cell: CellId) -> bool:
        dataset, method = cell
        task = catalog.datasets[dataset].task
        if method in from_file:
            return cell in imported
        is_in = method in trained or task in rivals.tasks[method]
        return is_in and catalog.methods[method].does(task)

    usual = {dataset for dataset, _ in imported or reference.cells}
    datasets = datasets or [name for name in catalog.datasets if name in usual]
    able = [name for name in datasets if any(takes_part((name, method)) for method in methods)]
    _require_able(datasets, able, methods, bool(trained), session)
    _require_used(metrics, rivals.named, able, session)
    datasets = list(filter(session.planner.has_data, able))
    if not datasets:
        raise session.nothing_to_run()

    ids = list(filter(takes_part, product(datasets, [*methods, *rivals.tasks])))
    ours = [cell for cell in ids if cell[1] in trained]
    theirs = [cell for cell in ids if cell[1] in rivals.tasks and cell not in imported]
    variations, varied = variation_requests(grid, ours, n_trials, session)
    requests = [Request(cell, *cell, n_trials) for cell in ours + theirs] + varied
    cells = {cell.id: cell for cell in session.plan(requests)}

    candidates = [] if options.retrain else [cells[cell] for cell in theirs]
    published = find_published(candidates, reference, n_trials, session)
    absent = dict.fromkeys(product(datasets, from_file), "the file has no scores for it")
    for cell in candidates:
        if cell.id not in published.cells and is_slow(cell, catalog):
            absent[cell.id] = NOT_PUBLISHED
    to_train = [cell for cell in cells if cell not in published.cells and cell not in absent]
    lineup = Lineup(ids, methods, list(rivals.tasks), against is not None, metrics, variations)
    return Plan(lineup, cells, to_train, published, imported, absent, options.time_rivals)


def _metrics(names: Sequence[str]) -> dict[Task, Metric]:
    """Return the metric that `names` gives each task."""
    tasks = {metric: task for task in METRICS for metric in (METRICS[task], *OTHER_METRICS[task])}
    chosen: dict[Task, Metric] = {}
    for name in names:
        metric = next((known for known in tasks if known == name.lower().replace("-", "_")), None)
        if metric is None:
            raise UsageError(f"There is no metric '{name}'. {did_you_mean(name, tasks)}")
        if chosen.setdefault(tasks[metric], metric) != metric:
            raise UsageError(f"--metric takes one metric for {tasks[metric]}, not two.")
    return chosen


def _import(
    options: CompareOptions, trained: Sequence[str], metrics: dict[Task, Metric], session: Session
) -> tuple[dict[CellId, list[Record]], int]:
    """Return the scores of --scores, and the number of trials, which they may settle.

    Their methods join the catalog, in the place of any of the same name.
    """
    n_trials = session.n_trials
    if not options.scores:
        return {}, n_trials
    from .imported import import_scores  # pandas is slow to import

    records = import_scores(options.scores, metrics, session)
    for method in {record.method for record in records}:
        if method in trained:
            raise UsageError(f"'{method}' is both imported and to be trained: rename one of them.")
        tasks = {session.catalog.datasets[r.dataset].task for r in records if r.method == method}
        add_method(method, tasks, session)
    if not (trained or session.options.trials):
        n_trials = 1 + max(record.trial for record in records)
    kept = by_cell(record for record in records if record.trial < n_trials)
    return {record.cell: kept[record.cell] for record in records if record.cell in kept}, n_trials


def _require_able(
    datasets: list[str], able: list[str], methods: list[str], trained: bool, session: Session
) -> None:
    """Refuse a data set that no new method can do, if it was named or no other is left."""
    for name in datasets:
        if name not in able and (name in session.options.datasets or not able):
            task = session.catalog.datasets[name].task
            lack = f"can't do {task}" if trained else "has no scores there"
            raise UsageError(f"{name} is a {task} set, and {', '.join(methods)} {lack}.")


def _require_used(
    metrics: dict[Task, Metric], rivals: Sequence[str], datasets: Sequence[str], session: Session
) -> None:
    """Refuse a metric or a rival that suits none of the data sets."""
    tasks = {session.catalog.datasets[name].task for name in datasets}
    for task in set(metrics) - tasks:
        raise UsageError(f"{metrics[task]} is a metric of {task}, and no data set here is of that.")
    for name in rivals:
        if not any(map(session.catalog.methods[name].does, tasks)):
            raise UsageError(f"The rival '{name}' can't do {tasks.pop()}.")
