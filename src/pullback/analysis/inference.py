"""The statistical tests: paired ones over splits, and those on means and ranks over data sets."""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import count
from typing import NamedTuple

import numpy as np
from scipy import special, stats

from ..config.dataset import Split
from ..numerics.arrays import Array
from .rules import STEADY_SHARE, STEADY_TRIALS, is_close, lead

ALPHA = 0.05
DIGITS = 12  # two programs for one method, or two orders of summing, differ beyond these


class Lead(NamedTuple):
    """How much better one side scores than the other, over the trials that both have."""

    mean: float
    low: float  # of the 95% interval
    high: float
    p: float  # two-sided


def paired_leads(
    scores: Mapping[int, float], others: Mapping[int, float], metric: str
) -> list[float]:
    """Return how much better `scores` is than `others` in each trial that both have."""
    return [lead(scores[trial], others[trial], metric) for trial in scores if trial in others]


def corrected_t_test(leads: Sequence[float], split: Split) -> Lead | None:
    """Apply Nadeau and Bengio's test to paired leads. Return None for fewer than two."""
    if len(leads) < 2:
        return None
    mean, freedom = float(np.mean(leads)), len(leads) - 1
    # The second term allows for the rows that the trials' training sets share.
    error = float(np.sqrt(np.var(leads, ddof=1) * (1 / len(leads) + split.test_to_train)))
    margin = _t_quantile(freedom) * error
    p = 2 * float(special.stdtr(freedom, -abs(mean) / error)) if error else float(mean == 0)
    return Lead(mean, mean - margin, mean + margin, p)


@cache
def _t_quantile(freedom: int) -> float:
    return float(stats.t.ppf(1 - ALPHA / 2, freedom))


def trials_ahead(leads: Sequence[float]) -> int:
    """Count the leads that are positive by more than rounding."""
    return sum(round(each, DIGITS) > 0 for each in leads)


def is_steady(leads: Sequence[float]) -> bool:
    """Tell whether a side is ahead in at least 90% of ten or more trials."""
    return len(leads) >= STEADY_TRIALS and trials_ahead(leads) / len(leads) >= STEADY_SHARE


class Advantage(NamedTuple):
    """Whether one side is better, by the first rule for the paper's claims and by today's."""

    by_interval: bool  # the 95% interval lies wholly on its side
    clear: bool  # that, or its lead is steady and more than close


def advantage(leads: Sequence[float], metric: str, split: Split) -> Advantage | None:
    """Judge paired leads by both rules. Return None for fewer than two."""
    test = corrected_t_test(leads, split)
    if test is None:
        return None
    steadily_far = is_steady(leads) and not is_close(test.mean, metric)
    return Advantage(by_interval=test.low > 0, clear=test.low > 0 or steadily_far)


def signed_rank_test(leads: Sequence[float]) -> tuple[float, int]:
    """Return Wilcoxon's two-sided p, and the sign of the side with the larger sum of ranks."""
    differences = np.round(leads, DIGITS)
    differences = differences[differences != 0]  # Wilcoxon's rule for ties
    if not len(differences):
        return 1.0, 0
    balance = np.sign(differences) @ stats.rankdata(np.abs(differences))
    return float(stats.wilcoxon(differences).pvalue), int(np.sign(balance))


def holm(p_values: Sequence[float]) -> list[float]:
    """Adjust a family of p-values by Holm's step-down method."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.sort(p_values) * np.arange(len(order), 0, -1))
    return [float(p) for p in np.minimum(adjusted, 1.0)]


def fewest_datasets(n_tests: int) -> int:
    """Return the fewest data sets on which any of `n_tests` signed-rank tests can pass Holm's."""
    # The least two-sided p on n data sets is 2 / 2^n, and Holm multiplies the least by n_tests.
    return next(n for n in count(1) if n_tests * 2 / 2**n < ALPHA)


class FriedmanTest(NamedTuple):
    statistic: float
    p: float
    critical_difference: float  # Nemenyi's


def mean_ranks(errors: Array) -> list[float]:
    """Rank the methods in each row of (n_datasets, n_methods) errors, and average the ranks."""
    return [float(rank) for rank in stats.rankdata(errors.round(DIGITS), axis=1).mean(axis=0)]


def friedman_test(errors: Array) -> FriedmanTest | None:
    """Test (n_datasets, n_methods) errors. Return None under two data sets or three methods."""
    n_datasets, n_methods = errors.shape
    if n_datasets < 2 or n_methods < 3:
        return None
    errors = errors.round(DIGITS)
    all_tied = not np.ptp(errors, axis=1).any()
    statistic, p = (0.0, 1.0) if all_tied else stats.friedmanchisquare(*errors.T)
    q = stats.studentized_range.ppf(1 - ALPHA, n_methods, np.inf) / np.sqrt(2)
    difference = q * np.sqrt(n_methods * (n_methods + 1) / (6 * n_datasets))
    return FriedmanTest(float(statistic), float(p), float(difference))


def cliques(ranks: Sequence[float], difference: float) -> list[tuple[float, float]]:
    """Find the longest runs of ranks that span no more than `difference`."""
    runs: list[tuple[float, float]] = []
    for first in sorted(ranks):
        near = [rank for rank in ranks if 0 <= rank - first <= difference]
        if len(near) > 1 and (not runs or max(near) > runs[-1][1]):
            runs.append((first, max(near)))
    return runs
