"""The paper's set-up. Each sentence is written only if what it tells of was done."""

from collections.abc import Iterator, Sequence

from ... import __version__
from ...analysis.comparison import FEWEST_TRIALS, UNTUNED, TaskComparison
from ...analysis.evidence import Evidence
from ...analysis.inference import ALPHA
from ...config.metrics import METRICS
from ...store.release import published_checksum
from ..entries import method_name, method_names, remarks_on
from ..render.model import Paragraph
from ..render.numbers import listed
from .citations import SOFTWARE, cite
from .datasets import DatasetsUsed
from .scores import ORIGINS
from .settings import MethodSettings, written_description
from .wins import is_corrected, is_tested
from .wording import TIE, cite_tables


def setup_paragraphs(
    comparisons: Sequence[TaskComparison], settings: Sequence[MethodSettings], used: DatasetsUsed
) -> list[Paragraph]:
    """Describe the data, the methods and the tests."""
    topics = (
        [*used.sentences(), _software(comparisons[0].evidence)],
        [*_methods(comparisons, settings), *_origins(comparisons, settings)],
        _tests(comparisons),
    )
    return [Paragraph(text) for text in map(" ".join, topics) if text]


def _software(evidence: Evidence) -> str:
    return (
        f"The experiments were run with the benchmark suite Pullback {__version__}{cite(SOFTWARE)} "
        f"(seed {evidence.trials.seed}; checksum of its published scores: {published_checksum()})."
    )


def _with_citations(evidence: Evidence, methods: Sequence[str]) -> str:
    configs = evidence.catalog.methods
    names = [
        method_name(evidence, method) + cite(*(configs[method].cite if method in configs else ()))
        for method in methods
    ]
    if len(names) > 2 and any("," in evidence.method_label(method) for method in methods):
        return f"{'; '.join(names[:-1])}; and {names[-1]}"
    return listed(names)


def _methods(
    comparisons: Sequence[TaskComparison], settings: Sequence[MethodSettings]
) -> Iterator[str]:
    evidence, methods = comparisons[0].evidence, [each.method for each in settings]
    new = [m for m in methods if any(m in comparison.new_methods for comparison in comparisons)]
    ours, rivals = _with_citations(evidence, new), [m for m in methods if m not in new]
    if rivals:
        yield f"We compared {ours} with {_with_citations(evidence, rivals)}."
    else:
        yield f"We evaluated {ours}."
    yield from filter(None, (written_description(evidence, method).remark for method in methods))
    searching = [each.method for each in settings if each.searched]
    table = cite_tables(["settings"])
    if searching:
        everyone = len(searching) == len(methods) > 2
        whose = "all methods" if everyone else method_names(evidence, searching)
        yield (
            f"The hyperparameters of {whose} were chosen anew in each trial, from its training "
            f"rows alone{table}."
        )
    else:
        yield f"We list the methods' settings{table}."
    untuned = {m for c in comparisons for m in c.groups.get(UNTUNED, ())} - set(searching)
    if kept := [method for method in methods if method in untuned]:
        suite, paper = (
            evidence.catalog.suite,
            cite(*evidence.catalog.methods[evidence.proposed].cite),
        )
        names = f"{method_names(evidence, kept)} {'was' if len(kept) == 1 else 'were'}"
        yield f"{names} not tuned, and kept the suite's fixed settings."
        if of_the_paper := [method for method in kept if method not in suite.controls]:
            whose = (
                "Those"
                if of_the_paper == kept
                else f"Those of {method_names(evidence, of_the_paper)}"
            )
            yield f"{whose} are the ones with which it replicates {suite.citation}{paper}."


def _origins(
    comparisons: Sequence[TaskComparison], settings: Sequence[MethodSettings]
) -> Iterator[str]:
    """Say whose scores were not measured in this run."""
    evidence, methods = comparisons[0].evidence, [each.method for each in settings]
    rivals = {rival for comparison in comparisons for rival in comparison.rivals_run}
    origins = {
        method: {evidence.source(d, m) for d, m in evidence.trials.cells if m == method}
        for method in methods
    }
    for origin, whence in ORIGINS.items():
        whole = [method for method in methods if origins[method] == {origin}]
        part = [method for method in methods if origins[method] > {origin}]
        if len(whole) > 2 and set(whole) == rivals:
            yield f"The baselines' scores {whence}."
        elif whole:
            yield f"The scores of {method_names(evidence, whole)} {whence}."
        if part:
            yield f"On some data sets, the scores of {method_names(evidence, part)} {whence}."
    yield from remarks_on(evidence, methods)


def _tests(comparisons: Sequence[TaskComparison]) -> Iterator[str]:
    pairs = [pair for comparison in comparisons for pair in comparison.pairs]
    metrics = [
        METRICS[c.metric].label + (f" for {c.task}" if comparisons[1:] else "") for c in comparisons
    ]
    yield f"We report the test {listed(metrics)}."
    if any(comparison.has_verdicts for comparison in comparisons):
        yield (
            "Two methods were compared on the trials that both have. On one data set, a difference "
            "counts as significant when the 95% interval of the paired differences, with Nadeau "
            f"and Bengio's correction for overlapping training sets{cite('nadeau2003')}, excludes "
            f"zero; it is a win for the better method and a loss for the other. {TIE}"
        )
    elif any(map(is_tested, pairs)):
        yield (
            f"With fewer than {FEWEST_TRIALS} distinct splits of a data set, we test no difference "
            "on a single set, and count the sets on which a method's mean is ahead, level and "
            "behind."
            if all(len(test.leads) < FEWEST_TRIALS for p in pairs for test in p.tests.values())
            else "We count the data sets on which a method's mean is ahead, level and behind."
        )
    if any(map(is_tested, pairs)):
        test = (
            f"Over the data sets{' of a task' if comparisons[1:] else ''}, we applied Wilcoxon's "
            f"two-sided signed-rank test{cite('wilcoxon1945')} to the means"
        )
        holm = f"with Holm's correction{cite('holm1979')}"
        if not any(map(is_corrected, comparisons)):
            yield f"{test}."
        elif all(c.rivals_named or len(c.groups) < 2 for c in comparisons):
            yield f"{test}, {holm} for the number of comparisons."
        else:
            yield f"{test}, {holm} within each group of baselines."
    ranked = [c.task for c in comparisons if c.ranking and c.ranking.test]
    if ranked:
        where = "" if len(ranked) == len(comparisons) else f" for {ranked[0]}"
        yield (
            f"We compared the mean ranks{where} by Friedman's test{cite('friedman1937')} and "
            f"Nemenyi's post-hoc test at the {ALPHA} level, as Demšar{cite('demsar2006')} "
            "recommends."
        )
