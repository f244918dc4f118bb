"""Where each rival's trials come from: the published ones, training here, or nowhere."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ...analysis.drift import Pair
from ...config.method import Tolerance
from ...run.cell import Job
from ...run.plan import Request
from ...store.records import CellId, Record
from ...store.trial_set import TrialSet
from ..events import Notice
from ..session import Session

# Other libraries may move the last digits, where another split moves the third.
_WITNESS_TOLERANCE = Tolerance(rmse=1e-9, accuracy=0)


@dataclass
class Rivals:
    published: dict[CellId, list[Record]] = field(default_factory=dict)
    to_train: list[CellId] = field(default_factory=list)
    absent: dict[CellId, str] = field(default_factory=dict)  # with the reason


def find_rivals(cells: Sequence[CellId], published: TrialSet, session: Session) -> Rivals:
    catalog, options, rivals = session.catalog, session.options, Rivals()
    built_in = [cell for cell in cells if catalog.datasets.is_as_built_in(cell[0])]
    alike = (options.seed, options.profile) == (published.seed, published.profile)
    alike = alike and catalog.profiles.is_as_built_in(options.profile)
    if built_in and not alike:
        session.note(
            Notice(
                f"No published trial is used: they are of seed {published.seed} and the built-in "
                f"{published.profile} profile."
            )
        )
    held = _as_published(built_in, published, session) if alike else []
    doubted = _doubted(list(dict.fromkeys(dataset for dataset, _ in held)), published, session)
    for cell in cells:
        if cell in held and cell[0] not in doubted:
            rivals.published[cell] = [
                r for r in published.cells[cell] if r.trial < session.n_trials
            ]
        elif cell in held or cell not in built_in or not _is_slow(cell, session):
            rivals.to_train.append(cell)
        else:
            rivals.absent[cell] = (
                "it is slow, and no published trial has these settings; --retrain trains it"
            )
    return rivals


def _is_slow(cell: CellId, session: Session) -> bool:
    return session.catalog.datasets[cell[0]].task in session.catalog.methods[cell[1]].slow


def _as_published(cells: Sequence[CellId], published: TrialSet, session: Session) -> list[CellId]:
    """Those with published trials, where the method's config and code are the built-in ones."""
    methods = session.catalog.methods
    held = [c for c in cells if c in published.cells and methods.is_as_built_in(c[1])]
    planned = session.plan([Request(cell, *cell, 1) for cell in held])
    return [cell.id for cell in planned if cell.recipe.code.is_built_in()]


def _doubted(datasets: Sequence[str], published: TrialSet, session: Session) -> list[str]:
    """Those where the witness, one trial of a cheap method, does not score as it was published."""
    suite, witnesses = session.catalog.suite, []
    for dataset in datasets:
        cheap = [(dataset, m) for m in (suite.proposed, *suite.quick_methods, *suite.controls)]
        witnesses += _as_published(cheap, published, session)[:1]
    if not datasets:
        return []
    session.progress(Notice("Checking the published trials against one fresh trial on each set."))
    fresh: list[Record] = []
    if witnesses:
        planned = session.plan([Request(cell, *cell, 1) for cell in witnesses])
        session.train([Job(c, published.cells[c.id][0].trial) for c in planned], fresh.append)
    pairs = (Pair(published.cells[record.cell][0], record) for record in fresh)
    agreed = {pair.new.dataset for pair in pairs if not pair.moved(_WITNESS_TOLERANCE)}
    if doubted := [dataset for dataset in datasets if dataset not in agreed]:
        session.note(
            Notice(
                f"On {', '.join(doubted)}, a fresh trial did not confirm the published one, so the "
                "data or the split may differ. The rivals are retrained there."
            )
        )
    return doubted
