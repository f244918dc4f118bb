"""The first stage of a comparison: from what was asked for to a plan."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from ...config.base import Task
from ...config.metrics import METRICS, metric_named
from ...errors import UsageError
from ...report.render.numbers import counted
from ...run.plan import Request
from ...store.records import CellId, Record, by_cell
from ...store.table import published_table
from ..events import Notice
from ..options import CompareOptions
from ..selection import dataset_ids
from ..session import Session
from .eligibility import check_eligibility
from .methods import add_method, register_methods, register_rivals
from .plan import Plan
from .published import find_published, is_slow
from .recording import checksums_of, require_same_files
from .request import CompareRequest
from .studies import changed_cells, plan_studies

NOT_PUBLISHED = "it is slow, and no published trial has these settings; --retrain trains it"


def plan_comparison(request: CompareRequest, session: Session) -> Plan:
    """Put the user's methods and data in the catalog, and plan every cell."""
    plan = _methods_and_datasets(request, session)
    plan.studies = plan_studies(request.studies, plan)
    in_studies = [cell for study in plan.studies for cell in study.plain_cells]
    plain = [c for c in dict.fromkeys(plan.main_cells + in_studies) if c not in plan.imported]
    requests = [Request(cell, *cell, plan.n_trials) for cell in plain]
    variants = [r for r in changed_cells(plan) if r.seeded_as or r.method in plan.trained]
    _add_cells(plan, requests + variants)

    of_rivals = [cell for cell in plain if cell[1] in plan.rivals.tasks]
    candidates = [] if request.options.retrain else [plan.cells[cell] for cell in of_rivals]
    plan.published = find_published(candidates, plan.n_trials, session)
    no_scores = product(plan.datasets, plan.imported_methods)
    plan.absent = dict.fromkeys(no_scores, "the file has no scores for it")
    for cell in candidates:
        if cell.id not in plan.published and is_slow(cell, session.catalog):
            plan.absent[cell.id] = NOT_PUBLISHED

    # A published rival is still trained where a study changes it.
    spared = {*plan.absent, *set(plan.published).difference(in_studies)}
    plan.cells, left_out = check_eligibility(plan.cells, set(of_rivals), spared, session)
    plan.absent |= left_out
    plan.studies = [study.without(plan.absent) for study in plan.studies]
    _add_cells(plan, [r for r in changed_cells(plan) if r.id not in plan.cells])
    return plan


def _add_cells(plan: Plan, requests: Sequence[Request]) -> None:
    """Plan cells. Those of the main comparison get every metric, and the others the first."""
    main = set(plan.main_cells)
    for cell in plan.session.plan(requests):
        names = plan.metrics.get(cell.task, [])
        plan.cells[cell.id] = replace(cell, metrics=tuple(names if cell.id in main else names[:1]))


def _methods_and_datasets(request: CompareRequest, session: Session) -> Plan:
    """Start a plan with the methods and the data sets of the main comparison."""
    metrics = _metrics(request.options.metric)
    catalog, named = session.catalog, session.options.datasets
    trained = register_methods(request.methods, session)
    datasets = dataset_ids(named, catalog)
    own_data = session.add_own_files(request.files, request.arrays)
    datasets += own_data
    imported, n_trials = _import(request.options, trained, datasets, metrics, session)
    checksums = checksums_of(own_data, request.options.scores, session)
    require_same_files(request.checksums, checksums)
    from_file = list(dict.fromkeys(method for _, method in imported))
    rivals = register_rivals(request.against, trained, from_file, session)
    limit = datasets if request.narrowed else None
    plan = Plan(session, metrics, n_trials, trained, imported, rivals, own_data, checksums, limit)
    if not plan.new_methods:
        raise UsageError(
            "Give `methods`: the ids of the methods to compare."
            if request.source
            else "Name the method to compare, as in `pullback compare mine`, or give --scores. "
            "`pullback new baseline mine` writes one to start from."
        )
    if not datasets and imported:
        datasets = catalog.datasets.among(dataset for dataset, _ in imported)
    elif not datasets:  # the paper's sets; a collection's are not among those listed
        published = {dataset for dataset, _ in published_table().cells}
        datasets = [name for name in catalog.datasets if name in published]
    able = plan.able(datasets, named, plan.new_methods)
    _require_used(metrics, rivals.named, able, session)
    plan.datasets = list(filter(session.planner.has_data, able))
    if not plan.datasets:
        raise session.nothing_to_run()
    return plan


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
