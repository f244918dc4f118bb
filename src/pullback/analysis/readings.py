"""Other readings of the paper: which results each brings to its figures, and which it loses.

A reading settles one detail that the paper leaves open in another way than the protocol does, as by
scaling the inputs to [0, 1]. An experiment of the kind `causes` runs them.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from ..config.catalog import Catalog
from ..config.paper import Change, Claim, ExperimentConfig
from ..errors import UsageError
from ..store.records import CellId
from ..store.table import published_table
from .claims import Case, cases_of
from .evidence import Evidence, PaperCell
from .rules import Verdict, as_good, judge
from .summary import Summary, cpus_of


class ChangedCell(NamedTuple):
    """One cell under a reading, and under the protocol in the same trials."""

    paper: PaperCell | None
    protocol: Summary
    changed: Summary

    @property
    def protocol_agrees(self) -> bool:
        """Whether the protocol reproduces the paper's figure."""
        return self._agrees(self.protocol)

    @property
    def agrees(self) -> bool:
        """Whether the reading reproduces the paper's figure."""
        return self._agrees(self.changed)

    @property
    def brought(self) -> bool:
        return self.agrees and not self.protocol_agrees

    @property
    def taken_away(self) -> bool:
        return self.protocol_agrees and not self.agrees

    def _agrees(self, ours: Summary) -> bool:
        return self.paper is not None and judge(ours, self.paper.paper) is Verdict.REPRODUCED


class Moved(NamedTuple):
    """The cells that agree with the paper only under a reading, and only without it."""

    brought: list[CellId]
    taken_away: list[CellId]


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

    @cached_property
    def moved(self) -> Moved:
        return Moved(
            [cell for cell, pair in self.run.items() if pair.brought],
            [cell for cell, pair in self.run.items() if pair.taken_away],
        )


def readings_of(
    experiment: ExperimentConfig,
    evidence: Evidence,
    papers: Mapping[CellId, PaperCell] | None = None,
) -> list[PaperReading]:
    """Gather the blocks whose changes share a name into one reading, titled as the first.

    `papers` holds the paper's figures to compare with. The default is all of them.
    """
    papers = evidence.distinct_paper_cells() if papers is None else papers
    readings: dict[str, PaperReading] = {}
    for block in experiment.blocks:
        change = block.change or Change(name="protocol")
        if change.sweep_rows:
            continue
        reading = readings.setdefault(change.name, PaperReading(block.label, change, {}))
        for cell in block.cells:
            if cell in papers or not experiment.printed_only:
                changed = evidence.summary(*block.filed_under(*cell))
                records = evidence.trials.cells.get(cell, [])
                same = [r for r in records if not changed or r.trial in changed.scores]
                reading.scope[cell] = ChangedCell(papers.get(cell), Summary(same), changed)
    return [reading for reading in readings.values() if reading.scope]


def _reading_experiments(evidence: Evidence) -> list[ExperimentConfig]:
    return [each for each in evidence.catalog.experiments.values() if each.kind == "causes"]


def all_readings(evidence: Evidence) -> list[PaperReading]:
    """Return the readings of every experiment of the kind `causes`."""
    experiments = _reading_experiments(evidence)
    return [reading for e in experiments for reading in readings_of(e, evidence.first(e.trials))]


class GridShare(NamedTuple):
    """How much of a method's grid of settings beats one of the paper's figures."""

    better: int  # settings that are ahead of the paper's figure, and not close to it
    settings: int
    stopped: int  # fits that ran out of iterations, and were scored as they stood
    rows: int


class Difference(NamedTuple):
    """What is known of a result that differs from the paper's."""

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


def differences(evidence: Evidence, readings: Sequence[PaperReading]) -> list[Difference]:
    """Return what is known of each of the paper's distinct results that differs from ours."""
    experiments = _reading_experiments(evidence)
    return _differences_among(evidence.distinct_paper_cells(), experiments, readings, evidence)


