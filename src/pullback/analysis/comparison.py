"""New methods against their rivals on the data sets of one task: wins, tests and ranks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from statistics import fmean
from typing import NamedTuple

from ..config.base import Task
from .evidence import Evidence
from .inference import (
    ALPHA,
    PairedTest,
    fewest_datasets,
    holm,
    paired_test,
    side_ahead,
    signed_rank_test,
)
from .ranking import Ranking, rank_methods
from .summary import Summary, Times, cpus_of, typical_times

STRONG, UNTUNED = "strong", "paper"  # the built-in groups of rivals
NEW = "new"  # the group of a new method, where it is another's rival


class SpeedUp(NamedTuple):
    """A rival's typical time over a method's."""

    fit: float
    whole: float


@dataclass(frozen=True)
class HeadToHead:
    """A method against a rival on all the data sets where they share a trial."""

    method: str
    rival: str
    group: str  # the rival's; empty if it is in none
    tests: dict[str, PairedTest]  # by data set
    speed_up: SpeedUp | None  # None unless this machine timed both
    p: float | None = None  # Wilcoxon's; None where they share no trial
    side: int = 0  # 1 if Wilcoxon's ranks favour the method, and -1 if the rival
    adjusted: float | None = None  # by Holm's method

    @property
    def counts(self) -> list[int]:
        """The method's wins, ties and losses."""
        outcomes = [test.outcome for test in self.tests.values()]
        return [outcomes.count("win"), outcomes.count("tie"), outcomes.count("loss")]

    @property
    def standings(self) -> list[int]:
        """The numbers of data sets on which the method's mean is ahead, level and behind."""
        sides = [test.side for test in self.tests.values()]
        return [sides.count(1), sides.count(0), sides.count(-1)]

    @property
    def is_tested(self) -> bool:
        """Whether Wilcoxon's test had more than one data set to go on."""
        return len(self.tests) > 1

    @property
    def significant_side(self) -> int:
        """`side` if Holm's p is significant, or else 0."""
        return self.side if self.adjusted is not None and self.adjusted < ALPHA else 0


class Family(NamedTuple):
    """Pairs of methods whose p-values are adjusted together."""

    pairs: list[HeadToHead]

    @property
    def n_tests(self) -> int:
        return sum(pair.p is not None for pair in self.pairs)

    @property
    def datasets_needed(self) -> int:
        return fewest_datasets(self.n_tests)

    @property
    def too_few_datasets(self) -> bool:
        """True where no scores at all could have made one of its tests significant."""
        most = max(len(pair.tests) for pair in self.pairs)
        return 0 < most < self.datasets_needed


