"""What the user must know of a comparison, and the readers of the paper need not."""

from collections.abc import Iterator, Sequence

from ...analysis.comparison import TaskComparison
from ...config.metrics import MAIN_METRICS, METRICS
from ..entries import BUSY_MACHINE, method_names, remarks_on, time_caveats, why_not_run
from ..render.numbers import counted
from .settings import optimised, settings_of


def advice(comparisons: Sequence[TaskComparison]) -> list[str]:
    """Return sentences on doubtful and missing results, with the options that mend them."""
    evidence = comparisons[0].evidence
    methods = dict.fromkeys(method for each in comparisons for method in each.methods)
    return [
        *remarks_on(evidence, methods),
        *_missing_scores(comparisons),
        *(line for comparison in comparisons for line in _other_search_metrics(comparison)),
        *_advice_on_times(comparisons),
        *filter(None, [evidence.catalog.profiles[evidence.trials.profile].note]),
    ]


def _other_search_metrics(comparison: TaskComparison) -> Iterator[str]:
    """Name the methods whose search did not optimise the metric that is shown."""
    evidence, shown = comparison.evidence, METRICS[comparison.metric].label
    by_metric: dict[str, list[str]] = {}
    built_in = []
    for method in comparison.methods:
        trials = (r for d in comparison.datasets for r in evidence.summary(d, method).finished)
        for name in optimised(trials):
            if name != shown:
                by_metric.setdefault(name, []).append(method)
        if comparison.metric != MAIN_METRICS[comparison.task] and evidence.catalog.is_shipped(
            method
        ):
            built_in += [method] if settings_of([comparison], method).searched else []
    for name, methods in by_metric.items():
        yield (
            f"The search of {method_names(evidence, methods)} optimised {name}, not the {shown} "
            "that is shown; a config's `search_metric`, or a GridSearchCV's `scoring`, sets that."
        )
    if built_in:
        yield f"The search of {method_names(evidence, built_in)} does not optimise {shown}."


def _missing_scores(comparisons: Sequence[TaskComparison]) -> Iterator[str]:
    """Say why cells have no score, once for each reason."""
    evidence, missing = comparisons[0].evidence, dict[str, dict[str, None]]()
    for comparison in comparisons:
        for method in (*comparison.new_methods, *comparison.rivals):
            cells = evidence.trials.cells
            empty = [d for d in comparison.datasets if not cells.get((d, method))]
            for dataset in empty:
                where: str = comparison.task
                if len(empty) < len(comparison.datasets):
                    where = counted(len(empty), f"{where} set")
                reason = _why_missing(comparison, dataset, method)
                missing.setdefault(reason, {})[f"{evidence.method_label(method)} on {where}"] = None
    for reason, cells_named in missing.items():
        yield f"No scores for {', '.join(cells_named)}: {reason}."


def _why_missing(comparison: TaskComparison, dataset: str, method: str) -> str:
    evidence, metric = comparison.evidence, METRICS[comparison.metric].label
    if (dataset, method) not in evidence.trials.cells:
        return why_not_run(evidence, dataset, method)
    return {
        "here": f"the {metric} of these test rows is not defined",
        "published": f"the published trials have no {metric}; --retrain records it",
        "imported": f"the imported trials have no {metric}",
    }[evidence.source(dataset, method)]


def _advice_on_times(comparisons: Sequence[TaskComparison]) -> Iterator[str]:
    evidence, published = comparisons[0].evidence, False
    elsewhere: dict[str, None] = {}
    doubtful: dict[str, dict[str, None]] = {}  # the methods of each caveat
    for comparison in comparisons:
        timed = {m: comparison.timed(m) for m in comparison.methods if comparison.timed(m)}
        for method in comparison.methods if timed else ():
            for dataset in evidence.scored_on(comparison.datasets, method):
                if dataset in timed.get(method, ()):
                    for caveat in time_caveats(timed[method][dataset]):
                        doubtful.setdefault(caveat, {})[method] = None
                elif evidence.timed_here(dataset, method):
                    elsewhere[method] = None
                elif evidence.source(dataset, method) == "published":
                    published = True
    if published:
        yield "Published times are never compared; --time-rivals times the rivals here."
    if elsewhere:
        yield (
            f"Times of {method_names(evidence, elsewhere)} are left out where their stored trials "
            "come from another CPU than the new method's; --fresh trains them all here."
        )
    for caveat, methods in doubtful.items():
        names = method_names(evidence, methods)
        if caveat == BUSY_MACHINE:
            yield f"The machine was busy, so the times of {names} are too long."
        else:
            yield f"{names}: {caveat}"
