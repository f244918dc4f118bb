"""The trials on a collection of data sets, which are never pooled with those on the paper's."""

from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean

from ..config.dataset import CollectionConfig
from .evidence import Evidence
from .ranking import Leaderboard, leaderboard
from .rules import lead


@dataclass(frozen=True)
class CollectionTrials:
    """The trials on one collection, and the figures of its section of the report."""

    config: CollectionConfig
    evidence: Evidence  # of its data sets alone

    @cached_property
    def board(self) -> Leaderboard | None:
        return leaderboard(self.evidence, self.config.task)

    @cached_property
    def accuracies(self) -> dict[str, float]:
        """Each ranked method's mean accuracy, over the data sets and trials that the ranks use."""
        if not self.board or self.config.task != "classification":
            return {}
        methods, datasets = list(self.board.ranking.ranks), self.board.ranking.datasets
        return {m: fmean(self._shared_mean(d, m, methods) for d in datasets) for m in methods}

    def _shared_mean(self, dataset: str, method: str, methods: list[str]) -> float:
        """Average a method's scores over the trials that all of `methods` have."""
        scores = self.evidence.summary(dataset, method).scores
        return fmean(scores[trial] for trial in self.evidence.shared_trials(dataset, methods))

    def whole_mean(self, method: str) -> float | None:
        """Average a method's scores over the collection, if it has every trial of every set."""
        cells = [self.evidence.summary(dataset, method) for dataset in self.config.members]
        if any(len(cell.scores) < self.config.draws for cell in cells):
            return None
        return fmean(cell.mean for cell in cells)

    def leads_over(self, rival: str) -> list[float]:
        """Return the proposed method's mean lead on each data set where the two share trials."""
        both, leads = [self.evidence.proposed, rival], []
        for dataset in self.config.members:
            if self.evidence.shared_trials(dataset, both):
                ours, theirs = (self._shared_mean(dataset, method, both) for method in both)
                leads.append(lead(ours, theirs, self.evidence.metric(dataset)))
        return leads


def split_off_collections(evidence: Evidence) -> tuple[Evidence, list[CollectionTrials]]:
    """Return the trials on single data sets, and those on each collection that has any."""
    catalog, cells = evidence.catalog, evidence.trials.cells
    homes = {dataset: catalog.collection_of(dataset) for dataset in {name for name, _ in cells}}

    def part(collection: str | None) -> Evidence:
        own = {cell: cells[cell] for cell in cells if homes[cell[0]] == collection}
        return replace(evidence, trials=replace(evidence.trials, cells=own))

    names = sorted(filter(None, set(homes.values())))
    return part(None), [CollectionTrials(catalog.collections[n], part(n)) for n in names]
