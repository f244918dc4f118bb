"""Where a comparison's trials come from: the published ones that fit, and training for the rest."""

from collections.abc import Sequence

from ...analysis.evidence import Evidence, Origin
from ...analysis.rules import Rerun
from ...config.catalog import Catalog
from ...config.method import Tolerance
from ...report.messages import moved_score
from ...report.render.numbers import listed
from ...run.cell import Cell, Job
from ...run.code import distributions_of, installed_version
from ...run.plan import Request
from ...store.records import CellId, Record, TrialSet
from ...store.table import Table, published_table
from ..events import Notice
from ..session import Session
from .plan import Plan

# Other libraries may move the last digits, where another split moves the third.
_SPOT_CHECK_TOLERANCE = Tolerance(rmse=1e-9, accuracy=0)


def find_published(
    cells: Sequence[Cell], n_trials: int, session: Session
) -> dict[CellId, list[Record]]:
    """Return the trials of those cells whose settings, code and data are the published ones."""
    catalog, options, reference = session.catalog, session.options, published_table()
    cells = [cell for cell in cells if catalog.datasets.is_as_built_in(cell.id[0])]
    alike = (options.seed, options.profile) == (reference.seed, reference.profile)
    if cells and not (alike and catalog.profiles.is_as_built_in(options.profile)):
        session.note(
            Notice(
                f"No published trial is used: they are of seed {reference.seed} and the built-in "
                f"{reference.profile} profile."
            )
        )
        cells = []
    usable = {}
    for cell in cells:
        if _is_as_published(cell.id, reference, session):
            trials = [
                r for r in reference.cells[cell.id] if r.trial < cell.split.n_trials(n_trials)
            ]
            if _has_metrics(cell, trials, session):
                usable[cell.id] = trials
    return usable


def _has_metrics(cell: Cell, trials: Sequence[Record], session: Session) -> bool:
    """Tell whether trials have the metrics that were asked for. A slow rival needs the first."""
    lacking = next(filter(None, map(cell.lacking_metrics, trials)), [])
    if lacking and cell.metrics[0] not in lacking and is_slow(cell, session.catalog):
        session.note(
            Notice(
                f"{cell.method} has no {listed(lacking, 'or')} on {cell.id[0]}: it is slow, and "
                "its published trials have none; --retrain trains it."
            )
        )
        return True
    return not lacking


def _is_as_published(cell: CellId, reference: Table, session: Session) -> bool:
    (dataset, method), catalog = cell, session.catalog
    if not (cell in reference.cells and catalog.methods.is_as_built_in(method)):
        return False
    class_path = catalog.methods[method].estimator_for(catalog.datasets[dataset].task)
    profile = catalog.profiles.as_built_in(reference.profile)
    return (
        session.profile.sets_like(profile, method)
        and session.planner.code_of(str(class_path)).is_built_in()
    )


def is_slow(cell: Cell, catalog: Catalog) -> bool:
    """Tell whether a rival is trained only on request. On a user's own data, none is."""
    dataset, method = cell.id
    return catalog.datasets.is_as_built_in(dataset) and cell.task in catalog.methods[method].slow


def gather_trials(plan: Plan, time_rivals: bool) -> tuple[Evidence, TrialSet]:
    """Confirm the published trials and train the rest. Return them all, and those of the latter."""
    session = plan.session
    to_train = [c for c in plan.cells if c not in plan.published and c not in plan.absent]
    mismatched = _unconfirmed_datasets(plan, to_train)
    published = {c: trials for c, trials in plan.published.items() if c[0] not in mismatched}
    retimed = _time_rivals([c for c in plan.main_cells if c in published and time_rivals], plan)
    for cell in _find_moved_rivals(retimed, plan):
        del published[cell], retimed[cell]
    _note_other_libraries([plan.cells[cell] for cell in published], session)
    to_train += [cell for cell in plan.published if cell not in published]
    here = session.run([plan.cells[cell] for cell in to_train])

    every = TrialSet(here.cells | published | plan.imported, here.seed, here.profile)
    sources: dict[CellId, Origin] = dict.fromkeys(published, "published")
    sources |= dict.fromkeys(plan.imported, "imported")
    evidence = Evidence(
        session.catalog, every, sources, plan.absent, retimed=retimed, remarks=session.remarks
    )
    return evidence, here


