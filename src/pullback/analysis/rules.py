"""The protocol's rules for when two scores count as alike: close, reproduced, or not moved."""

from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from ..config.method import Tolerance
from ..config.metrics import METRICS
from ..store.records import Record
from .summary import Summary

CLOSE: dict[str, float] = {"rmse": 0.005, "accuracy": 0.015}
RMSE_SHARE = 0.05
TRIALS_FOR_PLAUSIBLE = 20
STEADY_SHARE, STEADY_TRIALS = 0.9, 10  # a steady lead: ahead in this share of this many or more
_ROUNDING = 1e-12  # a difference of exactly the margin is within it
_LAST_DIGIT = 1e-15  # likewise for a tolerance, which can be much smaller


class Verdict(StrEnum):
    """How our result stands to a figure that the paper prints."""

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
    """Tell whether a difference is too small to matter, by the margins of `CLOSE`."""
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


class Rerun(NamedTuple):
    """One trial from two runs. Their scores are compared, and their times never."""

    old: Record
    new: Record

    def moved(self, tolerance: Tolerance) -> bool:
        """Tell whether the scores differ by more than is allowed, or one has failed."""
        if self.old.score is None or self.new.score is None or self.old.metric != self.new.metric:
            return True
        return abs(self.new.score - self.old.score) > self.allowed(tolerance) + _LAST_DIGIT

    @property
    def picked_otherwise(self) -> bool:
        """Whether a search chose other settings the second time."""
        return self.new.ok and self.old.chosen != self.new.chosen

    def allowed(self, tolerance: Tolerance) -> float:
        """Return how far the score may move."""
        usual: float = getattr(tolerance, self.old.metric)
        return max(usual, tolerance.other_pick) if self.picked_otherwise else usual


def pair_up(reference: Iterable[Record], fresh: Iterable[Record]) -> list[Rerun]:
    """Rerun each finished trial of the reference with its fresh one, if there is one."""
    new = {(record.cell, record.trial): record for record in fresh}
    repeated = [old for old in reference if old.ok and (old.cell, old.trial) in new]
    return [Rerun(old, new[old.cell, old.trial]) for old in repeated]
