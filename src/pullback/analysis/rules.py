"""The protocol's rules for marks and verdicts."""

from enum import StrEnum

import numpy as np

from ..config.metrics import METRICS
from .summary import Summary

CLOSE: dict[str, float] = {"rmse": 0.005, "accuracy": 0.015}
RMSE_SHARE = 0.05
TRIALS_FOR_PLAUSIBLE = 20
STEADY_SHARE, STEADY_TRIALS = 0.9, 10  # a steady lead: ahead in this share of this many or more
_ROUNDING = 1e-12  # a difference of exactly the margin is within it


class Verdict(StrEnum):
    REPRODUCED = "reproduced"
    PLAUSIBLE = "plausible"
    BETTER = "differs (ours better)"
    WORSE = "differs (ours worse)"
    NOT_RUN = "not run"

    @property
    def differs(self) -> bool:
        return self in (Verdict.BETTER, Verdict.WORSE)


def lead(score: float, other: float, metric: str) -> float:
    """Return how much better `score` is than `other`."""
    return other - score if METRICS[metric].lower_is_better else score - other


def is_close(difference: float, metric: str) -> bool:
    return abs(difference) <= CLOSE[metric] + _ROUNDING


def as_good(score: float, other: float, metric: str) -> bool:
    """Tell whether `score` is better than `other`, or close to it."""
    difference = lead(score, other, metric)
    return difference >= 0 or is_close(difference, metric)


def judge(ours: Summary, paper: float) -> Verdict:
    """Give the verdict on one of the paper's figures."""
    if not ours:
        return Verdict.NOT_RUN
    margin = RMSE_SHARE * paper if ours.metric == "rmse" else CLOSE["accuracy"]
    if abs(ours.mean - paper) <= margin + _ROUNDING:
        return Verdict.REPRODUCED
    low, high = np.quantile(list(ours.scores.values()), [0.025, 0.975])
    if len(ours.scores) >= TRIALS_FOR_PLAUSIBLE and low <= paper <= high:
        return Verdict.PLAUSIBLE
    return Verdict.BETTER if lead(ours.mean, paper, ours.metric) > 0 else Verdict.WORSE
