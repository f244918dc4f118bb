"""What a network's curves say as it grows node by node."""

import numpy as np

from ..config.dataset import Split
from .inference import Lead, paired_lead
from .summary import Summary

ROUNDING = 1e-9


def padded_curves(ours: Summary, field: str) -> dict[int, tuple[float, ...]]:
    """By trial, all of one length: a network that stopped growing keeps its last value."""
    curves = {r.trial: curve for r in ours.finished if (curve := getattr(r, field))}
    longest = max(map(len, curves.values()), default=0)
    return {trial: c + c[-1:] * (longest - len(c)) for trial, c in curves.items()}


def leads_over_one_node(ours: Summary, split: Split) -> dict[int, Lead]:
    """The lead of each larger size; empty under two trials."""
    curves = padded_curves(ours, "test_curve")
    by_size = [dict(zip(curves, at, strict=True)) for at in zip(*curves.values(), strict=True)]
    return {
        size: lead
        for size, scores in enumerate(by_size[1:], start=2)
        if (lead := paired_lead(scores, by_size[0], ours.metric, split))
    }


def trials_with_a_rise(ours: Summary) -> int:
    """In how many trials some node raised the training error."""
    curves = [np.array(record.train_curve or ()) for record in ours.finished]
    return sum(bool((curve[1:] > curve[:-1] * (1 + ROUNDING)).any()) for curve in curves)
