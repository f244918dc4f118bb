"""New methods against the built-in ones, whose published trials spare the training."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

from ...config.base import METRICS, OTHER_METRICS, Metric, Task
from ...errors import UsageError, did_you_mean
from ...run.plan import Request
from ...store.records import CellId, Record
from ...store.table import published_folder, read_table
from ...store.trial_set import by_cell
from ..events import Progress
from ..file_options import FileOptions
from ..options import CompareOptions, RunOptions
from ..selection import dataset_ids
from ..session import Session
from .count import Comparison, Lineup, Scores, count
from .methods import add_method, enter
from .rivals import Rivals, find_rivals


def compare(
    methods: Any,
    wishes: CompareOptions,
    options: RunOptions,
    own: FileOptions,
    progress: Progress,
    arrays: Mapping[str, Any] | None = None,
) -> Comparison:
    session, metrics = Session(options, progress), _metrics(wishes.metric)
    catalog, published = session.catalog, read_table(published_folder())
    trained = enter(methods, session)
    if both := [method for method in trained if method in wishes.against]:
        raise UsageError(f"'{both[0]}' is both a method to compare and one of its rivals.")
    datasets = dataset_ids(options.datasets, catalog) + session.add_own_files(own, arrays)
    imported = _imported(wishes, trained, metrics, session)
    from_file = list(dict.fromkeys(method for _, method in imported))
    if not (entrants := trained + [m for m in from_file if m not in wishes.against]):
        raise UsageError(
            "Name the method to compare, as in `pullback compare mine`, or give --scores. "
            "`pullback new baseline mine` writes one to start from."
        )
    rivals = [catalog.methods[name].id for name in wishes.against] or [
        name for name in catalog.methods.built_in if name not in entrants
    ]

    def can_do(cell: CellId) -> bool:
        if cell[1] in from_file:
            return cell in imported
        return catalog.methods[cell[1]].does(catalog.datasets[cell[0]].task)

    usual = {d for d, _ in (imported or published.cells)}
    datasets = datasets or [name for name in catalog.datasets if name in usual]
    for name in [name for name in datasets if not any(can_do((name, m)) for m in entrants)]:
        datasets.remove(name)
        if name in options.datasets or not datasets:
            task = catalog.datasets[name].task
            lack = f"can't do {task}" if trained else "has no scores there"
            raise UsageError(f"{name} is a {task} set, and {', '.join(entrants)} {lack}.")
    _require_used(metrics, wishes.against, datasets, session)
    if not (datasets := list(filter(session.planner.has_data, datasets))):
        raise session.nothing_to_run()

    cells = list(filter(can_do, product(datasets, [*entrants, *rivals])))
    theirs = [cell for cell in cells if cell[1] in rivals and cell not in imported]
    with session.same_workers():
        found = (
            Rivals(to_train=theirs) if wishes.retrain else find_rivals(theirs, published, session)
        )
        wanted = [cell for cell in cells if cell[1] in trained] + found.to_train
        here = session.run([Request(cell, *cell, session.n_trials) for cell in wanted])

    scores = Scores(
        here=here,
        published=found.published,
        imported=imported,
        absent=found.absent
        | dict.fromkeys(product(datasets, from_file), "the file has no scores for it"),
    )
    lineup = Lineup(cells, entrants, rivals, bool(wishes.against), metrics)
    return session.finish(count(lineup, scores, catalog))


def _metrics(names: Sequence[str]) -> dict[Task, Metric]:
    known = {m: task for task in METRICS for m in (METRICS[task], *OTHER_METRICS[task])}
    chosen: dict[Task, Metric] = {}
    for name in names:
        if not (metric := next((m for m in known if m == name.lower().replace("-", "_")), None)):
            raise UsageError(f"There is no metric '{name}'. {did_you_mean(name, known)}")
        if chosen.setdefault(known[metric], metric) != metric:
            raise UsageError(f"--metric takes one metric for {known[metric]}, not two.")
    return chosen


def _imported(
    wishes: CompareOptions, trained: Sequence[str], metrics: dict[Task, Metric], session: Session
) -> dict[CellId, list[Record]]:
    """Their methods join the catalog, in the place of any of the same name."""
    if not wishes.scores:
        return {}
    from .imported import import_scores  # pandas is slow to import

    records = import_scores(wishes.scores, metrics, session)
    for method in {record.method for record in records}:
        if method in trained:
            raise UsageError(f"'{method}' is both imported and to be trained: rename one of them.")
        tasks = {session.catalog.datasets[r.dataset].task for r in records if r.method == method}
        add_method(method, tasks, session)
    if not (trained or session.options.trials):
        session.n_trials = 1 + max(record.trial for record in records)
    kept = by_cell(record for record in records if record.trial < session.n_trials)
    return {record.cell: kept[record.cell] for record in records if record.cell in kept}


def _require_used(
    metrics: dict[Task, Metric], against: Sequence[str], datasets: Sequence[str], session: Session
) -> None:
    tasks = {session.catalog.datasets[name].task for name in datasets}
    for task in set(metrics) - tasks:
        raise UsageError(f"{metrics[task]} is a metric of {task}, and no data set here is of that.")
    for name in against:
        if not any(map(session.catalog.methods[name].does, tasks)):
            raise UsageError(f"The rival '{name}' can't do {tasks.pop()}.")
