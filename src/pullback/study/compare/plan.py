"""The first stage of a comparison: who meets whom, on what, and where each score comes from."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from itertools import product

from ...config.base import Task
from ...config.metrics import METRICS, metric_named
from ...data.dataset import open_arrays
from ...errors import UsageError
from ...report.render.numbers import counted
from ...run.cell import Cell
from ...run.plan import Request
from ...store.records import CellId, Record, by_cell
from ...store.table import published_table
from ..events import Notice
from ..options import CompareOptions
from ..selection import dataset_ids
from ..session import Session
from .checksums import checksums_of, require_same_files
from .count import Lineup
from .entries import Entries
from .memory import too_large
from .methods import add_method, register_methods, register_rivals
from .parts import design_studies, noise_requests
from .published import Published, find_published, is_slow
from .recording import experiment_text
from .results import FrontMatter
from .roster import Roster

NOT_PUBLISHED = "it is slow, and no published trial has these settings; --retrain trains it"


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
    options, metrics = entries.options, _metrics(entries.options.metric)
    roster, n_trials = _roster(entries, metrics, session)
    rivals, imported = list(roster.rivals.tasks), roster.imported
    main = roster.cells(roster.datasets, [*roster.new_methods, *rivals])
    designs, changed = design_studies(entries.studies, roster, n_trials, session)

    plain = [cell for cell in dict.fromkeys(main + designs.plain_cells) if cell not in imported]
    requests = [Request(cell, *cell, n_trials) for cell in plain] + changed
    cells = _with_metrics(session.plan(requests), metrics, set(main))
    theirs = [cells[cell] for cell in plain if cell[1] in rivals]
    candidates = [] if options.retrain else theirs
    published = find_published(candidates, published_table(), n_trials, session)
    absent = dict.fromkeys(
        product(roster.datasets, roster.from_file), "the file has no scores for it"
    )
    for cell in candidates:
        if cell.id not in published.cells and is_slow(cell, session.catalog):
            absent[cell.id] = NOT_PUBLISHED
    # A published rival is still trained where it meets noise.
    spared = {*absent, *set(published.cells).difference(designs.plain_cells)}
    absent |= too_large([cell for cell in theirs if cell.id not in spared], session)
    designs = designs.without(absent)
    cells |= _with_metrics(session.plan(noise_requests(designs.noise, n_trials)), metrics, ())

    to_train = [cell for cell in cells if cell not in published.cells and cell not in absent]
    experiment = experiment_text(entries, roster, designs, session)
    lineup = Lineup(
        cells=main,
        methods=roster.new_methods,
        rivals=rivals,
        rivals_named=entries.against is not None,
        metrics=metrics,
        studies=designs,
        front=FrontMatter(entries.title, entries.description, experiment, _n_classes(session)),
    )
    return Plan(lineup, cells, to_train, published, imported, absent, options.time_rivals)


def _with_metrics(
    cells: Sequence[Cell], metrics: dict[Task, list[str]], main: Container[CellId]
) -> dict[CellId, Cell]:
    """Ask the main comparison's cells for every metric, and those of a study for the first."""
    asked = {}
    for cell in cells:
        names = metrics.get(cell.task, [])
        asked[cell.id] = replace(cell, metrics=tuple(names if cell.id in main else names[:1]))
    return asked


def _roster(
    entries: Entries, metrics: dict[Task, list[str]], session: Session
) -> tuple[Roster, int]:
    """Return the methods and the data sets of the main comparison, and the number of trials."""
    catalog, named = session.catalog, session.options.datasets
    trained = register_methods(entries.methods, session)
    datasets = dataset_ids(named, catalog)
    own_data = session.add_own_files(entries.files, entries.arrays)
    datasets += own_data
    imported, n_trials = _import(entries.options, trained, datasets, metrics, session)
    checksums = checksums_of(own_data, entries.options.scores, session)
    require_same_files(entries.checksums, checksums)
    from_file = list(dict.fromkeys(method for _, method in imported))
    rivals = register_rivals(entries.against, trained, from_file, session)
    limit = datasets if entries.narrowed else None
    roster = Roster(session, trained, imported, rivals, own_data, checksums, limit)
    if not roster.new_methods:
        raise UsageError(
            "Give `methods`: the ids of the methods to compare."
            if entries.source
            else "Name the method to compare, as in `pullback compare mine`, or give --scores. "
            "`pullback new baseline mine` writes one to start from."
        )
    if not datasets and imported:
        datasets = catalog.datasets.among(dataset for dataset, _ in imported)
    elif not datasets:  # the paper's sets; a collection's are not among those listed
        published = {dataset for dataset, _ in published_table().cells}
        datasets = [name for name in catalog.datasets if name in published]
    able = roster.able(datasets, named, roster.new_methods)
    _require_used(metrics, rivals.named, able, session)
    roster.datasets = list(filter(session.planner.has_data, able))
    if not roster.datasets:
        raise session.nothing_to_run()
    return roster, n_trials


def _n_classes(session: Session) -> dict[str, int]:
    datasets = {name: open_arrays(data.folder) for name, data in session.planner.prepared.items()}
    return {name: len(d.classes) for name, d in datasets.items() if d.task == "classification"}


def _metrics(names: Sequence[str]) -> dict[Task, list[str]]:
    """Return the metrics that `names` gives each task, in their order."""
    by_task: dict[Task, list[str]] = {}
    try:
        for name in dict.fromkeys(map(metric_named, names)):
            by_task.setdefault(METRICS[name].task, []).append(name)
    except ValueError as error:
        raise UsageError(str(error)) from None
    return by_task


def _import(
    options: CompareOptions,
    trained: Sequence[str],
    datasets: Sequence[str],
    metrics: dict[Task, list[str]],
    session: Session,
) -> tuple[dict[CellId, list[Record]], int]:
    """Return the scores of --scores, and the number of trials, which they may settle.

    Their methods join the catalog, in the place of any of the same name.
    """
    n_trials = session.n_trials
    if not options.scores:
        return {}, n_trials
    from .imported import import_scores  # pandas is slow to import

    records = import_scores(options.scores, datasets, metrics, session)
    for method in {record.method for record in records}:
        if method in trained:
            raise UsageError(f"'{method}' is both imported and to be trained: rename one of them.")
        tasks = {session.catalog.datasets[r.dataset].task for r in records if r.method == method}
        add_method(method, tasks, session)
    if not (trained or session.options.trials):
        n_trials = 1 + max(record.trial for record in records)
        splits = (session.catalog.datasets[record.dataset].split for record in records)
        if any(n_trials < split.n_trials(session.n_trials) for split in splits):
            first = counted(n_trials, "trial")
            session.note(Notice(f"Every method is scored on {first}, as the imported scores are."))
    kept = by_cell(record for record in records if record.trial < n_trials)
    return {record.cell: kept[record.cell] for record in records if record.cell in kept}, n_trials


def _require_used(
    metrics: dict[Task, list[str]], rivals: Sequence[str], datasets: Sequence[str], session: Session
) -> None:
    """Refuse a metric or a rival that suits none of the data sets."""
    tasks = {session.catalog.datasets[name].task for name in datasets}
    for task in set(metrics) - tasks:
        raise UsageError(
            f"{metrics[task][0]} is a metric of {task}, and no data set here is of that."
        )
    for name in rivals:
        if not any(map(session.catalog.methods[name].does, tasks)):
            raise UsageError(f"The rival '{name}' can't do {tasks.pop()}.")