@dataclass(frozen=True)
class TaskComparison:
    """New methods and their rivals on the data sets of one task, by one metric.

    Everything that a write-up says of them is counted here, once.
    """

    evidence: Evidence
    task: Task
    datasets: list[str]
    new_methods: list[str]  # they also meet each other
    rivals: list[str]
    rivals_named: bool = True  # false where they are every built-in method
    further: Sequence["TaskComparison"] = ()  # the same comparison by each further metric

    @property
    def metric(self) -> str:
        return self.evidence.metric(self.datasets[0])

    @cached_property
    def groups(self) -> dict[str, list[str]]:
        """The rivals by group: the strong ones, those in neither group, and the untuned ones."""
        groups: dict[str, list[str]] = {STRONG: [], "": [], UNTUNED: []}
        for name in (STRONG, UNTUNED):
            members = self.evidence.catalog.group(name, self.task)
            free = [rival for rival in self.rivals if rival not in groups[STRONG]]
            if self.rivals_named:
                groups[name] = [rival for rival in free if rival in members]
            else:
                groups[name] = [member for member in members if member in free]
        groups[""] = [r for r in self.rivals if r not in groups[STRONG] + groups[UNTUNED]]
        return {name: members for name, members in groups.items() if members}

    @cached_property
    def rivals_run(self) -> list[str]:
        """The rivals that have a score, or only failures, in the order of their groups."""

        def has_run(rival: str) -> bool:
            cells = [self.evidence.summary(dataset, rival) for dataset in self.datasets]
            n_failed = sum(len(cell.failed) for cell in cells)
            return any(cells) or 0 < n_failed == sum(cell.n_trials for cell in cells)

        return [rival for members in self.groups.values() for rival in members if has_run(rival)]

    @property
    def methods(self) -> list[str]:
        return [*self.new_methods, *self.rivals_run]

    def mean(self, method: str) -> float | None:
        """Average a method's means over the data sets, if it has a score on all of them."""
        cells = [self.evidence.summary(dataset, method) for dataset in self.datasets]
        return fmean(cell.mean for cell in cells) if all(cells) else None

    @cached_property
    def families(self) -> list[Family]:
        """The pairs of new methods; then each one's rivals, by group unless they were named."""
        families = [[self._meet(a, b, NEW) for a, b in combinations(self.new_methods, 2)]]
        for method in self.new_methods:
            by_group = [
                [self._meet(method, rival, group) for rival in members]
                for group, members in self.groups.items()
            ]
            if self.rivals_named:
                families.append([pair for pairs in by_group for pair in pairs])
            else:
                families += by_group
        return [_adjusted(pairs) for pairs in families if pairs]

    def pairs_of(self, method: str) -> dict[str, HeadToHead]:
        """Return a new method's pairs by rival. A pair of new methods belongs to the earlier."""
        pairs = (pair for family in self.families for pair in family.pairs)
        return {pair.rival: pair for pair in pairs if pair.method == method}

    @property
    def pairs(self) -> list[HeadToHead]:
        return [pair for method in self.new_methods for pair in self.pairs_of(method).values()]

    @cached_property
    def outcomes(self) -> set[str | None]:
        """The outcomes that occur on single data sets. None stands for no verdict."""
        return {test.outcome for pair in self.pairs for test in pair.tests.values()}

    @property
    def can_be_significant(self) -> bool:
        """Whether there are enough data sets for Wilcoxon's test to find anything."""
        return any(family.n_tests and not family.too_few_datasets for family in self.families)

    @property
    def is_corrected(self) -> bool:
        """Whether Holm's correction had more than one test in any family."""
        return any(family.n_tests > 1 for family in self.families)

    @cached_property
    def reversed_by_pairing(self) -> list[str]:
        """The data sets on which some pair's shared trials favour another side than its means."""
        found = set()
        for pair in self.pairs:
            for dataset, test in pair.tests.items():
                ours, theirs = (
                    self.evidence.summary(dataset, m) for m in (pair.method, pair.rival)
                )
                if side_ahead(ours.mean, theirs.mean, self.metric) != test.side:
                    found.add(dataset)
        return [dataset for dataset in self.datasets if dataset in found]

    @cached_property
    def ranked_rivals(self) -> list[str]:
        """The rivals in the main ranking. Of the untuned ones, it has only those asked for."""
        untuned = [] if self.rivals_named else self.groups.get(UNTUNED, [])
        return [r for r in self.rivals_run if r not in untuned or r == self.evidence.proposed]

    @cached_property
    def ranking(self) -> Ranking | None:
        return self.rank_among(self.ranked_rivals)

    def rank_among(self, rivals: Sequence[str]) -> Ranking | None:
        """Rank the new methods that have scores among these rivals."""
        scored = [m for m in self.new_methods if self.evidence.scored_on(self.datasets, m)]
        return rank_methods(self.evidence, self.datasets, scored, rivals) if scored else None

    @cached_property
    def timed(self) -> dict[str, dict[str, Summary]]:
        """By method and data set, the trials whose times can be set beside the new methods'."""
        return {method: self._timed_beside_new(method) for method in self.methods}

    @cached_property
    def timed_block(self) -> dict[str, dict[str, Summary]]:
        """The timed trials by method and data set, on the sets where all these methods have some.

        Typical times are comparable only over the same sets. If there is none, the rivals with
        the fewest timed sets are left out until there is.
        """
        methods = [method for method in self.methods if self.timed[method]]
        while methods:
            shared = [d for d in self.datasets if all(d in self.timed[m] for m in methods)]
            if shared:
                return {method: {d: self.timed[method][d] for d in shared} for method in methods}
            methods.remove(min(methods[1:], key=lambda method: len(self.timed[method])))
        return {}

    @cached_property
    def times(self) -> dict[str, Times]:
        """Each timed method's geometric means over the data sets of `timed_block`."""
        return {m: typical_times(list(cells.values())) for m, cells in self.timed_block.items()}

    @property
    def times_can_be_quoted(self) -> bool:
        """Whether every method was timed here, and none while the machine was busy."""
        cells = (cell for row in self.timed_block.values() for cell in row.values())
        return len(self.timed_block) == len(self.methods) and not any(c.slowdown for c in cells)

    def _timed_beside_new(self, method: str) -> dict[str, Summary]:
        timed = {}
        for dataset in self.datasets:
            own = self.evidence.timed_here(dataset, method)
            new = [self.evidence.timed_here(dataset, each) for each in self.new_methods]
            first = next(filter(None, new), None)
            # A results folder may have been moved here, or filled by a cluster of mixed machines.
            if own and first and (own.finished == first.finished or _one_cpu(own, first)):
                timed[dataset] = own
        return timed

    def _meet(self, method: str, rival: str, group: str) -> HeadToHead:
        tests = {}
        for dataset in self.datasets:
            ours, theirs = (self.evidence.summary(dataset, m).scores for m in (method, rival))
            split = self.evidence.catalog.datasets[dataset].split
            if test := paired_test(ours, theirs, self.metric, split):
                tests[dataset] = test
        pair = HeadToHead(method, rival, group, tests, self._speed_up(method, rival))
        if not tests:
            return pair
        p, side = signed_rank_test([test.lead for test in tests.values()])
        return replace(pair, p=p, side=side)

    def _speed_up(self, method: str, rival: str) -> SpeedUp | None:
        if method not in self.times or rival not in self.times:
            return None
        ours, theirs = self.times[method], self.times[rival]
        return SpeedUp(fit=theirs.fit / ours.fit, whole=theirs.whole / ours.whole)


def _one_cpu(*cells: Summary) -> bool:
    cpus = cpus_of(cells)
    return len(cpus) == 1 and bool(cpus[0])


def _adjusted(pairs: Sequence[HeadToHead]) -> Family:
    adjusted = iter(holm([pair.p for pair in pairs if pair.p is not None]))
    return Family([p if p.p is None else replace(p, adjusted=next(adjusted)) for p in pairs])
