"""New methods against their rivals on the data sets of one task: wins, tests and ranks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from statistics import fmean
from typing import Literal, NamedTuple

from ..config.base import Task
from .evidence import Evidence
from .inference import (
    ALPHA,
    DIGITS,
    Lead,
    corrected_t_test,
    fewest_datasets,
    holm,
    is_steady,
    paired_leads,
    signed_rank_test,
    trials_ahead,
)
from .ranks import Ranking, rank_methods
from .rules import lead
from .summary import Summary, Times, cpus_of, typical_times

FEWEST_TRIALS = 5
STRONG, UNTUNED = "strong", "paper"  # the built-in groups of rivals
NEW = "new"  # the group of a new method, where it is another's rival
Outcome = Literal["win", "tie", "loss"]


class PairedTest(NamedTuple):
    """A method against a rival on one data set."""

    leads: list[float]  # the method's, in each trial that both have
    interval: Lead | None
    outcome: Outcome | None  # None where there is no verdict

    @property
    def lead(self) -> float:
        return fmean(self.leads)

    @property
    def trials_ahead(self) -> int:
        return trials_ahead(self.leads)

    @property
    def steady_side(self) -> int:
        """1 for a tie in which the method's lead is steady, -1 if the rival's is, or else 0."""
        if self.outcome != "tie":
            return 0
        if is_steady(self.leads):
            return 1
        return -1 if is_steady([-lead for lead in self.leads]) else 0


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
        leads = [test.lead for test in self.tests.values()]
        ahead, behind = trials_ahead(leads), trials_ahead([-lead for lead in leads])
        return [ahead, len(leads) - ahead - behind, behind]

    @property
    def significant(self) -> bool:
        return self.adjusted is not None and self.adjusted < ALPHA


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
    evidence: Evidence
    task: Task
    datasets: list[str]
    new_methods: list[str]  # they also meet each other
    rivals: list[str]
    rivals_named: bool = True  # false where they are every built-in method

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
        """The rivals that have any trial, in the order of their groups."""
        cells = self.evidence.trials.cells
        rivals = [rival for members in self.groups.values() for rival in members]
        return [r for r in rivals if any(cells.get((dataset, r)) for dataset in self.datasets)]

    @property
    def methods(self) -> list[str]:
        return [*self.new_methods, *self.rivals_run]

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

    @property
    def has_verdicts(self) -> bool:
        """Whether any pair has a win, a tie or a loss on any data set."""
        return any(any(pair.counts) for pair in self.pairs)

    @cached_property
    def reversed_by_pairing(self) -> list[str]:
        """The data sets on which some pair's shared trials favour another side than its means."""

        def side(ahead_by: float) -> int:
            return trials_ahead([ahead_by]) - trials_ahead([-ahead_by])

        found = set()
        for pair in self.pairs:
            for dataset, test in pair.tests.items():
                cells = [self.evidence.summary(dataset, m) for m in (pair.method, pair.rival)]
                if side(lead(cells[0].mean, cells[1].mean, self.metric)) != side(test.lead):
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

    def timed(self, method: str) -> dict[str, Summary]:
        """Return, by data set, a method's trials whose times can be set beside the new methods'."""
        return self._timed.get(method, {})

    @cached_property
    def _timed(self) -> dict[str, dict[str, Summary]]:
        return {method: self._timed_beside_new(method) for method in self.methods}

    @cached_property
    def timed_block(self) -> dict[str, dict[str, Summary]]:
        """The timed trials by method and data set, on the sets where all these methods have some.

        Typical times are comparable only over the same sets. If there is none, the rivals with
        the fewest timed sets are left out until there is.
        """
        methods = [method for method in self.methods if self.timed(method)]
        while methods:
            shared = [d for d in self.datasets if all(d in self.timed(m) for m in methods)]
            if shared:
                return {method: {d: self.timed(method)[d] for d in shared} for method in methods}
            methods.remove(min(methods[1:], key=lambda method: len(self.timed(method))))
        return {}

    @cached_property
    def times(self) -> dict[str, Times]:
        """Each timed method's geometric means over the data sets of `timed_block`."""
        return {m: typical_times(list(cells.values())) for m, cells in self.timed_block.items()}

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
        tests = {
            dataset: self._test(dataset, method, rival)
            for dataset in self.datasets
            if self.evidence.shared_trials(dataset, [method, rival])
        }
        pair = HeadToHead(method, rival, group, tests, self._speed_up(method, rival))
        if not tests:
            return pair
        p, side = signed_rank_test([test.lead for test in tests.values()])
        return replace(pair, p=p, side=side)

    def _test(self, dataset: str, method: str, rival: str) -> PairedTest:
        ours, theirs = (self.evidence.summary(dataset, each).scores for each in (method, rival))
        leads = paired_leads(ours, theirs, self.metric)
        split = self.evidence.catalog.datasets[dataset].split
        # On one fixed split, trials tell nothing of how the choice of rows bears on a score.
        interval = corrected_t_test(leads, split) if split.rows_vary else None
        if interval is None or len(leads) < FEWEST_TRIALS:
            return PairedTest(leads, interval, None)
        if round(interval.mean, DIGITS) == 0 or interval.low <= 0 <= interval.high:
            return PairedTest(leads, interval, "tie")
        return PairedTest(leads, interval, "win" if interval.mean > 0 else "loss")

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
