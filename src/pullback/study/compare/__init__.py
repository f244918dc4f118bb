"""New methods against rivals, whose published trials spare the training."""

from ..events import Progress
from ..options import RunOptions
from ..session import Session
from .count import Comparison, count
from .plan import Entries, plan_comparison
from .train import gather_scores

__all__ = ["Comparison", "Entries", "compare"]


def compare(entries: Entries, options: RunOptions, progress: Progress) -> Comparison:
    """Decide what is to be trained, train it, and count the wins."""
    session = Session(options, progress)
    with session.same_workers():
        plan = plan_comparison(entries, session)
        scores = gather_scores(plan, session)
    return session.finish(count(plan.lineup, scores, session.catalog))
