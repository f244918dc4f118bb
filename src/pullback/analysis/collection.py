"""The trials on a collection of data sets, which are never pooled with those on the paper's."""

from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean
from typing import NamedTuple

from ..config.collection import CollectionConfig
from ..config.paper import Claim
from .evidence import Evidence
from .inference import signed_rank_test
from .ranks import Leaderboard, leaderboard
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

    @property
    def n_true(self) -> int:
        return self.ahead + self.close

    @property
    def n_cases(self) -> int:
        return self.n_true + self.behind


@dataclass(frozen=True)
class CollectionTrials:
    config: CollectionConfig
    evidence: Evidence  # of its data sets alone

    @cached_property
    def board(self) -> Leaderboard | None:
        return leaderboard(self.evidence, self.config.task)

    def ranked_mean(self, method: str) -> float:
        """Average a ranked method's scores over the data sets and trials that the ranks use."""
        assert self.board
        ranking, evidence, means = self.board.ranking, self.evidence, []
        for dataset in ranking.datasets:
            scores = evidence.summary(dataset, method).scores
            shared = evidence.shared_trials(dataset, list(ranking.ranks))
            means.append(fmean(scores[trial] for trial in shared))
        return fmean(means)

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
        metric, leads = evidence.metric(self.config.members[0]), []
        for dataset in self.config.members:
            if shared := evidence.shared_trials(dataset, [evidence.proposed, rival]):
                ours, theirs = (
                    fmean(evidence.summary(dataset, method).scores[trial] for trial in shared)
                    for method in (evidence.proposed, rival)
                )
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
