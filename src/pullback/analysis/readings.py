"""Other readings of the paper: which results each brings to its figures, and which it loses.

A reading settles one detail that the paper leaves open in another way than the protocol does, as by
scaling the inputs to [0, 1]. An experiment of the kind `causes` runs them.
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from ..config.catalog import Catalog
from ..config.paper import Change, Claim, ExperimentConfig
from ..errors import UsageError
from ..store.records import CellId
from ..store.table import published_table
from .claims import Case, Tally, cases_of, tally
from .evidence import Evidence, PaperCell
from .rules import Verdict, as_good, judge
from .summary import Summary, cpus_of

# The values of `ChangedCell.agreement`, other than agreement of neither.
BROUGHT, TAKEN_AWAY, KEPT = (False, True), (True, False), (True, True)


class ChangedCell(NamedTuple):
    """One cell under a reading, and under the protocol in the same trials."""

    paper: PaperCell | None
    protocol: Summary
    changed: Summary

    @property
    def agreement(self) -> tuple[bool, bool]:
        """Whether the protocol reproduces the paper's figure, and whether the reading does."""
        if self.paper is None:
            return False, False
        before, after = (judge(ours, self.paper.paper) for ours in (self.protocol, self.changed))
        return before is Verdict.REPRODUCED, after is Verdict.REPRODUCED


@dataclass(frozen=True)
class PaperReading:
    """One reading, with its trials beside the protocol's."""

    title: str
    change: Change
    scope: dict[CellId, ChangedCell]  # every cell that it applies to, run or not

    @cached_property
    def run(self) -> dict[CellId, ChangedCell]:
        """The cells that have trials both with the reading and without."""
        return {cell: pair for cell, pair in self.scope.items() if pair.protocol and pair.changed}

    def cells(self, agreement: tuple[bool, bool]) -> list[CellId]:
        """Return the cells that it has BROUGHT to the paper's figures, TAKEN_AWAY or KEPT."""
        return [cell for cell, pair in self.run.items() if pair.agreement == agreement]


class GridShare(NamedTuple):
    """How much of a method's grid of settings beats one of the paper's figures."""

    better: int  # settings that are ahead of the paper's figure, and not close to it
    settings: int
    stopped: int  # fits that ran out of iterations, and were scored as they stood
    rows: int


class Difference(NamedTuple):
    """What is known of a result, which may explain why it differs from the paper's."""

    paper: PaperCell
    consistent: list[PaperReading]  # they agree with the figure; the protocol's same trials don't
    by_chance: list[PaperReading]  # they agree, but so do the protocol's same trials
    n_run: int  # of the readings that cover it
    n_covering: int
    floor: Summary  # the trials of a method that learns nothing, on its data set
    grid: GridShare | None

    @property
    def beats_floor(self) -> bool | None:
        """Whether the paper's figure is better than a constant's, and not close to it."""
        if not self.floor:
            return None
        return not as_good(self.floor.mean, self.paper.paper, self.paper.metric)