def _unconfirmed_datasets(plan: Plan, to_train: Sequence[CellId]) -> list[str]:
    """Rerun a cheap method's published trial on each data set, and return those where it moved."""
    session, suite = plan.session, plan.session.catalog.suite
    datasets = list(dict.fromkeys(dataset for dataset, _ in plan.published))
    if not datasets:
        return []
    reference, requests = published_table(), []
    for dataset in datasets:
        cheap = ((dataset, m) for m in (suite.proposed, *suite.quick_methods, *suite.controls))
        first = next((cell for cell in cheap if _is_as_published(cell, reference, session)), None)
        if first:
            requests.append(Request(first, *first, 1))
    checks = session.plan(requests)
    # A method that can't be built is refused before the user waits for the checks.
    session.require_buildable([*(plan.cells[cell] for cell in to_train), *checks])
    session.say("Checking the published trials against one fresh trial on each set.")
    old = [reference.cells[cell.id][0] for cell in checks]
    jobs = [Job(cell, trial.trial, is_repeat=True) for cell, trial in zip(checks, old, strict=True)]
    reruns = map(Rerun, old, session.repeat(jobs))
    confirmed = {each.old.dataset for each in reruns if not each.moved(_SPOT_CHECK_TOLERANCE)}
    mismatched = [dataset for dataset in datasets if dataset not in confirmed]
    if mismatched:
        session.note(
            Notice(
                f"On {', '.join(mismatched)}, a fresh trial did not confirm the published one, so "
                "the data or the split may differ. The rivals are retrained there."
            )
        )
    return mismatched


def _time_rivals(cells: Sequence[CellId], plan: Plan) -> dict[CellId, list[Record]]:
    """Train the first published trial of each cell here."""
    session, records = plan.session, list[Record]()
    if cells:
        session.say("Timing the first trial of each published rival on each set.")
        jobs = [Job(plan.cells[cell], plan.published[cell][0].trial) for cell in cells]
        session.train(jobs, records.append)
        session.warn_if_busy(records)
    return {record.cell: [record] for record in records}


def _find_moved_rivals(retimed: dict[CellId, list[Record]], plan: Plan) -> list[CellId]:
    """Say which rivals did not score as published, and return those that are quick to retrain."""
    session, moved = plan.session, []
    for cell, (new,) in sorted(retimed.items()):
        method = session.catalog.methods[cell[1]]
        pair = Rerun(plan.published[cell][0], new)
        if not new.ok:
            session.note(Notice(f"{cell[1]} could not be timed on {cell[0]}: {new.cause}."))
        elif pair.moved(method.tolerance):
            outcome = "It is retrained there."
            if is_slow(plan.cells[cell], session.catalog):
                outcome = "It is slow, so its published trials are kept; --retrain replaces them."
                label = session.catalog.datasets[cell[0]].label
                remark = f"On {label}, a rerun of {method.label} did not give its published score."
                session.remark(cell[1], remark)
            else:
                moved.append(cell)
            difference = moved_score(pair, method.tolerance)
            session.note(Notice(f"Warning: not as published: {difference}. {outcome}"))
    return moved


def _note_other_libraries(cells: Sequence[Cell], session: Session) -> None:
    """Say which rivals were published with another version of their library than this one."""
    versions = published_table().environment.get("versions", {}) if cells else {}
    for method, cell in {cell.method: cell for cell in cells}.items():
        package = cell.recipe.class_path.partition(".")[0]
        if package == "pullback":  # `check` holds our own methods to their trials in every version
            continue
        for library in distributions_of(package) or [package]:
            then, now = versions.get(library), installed_version(library)
            if then and now not in (then, "none"):
                label = session.catalog.methods[method].label
                sentence = f"The published trials of {label} were made with {library} {then}"
                session.remark(method, f"{sentence}.")
                advice = "--retrain trains it with yours"
                session.note(Notice(f"{sentence}, and you have {now}; {advice}."))
