"""New methods against their rivals on the data sets of one task: wins, tests and ranks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean, median
from typing import Literal, NamedTuple

import numpy as np
from scipy import stats

from ..config.base import Task
from .evidence import Evidence
from .inference import Ranking, holm, paired_lead, rank_methods
from .rules import lead
from .summary import cpus_of

FEWEST_TRIALS = 5
_ROUNDING_DIGITS = 12  # two programs for one method differ beyond these
Outcome = Literal["win", "tie", "loss"]


class HeadToHead(NamedTuple):
    method: str
    rival: str
    outcomes: dict[str, Outcome]  # on the data sets that have a verdict
    p: float | None  # Wilcoxon's; None where the two share no trial
    adjusted: float | None  # by Holm's method, over this method's rivals
    speed_up: float | None  # the median over the data sets where one CPU timed both

    @property
    def counts(self) -> list[int]:
        return [list(self.outcomes.values()).count(kind) for kind in ("win", "tie", "loss")]


class RankedMethods(NamedTuple):
    """Methods that all have scores on all these data sets."""

    datasets: list[str]
    methods: list[str]
    ranking: Ranking


@dataclass(frozen=True)
class TaskComparison:
    evidence: Evidence
    task: Task
    datasets: list[str]
    new_methods: list[str]  # the new methods, which also meet each other
    rivals: list[str]

    @property
    def methods(self) -> list[str]:
        return [*self.new_methods, *self.rivals]

    @cached_property
    def tallies(self) -> list[HeadToHead]:
        tallies = []
        for method in self.new_methods:
            own = [self._tally(method, rival) for rival in self.methods if rival != method]
            adjusted = iter(holm([tally.p for tally in own if tally.p is not None]))
            tallies += [t if t.p is None else t._replace(adjusted=next(adjusted)) for t in own]
        return tallies

    @cached_property
    def block(self) -> RankedMethods | None:
        """The complete block with the most cells, found by dropping the sparsest rivals in turn."""
        covered = {m: sum(bool(self._shared(d, [m])) for d in self.datasets) for m in self.methods}
        new_methods = [method for method in self.new_methods if covered[method]]
        rivals = sorted(self.rivals, key=lambda method: -covered[method])
        blocks = []
        for count in range(len(rivals), -1, -1):
            methods = [m for m in self.methods if m in new_methods or m in rivals[:count]]
            datasets = [dataset for dataset in self.datasets if self._shared(dataset, methods)]
            if new_methods and len(methods) >= 3 and len(datasets) >= 2:
                blocks.append((datasets, methods))
        if not blocks:
            return None
        datasets, methods = max(blocks, key=lambda block: len(block[0]) * len(block[1]))
        metric = self.evidence.metric(datasets[0])
        errors = [[lead(0, mean, metric) for mean in self._means(d, methods)] for d in datasets]
        return RankedMethods(datasets, methods, rank_methods(np.array(errors)))

    def timed_alike(self, dataset: str, method: str, rival: str) -> bool:
        pair = [self.evidence.summary(dataset, each) for each in (method, rival)]
        return all(pair) and len(cpus := cpus_of(pair)) == 1 and bool(cpus[0])

    def _shared(self, dataset: str, methods: Sequence[str]) -> list[int]:
        trials = [set(self.evidence.summary(dataset, method).scores) for method in methods]
        return sorted(set.intersection(*trials)) if trials else []

    def _means(self, dataset: str, methods: Sequence[str]) -> list[float]:
        """Over the trials that all of them have."""
        shared = self._shared(dataset, methods)
        scores = (self.evidence.summary(dataset, method).scores for method in methods)
        return [fmean(each[trial] for trial in shared) for each in scores]

    def _tally(self, method: str, rival: str) -> HeadToHead:
        evidence, leads, ratios = self.evidence, [], []
        outcomes: dict[str, Outcome] = {}
        for dataset in self.datasets:
            ours, theirs = evidence.summary(dataset, method), evidence.summary(dataset, rival)
            if not (shared := self._shared(dataset, [method, rival])):
                continue
            mean, other = self._means(dataset, [method, rival])
            leads.append(round(lead(mean, other, ours.metric), _ROUNDING_DIGITS))
            split = evidence.catalog.datasets[dataset].split
            test = paired_lead(ours.scores, theirs.scores, ours.metric, split)
            # On one fixed split, trials tell nothing of how the choice of rows bears on a score.
            if test and len(shared) >= FEWEST_TRIALS and split.order == "shuffled":
                apart = leads[-1] and (test.low > 0 or test.high < 0)
                outcomes[dataset] = "tie" if not apart else "win" if test.mean > 0 else "loss"
            if self.timed_alike(dataset, method, rival):
                ratios.append(theirs.fit_seconds / ours.fit_seconds)
        differences = [each for each in leads if each]  # Wilcoxon's rule for ties
        p = float(stats.wilcoxon(differences).pvalue) if differences else 1.0 if leads else None
        return HeadToHead(method, rival, outcomes, p, None, median(ratios) if ratios else None)
