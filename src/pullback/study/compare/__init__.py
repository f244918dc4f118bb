"""New methods against rivals, whose published trials spare the training."""

from ...config.references import within
from ..events import Progress
from ..options import RunOptions
from ..session import Session
from .count import count
from .entries import Entries, read_keywords
from .plan import plan_comparison
from .results import Comparison
from .train import gather_scores

__all__ = ["Comparison", "Entries", "compare", "read_keywords"]


def compare(entries: Entries, options: RunOptions, progress: Progress) -> Comparison:
    """Decide what is to be trained, train it, and count the wins."""
    session = Session(options, progress)
    with session.same_workers():
        with within(entries.source):
            plan = plan_comparison(entries, session)
        scores = gather_scores(plan, session)
    return session.finish(count(plan.lineup, scores, session))
