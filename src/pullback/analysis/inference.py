"""The statistical tests: a paired one over splits, and those on means and ranks over data sets.

None uses scipy.stats, which is slow to import, and whose Wilcoxon test treats ties differently
from one version to the next.
"""

from collections.abc import Mapping, Sequence
from itertools import count
from statistics import fmean
from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from ..config.dataset import Split
from ..numerics.arrays import Array
from .rules import STEADY_SHARE, STEADY_TRIALS, lead
from .summary import as_printed

ALPHA = 0.05
DIGITS = 12  # two programs for one method, or two orders of summing, differ beyond these
FEWEST_TRIALS = 5  # for a verdict on one data set
Outcome = Literal["win", "tie", "loss"]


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
    margin = float(special.stdtrit(freedom, 1 - ALPHA / 2)) * error
    p = 2 * float(special.stdtr(freedom, -abs(mean) / error)) if error else float(mean == 0)
    return Lead(mean, mean - margin, mean + margin, p)


def trials_ahead(leads: Sequence[float]) -> int:
    """Count the leads that are positive by more than rounding."""
    return sum(round(each, DIGITS) > 0 for each in leads)


def is_steady(leads: Sequence[float]) -> bool:
    """Tell whether a side is ahead in at least 90% of ten or more trials."""
    return len(leads) >= STEADY_TRIALS and trials_ahead(leads) / len(leads) >= STEADY_SHARE


def side_ahead(score: float, other: float, metric: str) -> int:
    """Return 1 if `score` is the better, -1 if `other` is, and 0 if they are printed alike."""
    if round(score - other, DIGITS) == 0 or as_printed(score, metric) == as_printed(other, metric):
        return 0
    return 1 if lead(score, other, metric) > 0 else -1


class PairedTest(NamedTuple):
    """A method against a rival on one data set, in the trials that both have."""

    leads: list[float]  # the method's
    side: int  # as `side_ahead` gives it for the two means
    interval: Lead | None
    outcome: Outcome | None  # None where there is no verdict

    @property
    def lead(self) -> float:
        return fmean(self.leads)

    @property
    def trials_ahead(self) -> int:
        return trials_ahead(self.leads)

    @property
    def p(self) -> float | None:
        return self.interval.p if self.interval and self.outcome else None

    @property
    def steady_side(self) -> int:
        """1 for a tie in which the method's lead is steady, -1 if the rival's is, or else 0."""
        if self.outcome != "tie":
            return 0
        if is_steady(self.leads):
            return 1
        return -1 if is_steady([-lead for lead in self.leads]) else 0


def paired_test(
    scores: Mapping[int, float], others: Mapping[int, float], metric: str, split: Split
) -> PairedTest | None:
    """Test two methods' scores, by trial, on one data set. Return None if they share no trial."""
    shared = [trial for trial in scores if trial in others]
    if not shared:
        return None
    ours, theirs = fmean(scores[t] for t in shared), fmean(others[t] for t in shared)
    leads, side = paired_leads(scores, others, metric), side_ahead(ours, theirs, metric)
    # On one fixed split, trials tell nothing of how the choice of rows bears on a score.
    interval = corrected_t_test(leads, split) if split.rows_vary else None
    if interval is None or len(leads) < FEWEST_TRIALS:
        return PairedTest(leads, side, interval, None)
    if round(interval.mean, DIGITS) == 0:
        return PairedTest(leads, side, interval._replace(p=1.0), "tie")
    if interval.low > 0:
        return PairedTest(leads, side, interval, "win")
    return PairedTest(leads, side, interval, "loss" if interval.high < 0 else "tie")


def signed_rank_test(leads: Sequence[float]) -> tuple[float, int]:
    """Return Wilcoxon's exact two-sided p, and the sign of the side with the larger sum of ranks.

    Leads of zero are left out, and equal ones share their mean rank.
    """
    differences = np.round(leads, DIGITS)
    differences = differences[differences != 0]
    ranks = (2 * _ranks(np.abs(differences))).astype(int)  # doubled, so that they are whole
    ahead, behind = ranks[differences > 0].sum(), ranks[differences < 0].sum()
    # chances[s] is the chance that one side's ranks sum to s, if each sign is the toss of a coin.
    chances = np.zeros(ahead + behind + 1)
    chances[0] = 1
    for rank in ranks:
        chances = (chances + np.roll(chances, rank)) / 2
    tail = float(chances[: min(ahead, behind) + 1].sum())
    return min(2 * tail, 1.0), int(np.sign(ahead - behind))


def _ranks(values: Array) -> Array:
    """Rank along the last axis, from 1 for the least: [5, 3, 5] gives [2.5, 1, 2.5]."""
    each, other = values[..., :, None], values[..., None, :]
    return (other < each).sum(axis=-1) + ((other == each).sum(axis=-1) + 1) / 2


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
    """Whether several methods' mean ranks differ."""

    statistic: float
    p: float
    critical_difference: float  # Nemenyi's

    @property
    def significant(self) -> bool:
        return self.p < ALPHA


def mean_ranks(errors: Array) -> list[float]:
    """Rank the methods in each row of (n_datasets, n_methods) errors, and average the ranks."""
    return [float(rank) for rank in _ranks(errors.round(DIGITS)).mean(axis=0)]


def friedman_test(errors: Array) -> FriedmanTest | None:
    """Test (n_datasets, n_methods) errors. Return None under two data sets or three methods."""
    n_datasets, n_methods = errors.shape
    if n_datasets < 2 or n_methods < 3:
        return None
    centred = _ranks(errors.round(DIGITS)) - (n_methods + 1) / 2
    # This form of the statistic has the correction for ties built in.
    between, total = (centred.sum(axis=0) ** 2).sum(), (centred**2).sum()
    statistic = (n_methods - 1) * between / total if total else 0.0
    p = special.chdtrc(n_methods - 1, statistic)
    error = np.sqrt(n_methods * (n_methods + 1) / (12 * n_datasets))
    return FriedmanTest(float(statistic), float(p), float(_critical_range(n_methods) * error))


def _critical_range(k: int) -> float:
    """Return the range that k standard normal values exceed with the chance ALPHA."""
    z, step = np.linspace(-8, 8, 161, retstep=True)
    density = np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
    low, high = 0.0, 16.0
    for _ in range(45):
        q = (low + high) / 2
        # One of the k is the least, at z, and the others lie between z and z + q.
        within = k * step * density @ (special.ndtr(z + q) - special.ndtr(z)) ** (k - 1)
        low, high = (q, high) if within < 1 - ALPHA else (low, q)
    return q


def cliques(ranks: Sequence[float], difference: float) -> list[tuple[float, float]]:
    """Find the longest runs of ranks that span no more than `difference`."""
    runs: list[tuple[float, float]] = []
    for first in sorted(ranks):
        near = [rank for rank in ranks if 0 <= rank - first <= difference]
        if len(near) > 1 and (not runs or max(near) > runs[-1][1]):
            runs.append((first, max(near)))
    return runs
