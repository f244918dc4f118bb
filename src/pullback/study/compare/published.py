"""The published trials that a comparison may use in place of training its rivals."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...config.catalog import Catalog
from ...report.render.numbers import listed
from ...run.cell import Cell
from ...run.plan import Request
from ...run.trust.code import distributions_of, installed_version
from ...store.records import CellId, Record
from ...store.table import Table
from ..events import Notice
from ..session import Session


@dataclass(frozen=True)
class Published:
    """The trials that fit a comparison, and what is to confirm them."""

    cells: dict[CellId, list[Record]]
    spot_checks: list[tuple[Cell, Record]]  # on each data set, a trial of a cheap method
    versions: dict[str, str]  # of the libraries that made them


def find_published(
    cells: Sequence[Cell], reference: Table, n_trials: int, session: Session
) -> Published:
    """Return the trials of those cells whose settings, code and data are the published ones."""
    catalog, options = session.catalog, session.options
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
    usable = {
        cell.id: [
            record
            for record in reference.cells[cell.id]
            if record.trial < cell.split.n_trials(n_trials)
        ]
        for cell in cells
        if _is_as_published(cell.id, reference, session)
    }
    for cell in cells:
        if cell.id in usable and not _has_metrics(cell, usable[cell.id], session):
            del usable[cell.id]
    suite, spot_checks = catalog.suite, []
    for dataset in dict.fromkeys(dataset for dataset, _ in usable):
        cheap = ((dataset, m) for m in (suite.proposed, *suite.quick_methods, *suite.controls))
        first = next((cell for cell in cheap if _is_as_published(cell, reference, session)), None)
        spot_checks += [Request(first, *first, 1)] if first else []
    pairs = [(cell, reference.cells[cell.id][0]) for cell in session.plan(spot_checks)]
    return Published(usable, pairs, reference.environment.get("versions", {}))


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


def other_library(cell: Cell, published: Published) -> tuple[str, str, str] | None:
    """Return a rival's library, with its published version and this one, if the two differ."""
    package = cell.recipe.class_path.partition(".")[0]
    if package == "pullback":  # `check` holds our own methods to their trials in every version
        return None
    for library in distributions_of(package) or [package]:
        then, now = published.versions.get(library), installed_version(library)
        if then and now not in (then, "none"):
            return library, then, now
    return None