class Readings:
    """What the experiments of the kind `causes` show of the paper's figures.

    `papers` holds the figures to compare with. The default is all of them.
    """

    def __init__(
        self,
        experiments: Iterable[ExperimentConfig],
        evidence: Evidence,
        papers: Mapping[CellId, PaperCell] | None = None,
    ) -> None:
        self.evidence = evidence
        self.papers = evidence.distinct_paper_cells() if papers is None else papers
        self._experiments = [each for each in experiments if each.kind == "causes"]
        self.all = [reading for each in self._experiments for reading in self._readings_of(each)]

    def _readings_of(self, experiment: ExperimentConfig) -> list[PaperReading]:
        """Gather the blocks whose changes share a name into one reading, titled as the first."""
        evidence, readings = self.evidence.first(experiment.trials), dict[str, PaperReading]()
        for block in experiment.blocks:
            change = block.change or Change(name="protocol")
            if change.sweep_rows:
                continue
            reading = readings.setdefault(change.name, PaperReading(block.label, change, {}))
            for cell in block.cells:
                if cell in self.papers or not experiment.printed_only:
                    changed = evidence.summary(*block.filed_under(*cell))
                    records = evidence.trials.cells.get(cell, [])
                    same = [r for r in records if not changed or r.trial in changed.scores]
                    reading.scope[cell] = ChangedCell(self.papers.get(cell), Summary(same), changed)
        return [reading for reading in readings.values() if reading.scope]

    def difference(self, paper: PaperCell) -> Difference:
        """Gather all that is known of one of the paper's results."""
        floor = next((each.floor for each in self._experiments if each.floor), "")
        run = [reading for reading in self.all if paper.id in reading.run]
        return Difference(
            paper,
            consistent=[reading for reading in run if reading.run[paper.id].agreement == BROUGHT],
            by_chance=[reading for reading in run if reading.run[paper.id].agreement == KEPT],
            n_run=len(run),
            n_covering=sum(paper.id in reading.scope for reading in self.all),
            floor=self.evidence.summary(paper.dataset, floor),
            grid=self.grid_share(paper),
        )

    def grid_share(self, paper: PaperCell) -> GridShare | None:
        """Count the settings that beat a figure, if an experiment has scored the method's grid."""
        blocks = (b for e in self._experiments for b, change in e.changes if change.sweep_rows)
        for block in blocks:
            for record in self.evidence.summary(*block.filed_under(*paper.id)).finished:
                if record.sweep:
                    scores = record.sweep["score"]
                    better = sum(not as_good(paper.paper, score, paper.metric) for score in scores)
                    stopped = sum(record.sweep.get("stopped", ()))
                    return GridShare(better, len(scores), stopped, record.train_rows or 0)
        return None


def claim_under(
    claim: Claim, reading: PaperReading, evidence: Evidence
) -> tuple[Tally, Tally] | None:
    """Count a claim again under a reading, and from the protocol's trials of the same numbers.

    Only the cases that the reading covers are judged again. Return None if there is none.

    A change to a method's parameters is held against the other method as it stands. A change to
    the data must have reached both, or the two would have been given different tasks.
    """
    if claim.experiment:
        return None
    run, cases = reading.run, cases_of(claim, evidence)
    n_trials = max((max(pair.changed.scores) + 1 for pair in run.values()), default=0)
    protocol = evidence.first(n_trials)
    cells = protocol.trials.cells | {cell: pair.changed.finished for cell, pair in run.items()}
    changed = replace(protocol, trials=replace(protocol.trials, cells=cells))

    def covers(case: Case) -> bool:
        both = [(case.dataset, method) for method in (evidence.proposed, case.rival)]
        needed = 2 if reading.change.alters_data else 1
        if sum(cell in run for cell in both) < needed:
            return False
        timed = claim.test in ("fit-time", "predict-time")
        return not timed or len(cpus_of(changed.summary(*cell) for cell in both)) == 1

    covered = [case.true is not None and covers(case) for case in cases]
    if not any(covered):
        return None

    def judged_from(source: Evidence) -> Tally:
        again = zip(cases, cases_of(claim, source), covered, strict=True)
        return tally(new if swap and new.true is not None else old for old, new, swap in again)

    return judged_from(changed), judged_from(protocol)


def as_published(cells: Sequence[PaperCell], catalog: Catalog) -> dict[CellId, Difference]:
    """Judge cells of one table again from the published trials, and gather what those show.

    Cells that have no published trials are left out.
    """
    if not cells:
        return {}
    published = Evidence(catalog, published_table().read({cell.dataset for cell in cells}))
    papers = {
        cell.id: cell._replace(ours=ours, verdict=judge(ours, cell.paper))
        for cell in cells
        if (ours := published.summary(*cell.id))
    }
    experiments = []
    for name in catalog.experiments.built_in:
        # In a clone, a user's broken experiment lies among these, and must not cost them a table.
        with suppress(UsageError):
            experiments.append(catalog.experiments.as_built_in(name))
    readings = Readings(experiments, published, papers)
    return {cell: readings.difference(paper) for cell, paper in papers.items()}
