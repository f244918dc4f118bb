"""The statistics behind the claims: paired tests over splits, and ranks over data sets."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import stats

from ..config.base import Metric
from ..config.dataset import Split
from ..numerics.arrays import Array
from .rules import lead

ALPHA = 0.05


class Lead(NamedTuple):
    """How much better one side is: the mean, its 95% interval, and the two-sided p-value."""

    mean: float
    low: float
    high: float
    p: float


def paired_lead(
    scores: Mapping[int, float], others: Mapping[int, float], metric: Metric, split: Split
) -> Lead | None:
    """Nadeau and Bengio's corrected t-test on the trials that both have; None under two."""
    leads = [lead(scores[trial], others[trial], metric) for trial in scores if trial in others]
    if len(leads) < 2:
        return None
    mean, freedom = float(np.mean(leads)), len(leads) - 1
    # The second term allows for the rows that the trials' training sets share.
    error = float(np.sqrt(np.var(leads, ddof=1) * (1 / len(leads) + split.test / split.train)))
    margin = float(stats.t.ppf(1 - ALPHA / 2, freedom)) * error
    p = 2 * float(stats.t.sf(abs(mean) / error, freedom)) if error else float(mean == 0)
    return Lead(mean, mean - margin, mean + margin, p)


def holm(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.sort(p_values) * np.arange(len(order), 0, -1))
    return list(np.minimum(adjusted, 1.0))


class Ranking(NamedTuple):
    mean_ranks: Array
    statistic: float
    p: float
    critical_difference: float


def rank_methods(errors: Array) -> Ranking:
    """Friedman's test and Nemenyi's critical difference, for (n_datasets, n_methods) errors."""
    n_datasets, n_methods = errors.shape
    errors = errors.round(12)  # equal means, summed in another order, are still a tie
    all_tied = not np.ptp(errors, axis=1).any()
    statistic, p = (0.0, 1.0) if all_tied else stats.friedmanchisquare(*errors.T)
    q = stats.studentized_range.ppf(1 - ALPHA, n_methods, np.inf) / np.sqrt(2)
    difference = q * np.sqrt(n_methods * (n_methods + 1) / (6 * n_datasets))
    ranks = stats.rankdata(errors, axis=1).mean(axis=0)
    return Ranking(ranks, float(statistic), float(p), float(difference))


def cliques(ranks: Sequence[float], difference: float) -> list[tuple[float, float]]:
    """The longest runs of ranks that span no more than `difference`."""
    runs: list[tuple[float, float]] = []
    for first in sorted(ranks):
        near = [rank for rank in ranks if 0 <= rank - first <= difference]
        if len(near) > 1 and (not runs or max(near) > runs[-1][1]):
            runs.append((first, max(near)))
    return runs
