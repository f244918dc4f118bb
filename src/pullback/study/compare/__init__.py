"""New methods against rivals, whose published trials spare the training.

A comparison is a request (`request.py`), which `planning.py` turns into a plan (`plan.py`).
`published.py` gathers the plan's trials, and `results.py` counts them. Read `planning.py` first.
`studies.py` has the table of the kinds of study.
"""

from ...errors import prefixed_errors
from ..events import Progress
from ..options import RunOptions
from ..session import Session
from .planning import plan_comparison
from .published import gather_trials
from .request import CompareRequest, read_keywords
from .results import Comparison, count_results

__all__ = ["CompareRequest", "Comparison", "compare", "read_keywords"]


def compare(request: CompareRequest, options: RunOptions, progress: Progress) -> Comparison:
    """Decide what is to be trained, train it, and count the wins."""
    session = Session(options, progress)
    with session.same_workers():
        with prefixed_errors(request.source):
            plan = plan_comparison(request, session)
        evidence, trained_here = gather_trials(plan, request.options.time_rivals)
    return session.finish(count_results(request, plan, evidence, trained_here))