def _differences_among(
    papers: Mapping[CellId, PaperCell],
    experiments: Sequence[ExperimentConfig],
    readings: Sequence[PaperReading],
    evidence: Evidence,
) -> list[Difference]:
    """Return what the experiments' readings show of each of `papers` that differs from ours."""
    floor = next((experiment.floor for experiment in experiments if experiment.floor), "")
    found = []
    for cell, paper in papers.items():
        if not paper.verdict.differs:
            continue
        covering = [reading for reading in readings if cell in reading.scope]
        run = [reading for reading in covering if cell in reading.run]
        agreeing = [reading for reading in run if reading.scope[cell].agrees]
        found.append(
            Difference(
                paper,
                consistent=[r for r in agreeing if not r.scope[cell].protocol_agrees],
                by_chance=[r for r in agreeing if r.scope[cell].protocol_agrees],
                n_run=len(run),
                n_covering=len(covering),
                floor=evidence.summary(paper.dataset, floor),
                grid=grid_share(paper, experiments, evidence),
            )
        )
    return found


def grid_share(
    paper: PaperCell, experiments: Iterable[ExperimentConfig], evidence: Evidence
) -> GridShare | None:
    """Count the settings that beat a figure, if an experiment has scored the method's grid."""
    blocks = (block for e in experiments for block, change in e.changes if change.sweep_rows)
    for block in blocks:
        for record in evidence.summary(*block.filed_under(paper.dataset, paper.method)).finished:
            if record.sweep:
                scores = record.sweep["score"]
                better = sum(not as_good(paper.paper, score, paper.metric) for score in scores)
                stopped = sum(record.sweep.get("stopped", ()))
                return GridShare(better, len(scores), stopped, record.train_rows or 0)
    return None


class ClaimUnderReading(NamedTuple):
    """All of a claim's cases, with those that a reading covers judged again."""

    changed: list[Case]
    protocol: list[Case]  # judged again too, from the protocol's trials of the same numbers


def claim_under(
    claim: Claim, reading: PaperReading, evidence: Evidence
) -> ClaimUnderReading | None:
    """Judge a claim again under a reading. Return None if the reading covers no case.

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

    def judged_from(source: Evidence) -> list[Case]:
        again = zip(cases, cases_of(claim, source), covered, strict=True)
        return [new if swap and new.true is not None else old for old, new, swap in again]

    return ClaimUnderReading(judged_from(changed), judged_from(protocol))


class PublishedResult(NamedTuple):
    """One of the paper's figures, as the published report has it."""

    cell: PaperCell  # with the published trials, and the verdict on those
    difference: Difference | None  # what the readings show, if that verdict is "differs" too


PublishedResults = dict[tuple[str, str, str], PublishedResult]  # by table, data set and method


def published_results(cells: Sequence[PaperCell], catalog: Catalog) -> PublishedResults:
    """Judge these cells again from the published trials. Those that have none are left out."""
    if not cells:
        return {}
    published = Evidence(catalog, published_table().read({cell.dataset for cell in cells}))
    experiments, results = list(_built_in_readings(catalog)), PublishedResults()
    for table in dict.fromkeys(cell.table.id for cell in cells):
        papers = {
            cell.id: cell._replace(ours=ours, verdict=judge(ours, cell.paper))
            for cell in cells
            if cell.table.id == table and (ours := published.summary(*cell.id))
        }
        readings = [
            reading
            for experiment in experiments
            for reading in readings_of(experiment, published.first(experiment.trials), papers)
        ]
        found = {
            d.paper.id: d for d in _differences_among(papers, experiments, readings, published)
        }
        results |= {
            (table, *key): PublishedResult(cell, found.get(key)) for key, cell in papers.items()
        }
    return results


def _built_in_readings(catalog: Catalog) -> Iterator[ExperimentConfig]:
    for name in catalog.experiments.built_in:
        # In a clone, a user's broken experiment lies among these, and must not cost them a table.
        with suppress(UsageError):
            experiment = catalog.experiments.as_built_in(name)
            if experiment.kind == "causes":
                yield experiment
