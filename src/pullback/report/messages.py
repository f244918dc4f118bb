"""What went wrong with some trials, in words."""

from ..analysis.drift import Pair
from ..analysis.evidence import Evidence
from ..config.method import Tolerance
from .render.numbers import counted


def failed_trials(evidence: Evidence) -> str:
    """Empty if none failed."""
    lines = [
        f"{method} on {dataset}: {counted(len(failed), 'trial')} failed: {failed[0].cause}"
        for dataset, method in sorted(evidence.trials.cells)
        if (failed := evidence.summary(dataset, method).failed)
    ]
    return "\n".join([*lines, "The next run tries those trials again."] if lines else [])


def moved_score(pair: Pair, tolerance: Tolerance) -> str:
    old, new = pair
    now = f"{new.score:.12g}" if new.ok else f"no score: {new.cause}"
    return (
        f"{old.dataset}, {old.method}, trial {old.trial}: {old.metric} was {old.score:.12g}, "
        f"now {now} (tolerance {getattr(tolerance, old.metric):g})"
    )
