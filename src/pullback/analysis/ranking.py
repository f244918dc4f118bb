"""Mean ranks over the data sets, and the leaderboard of ranks against times."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean
from typing import NamedTuple

import numpy as np

from ..config.base import Task
from .evidence import Evidence
from .inference import FriedmanTest, friedman_test, mean_ranks
from .rules import lead
from .summary import Summary, Times, cpus_of, typical_times


class Ranking(NamedTuple):
    """The ranks of a complete block: methods that all have scores on all its data sets."""

    ranks: dict[str, float]  # by method
    datasets: list[str]
    test: FriedmanTest | None  # None where the block is too small for it
    fewer_trials: dict[str, int]  # the trials used on each data set where some method has more
    methods_left_out: list[str]
    datasets_left_out: list[str]
    too_few_trials: list[str]  # the methods that are left out for this reason, and not listed above

    @property
    def best_first(self) -> list[str]:
        return sorted(self.ranks, key=self.ranks.__getitem__)


def rank_methods(
    evidence: Evidence, datasets: Sequence[str], required: Sequence[str], others: Sequence[str] = ()
) -> Ranking | None:
    """Rank the largest complete block that has the `required` methods, on its shared trials.

    A method with under half of another's trials is left out, rather than cutting the others'.
    """
    too_few = _with_too_few_trials(evidence, datasets, [*required, *others])
    required, others = ([m for m in methods if m not in too_few] for methods in (required, others))
    block = _largest_block(evidence, datasets, required, others)
    if block is None:
        return None
    kept, methods = block
    errors, fewer_trials = [], {}
    for dataset in kept:
        shared = evidence.shared_trials(dataset, methods)
        cells = [evidence.summary(dataset, method) for method in methods]
        means = [fmean(cell.scores[trial] for trial in shared) for cell in cells]
        errors.append([lead(0, mean, evidence.metric(dataset)) for mean in means])
        if any(len(cell.scores) > len(shared) for cell in cells):
            fewer_trials[dataset] = len(shared)
    return Ranking(
        ranks=dict(zip(methods, mean_ranks(np.array(errors)), strict=True)),
        datasets=kept,
        test=friedman_test(np.array(errors)),
        fewer_trials=fewer_trials,
        methods_left_out=[method for method in (*required, *others) if method not in methods],
        datasets_left_out=[dataset for dataset in datasets if dataset not in kept],
        too_few_trials=too_few,
    )


def _with_too_few_trials(
    evidence: Evidence, datasets: Sequence[str], methods: Sequence[str]
) -> list[str]:
    """Find the methods that have, over their own data sets, under half of the most trials there."""
    counts = np.array(
        [[len(evidence.summary(d, method).scores) for d in datasets] for method in methods]
    )
    return [
        method
        for method, own in zip(methods, counts, strict=True)
        if 2 * own.sum() < counts.max(axis=0)[own > 0].sum()
    ]


def _largest_block(
    evidence: Evidence, datasets: Sequence[str], required: Sequence[str], others: Sequence[str]
) -> tuple[list[str], list[str]] | None:
    """Drop the sparsest of `others` in turn, and return the block with the most cells.

    A block that is large enough for Friedman's test is preferred to any that is not.
    """
    widest_first = sorted(others, key=lambda method: -len(evidence.scored_on(datasets, method)))
    trials = {
        dataset: {m: set(evidence.summary(dataset, m).scores) for m in (*required, *others)}
        for dataset in datasets
    }
    blocks = []
    for n_others in range(len(others), -1, -1):
        methods = [*required, *(method for method in others if method in widest_first[:n_others])]
        if len(methods) < 2:
            break
        complete = [d for d in datasets if set.intersection(*(trials[d][m] for m in methods))]
        if complete:
            blocks.append((complete, methods))

    def merit(block: tuple[list[str], list[str]]) -> tuple[bool, int]:
        n_datasets, n_methods = map(len, block)
        return n_datasets >= 2 and n_methods >= 3, n_datasets * n_methods

    return max(blocks, key=merit, default=None)


@dataclass(frozen=True)
class Leaderboard:
    """Every method's mean rank on one task, and its typical times."""

    task: Task
    ranking: Ranking
    timed: dict[str, dict[str, Summary]]  # the trials behind the times, by data set and method

    @cached_property
    def times(self) -> dict[str, Times]:
        return {
            method: typical_times([row[method] for row in self.timed.values()])
            for method in self.ranking.ranks
        }

    @property
    def unbeaten(self) -> list[str]:
        """The methods that no other beats on both mean rank and whole time, best rank first."""
        ranks, times = self.ranking.ranks, self.times

        def beats(other: str, method: str) -> bool:
            return ranks[other] < ranks[method] and times[other].whole < times[method].whole

        return [m for m in self.ranking.best_first if not any(beats(other, m) for other in ranks)]


def leaderboard(evidence: Evidence, task: Task) -> Leaderboard | None:
    """Rank every method with trials of `task`, apart from the variants of experiments."""
    cells = [
        (dataset, method)
        for dataset, method in sorted(evidence.trials.cells)
        if evidence.summary(dataset, method)
        and not evidence.trials.cells[dataset, method][0].change
        and evidence.task(dataset) == task
    ]
    datasets = list(dict.fromkeys(dataset for dataset, _ in cells))
    ranking = rank_methods(evidence, datasets, [], sorted({method for _, method in cells}))
    if ranking is None:
        return None
    block = {
        dataset: {method: evidence.summary(dataset, method) for method in ranking.ranks}
        for dataset in ranking.datasets
    }
    return Leaderboard(task, ranking, _on_one_cpu(block) or block)


def _on_one_cpu(block: dict[str, dict[str, Summary]]) -> dict[str, dict[str, Summary]]:
    """Keep the trials of the CPU that ran every method on the most data sets, and those sets."""
    choices = []
    for cpu in cpus_of(cell for row in block.values() for cell in row.values()):
        rows = {d: {m: cell.on_cpu(cpu) for m, cell in row.items()} for d, row in block.items()}
        choices.append({dataset: row for dataset, row in rows.items() if all(row.values())})
    return max(choices, key=len)
