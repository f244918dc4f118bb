"""The trials on a collection of data sets, which are never pooled with those on the paper's."""

from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean
from typing import NamedTuple

from ..config.collection import CollectionConfig
from ..config.paper import Claim
from .evidence import Evidence
from .inference import signed_rank_test
from .ranking import Leaderboard, leaderboard
from .rules import is_close, lead


class ClaimCount(NamedTuple):
    """A claim of accuracy against one rival, with each data set as a case."""

    claim: Claim
    rival: str
    ahead: int  # data sets on which the proposed method is ahead, and not close
    close: int
    behind: int
    mean_lead: float
    p: float  # of Wilcoxon's test on the means


@dataclass(frozen=True)
class CollectionTrials:
    """The trials on one collection, and the figures of its section of the report."""

    config: CollectionConfig
    evidence: Evidence  # of its data sets alone

    @cached_property
    def board(self) -> Leaderboard | None:
        return leaderboard(self.evidence, self.config.task)

    def ranked_mean(self, method: str) -> float:
        """Average a ranked method's scores over the data sets and trials that the ranks use."""
        assert self.board
        ranking = self.board.ranking
        return fmean(self._shared_mean(d, method, list(ranking.ranks)) for d in ranking.datasets)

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

    def claim_counts(self) -> list[ClaimCount]:
        """Count the claims of accuracy that are about one rival, if that has trials here."""
        claims = self.evidence.catalog.suite.claims
        counts = (self._count(c) for c in claims if c.test == "accuracy" and len(c.methods) == 1)
        return [count for count in counts if count]

    def _count(self, claim: Claim) -> ClaimCount | None:
        evidence, rival = self.evidence, claim.methods[0]
        both, metric = [evidence.proposed, rival], evidence.metric(self.config.members[0])
        leads = []
        for dataset in self.config.members:
            if evidence.shared_trials(dataset, both):
                ours, theirs = (self._shared_mean(dataset, method, both) for method in both)
                leads.append(lead(ours, theirs, metric))
        if not leads:
            return None
        far = [each for each in leads if not is_close(each, metric)]
        ahead = sum(each > 0 for each in far)
        counts = ahead, len(leads) - len(far), len(far) - ahead
        return ClaimCount(claim, rival, *counts, fmean(leads), signed_rank_test(leads)[0])


def split_off_collections(evidence: Evidence) -> tuple[Evidence, list[CollectionTrials]]:
    """Return the trials on single data sets, and those on each collection that has any."""
    catalog, cells = evidence.catalog, evidence.trials.cells
    homes = {dataset: catalog.collection_of(dataset) for dataset in {name for name, _ in cells}}

    def part(collection: str | None) -> Evidence:
        own = {cell: cells[cell] for cell in cells if homes[cell[0]] == collection}
        return replace(evidence, trials=replace(evidence.trials, cells=own))

    names = sorted(filter(None, set(homes.values())))
    return part(None), [CollectionTrials(catalog.collections[n], part(n)) for n in names]
