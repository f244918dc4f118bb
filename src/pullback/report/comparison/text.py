"""The paragraphs of a comparison. Each sentence is written only if what it tells of was done."""

from collections.abc import Iterator, Sequence

from ... import __version__
from ...analysis.comparison import NEW, UNTUNED, HeadToHead, TaskComparison
from ...analysis.inference import ALPHA
from ...analysis.rules import STEADY_SHARE
from ...analysis.sensitivity import Sensitivity
from ...analysis.summary import most_trials
from ..entries import dataset_names, method_name, method_names, remarks_on, what_times_hold
from ..render.model import Paragraph
from ..render.numbers import METRIC_NAMES, counted, listed
from .scores import ORIGINS
from .settings import MethodSettings
from .times import timed_methods
from .wins import is_tested
from .wording import GROUP_NAMES, TIE, cite_tables, too_few_datasets

CITATION = (
    "The Pullback developers. Pullback: a replication of the one-hidden-node network of "
    f"arXiv 1405.1445. Software, version {__version__}."
)


def method_paragraphs(
    comparisons: Sequence[TaskComparison], settings: Sequence[MethodSettings], citation: str
) -> list[Paragraph]:
    """Describe the trials, the methods and the tests. `citation` refers to the settings."""
    topics = (_trials(comparisons), _methods(comparisons, settings, citation), _tests(comparisons))
    return [Paragraph(text) for text in map(" ".join, topics) if text]


def _trials(comparisons: Sequence[TaskComparison]) -> Iterator[str]:
    evidence = comparisons[0].evidence
    trials = evidence.trials
    configs = [evidence.catalog.datasets[name] for c in comparisons for name in c.datasets]
    extent = (
        f"{counted(len(c.datasets), f'{c.task} data set')} (by test {METRIC_NAMES[c.metric]})"
        for c in comparisons
    )
    yield (
        f"We compared the methods on {listed(extent)}, with the Pullback benchmark suite (version "
        f"{__version__}, {trials.profile} profile, seed {trials.seed})."
    )
    counts = {most_trials([evidence.summary(*cell)]) for cell in trials.cells} - {0}
    n_trials = counted(max(counts, default=0), "trial")
    yield f"Each method had {'up to ' if len(counts) > 1 else ''}{n_trials} on each data set."
    fixed = [config.id for config in configs if config.split.order != "shuffled"]
    if len(fixed) == len(configs):
        yield "Every trial used the same split into training and test rows."
    else:
        but = (
            f", except that the split of {dataset_names(evidence, fixed)} was fixed"
            if fixed
            else ""
        )
        yield (
            "A trial drew a random split into training and test rows, which was the same for all "
            f"methods{but}."
        )
    ranges = {"all-rows": "the whole data set", "training-rows": "the training rows"}
    scaled_by = " or of ".join(sorted({ranges[config.scale] for config in configs}))
    regression = any(comparison.task == "regression" for comparison in comparisons)
    targets = ", and regression targets to [0, 1]," if regression else ""
    yield f"Inputs were scaled to [-1, 1]{targets} by the ranges of {scaled_by}."


def _methods(
    comparisons: Sequence[TaskComparison], settings: Sequence[MethodSettings], citation: str
) -> Iterator[str]:
    evidence, methods = comparisons[0].evidence, [each.method for each in settings]
    yield f"We list the methods' settings{citation}."
    searching = [each.method for each in settings if each.searched]
    if searching:
        yield (
            f"{method_names(evidence, searching)} searched for settings anew in each trial, on "
            "its training rows alone."
        )
    untuned = {m for c in comparisons for m in c.groups.get(UNTUNED, ())} - set(searching)
    kept = [method for method in methods if method in untuned]
    if kept:
        yield (
            f"{method_names(evidence, kept)} {'was' if len(kept) == 1 else 'were'} not tuned, and "
            f"kept the fixed settings with which the suite replicates "
            f"{evidence.catalog.suite.citation}."
        )
    for origin, whence in ORIGINS.items():
        origins = {
            method: {evidence.source(d, m) for d, m in evidence.trials.cells if m == method}
            for method in methods
        }
        whole = [method for method in methods if origins[method] == {origin}]
        part = [method for method in methods if origins[method] > {origin}]
        rivals = {rival for comparison in comparisons for rival in comparison.rivals_run}
        if len(whole) > 2 and set(whole) == rivals:
            yield f"The rivals' scores {whence}."
        elif whole:
            yield f"The scores of {method_names(evidence, whole)} {whence}."
        if part:
            yield f"On some data sets, the scores of {method_names(evidence, part)} {whence}."
    yield from remarks_on(evidence, methods)


def _tests(comparisons: Sequence[TaskComparison]) -> Iterator[str]:
    pairs = [pair for comparison in comparisons for pair in comparison.pairs]
    if any(test.outcome for pair in pairs for test in pair.tests.values()):
        yield (
            "Two methods were compared on the trials that both have. On one data set, a win or a "
            "loss means that the 95% interval of the paired differences, with Nadeau and Bengio's "
            f"(2003) correction for overlapping training sets, excludes zero. {TIE}"
        )
    if any(map(is_tested, pairs)):
        families = [family for comparison in comparisons for family in comparison.families]
        test = "Over the data sets of a task, we applied Wilcoxon's signed-rank test to the means"
        if all(family.n_tests <= 1 for family in families):
            yield f"{test}."
        elif comparisons[0].rivals_named:
            yield f"{test}, with Holm's correction for the number of rivals."
        else:
            yield f"{test}, with Holm's correction within each group of rivals."
    ranked = [c.task for c in comparisons if c.ranking and c.ranking.test]
    if ranked:
        where = "" if len(ranked) == len(comparisons) else f" for {ranked[0]}"
        yield (
            f"We compared the mean ranks{where} by Friedman's and Nemenyi's tests at the {ALPHA} "
            "level (Demšar, 2006)."
        )
    timed = [
        (method, cell)
        for comparison in comparisons
        for method, cells in timed_methods(comparison).items()
        for cell in cells.values()
    ]
    if len({method for method, _ in timed}) > 1:
        yield "Times were compared only where one machine gave them."
        yield what_times_hold(comparisons[0].evidence, timed)


def findings(
    comparison: TaskComparison, score_ids: Sequence[str], win_ids: Sequence[str]
) -> Paragraph:
    """Sum up the wins and the tests over the data sets, for each new method and group."""
    evidence = comparison.evidence
    extent = counted(len(comparison.datasets), f"{comparison.task} data set")
    metric = METRIC_NAMES[comparison.metric]
    sentences = [f"We measured the test {metric} on {extent}{cite_tables(score_ids)}."]
    citation = cite_tables(win_ids) if win_ids else ""
    for method in comparison.new_methods:
        by_group: dict[str, list[HeadToHead]] = {}
        for pair in comparison.pairs_of(method).values():
            if pair.tests:
                by_group.setdefault(pair.group, []).append(pair)
        for group in sorted(by_group, key=lambda group: group == NEW):
            pairs = by_group[group]
            rivals = f"the {len(pairs)} {GROUP_NAMES[group]}"
            if len(pairs) <= 2 or not group:
                rivals = method_names(evidence, (pair.rival for pair in pairs))
            counts = _counts(pairs, method_name(evidence, method))
            if counts:
                sentences.append(f"Against {rivals}, {counts[0]}{citation}.")
                if method == comparison.new_methods[0]:
                    sentences += counts[1:]
                sentences += _significance(comparison, pairs)
                citation = ""
    if any(map(is_tested, comparison.pairs)):
        sentences += too_few_datasets(comparison)
    return Paragraph(" ".join(sentences))


def _counts(pairs: Sequence[HeadToHead], who: str) -> list[str]:
    """Return a clause on the wins, ties and losses, and a sentence on any steady leads."""
    wins, ties, losses = map(sum, zip(*(pair.counts for pair in pairs), strict=True))
    if not wins + ties + losses:
        return []
    lost = "1 loss" if losses == 1 else f"{losses} losses"
    counts = [f"{who} has {counted(wins, 'win')}, {counted(ties, 'tie')} and {lost}"]
    sides = [test.steady_side for pair in pairs for test in pair.tests.values()]
    ahead, behind = sides.count(1), sides.count(-1)
    steadily = f"in at least {STEADY_SHARE:.0%} of the trials"
    if ahead and behind:
        counts.append(
            f"In {ahead} of the ties it is ahead {steadily}, and in {behind} the rival is."
        )
    elif ahead or behind:
        side = "it" if ahead else "the rival"
        counts.append(f"In {ahead or behind} of the ties {side} is ahead {steadily}.")
    return counts


def _significance(comparison: TaskComparison, pairs: Sequence[HeadToHead]) -> list[str]:
    """Say who is ahead over the data sets, unless there are too few of them to tell."""
    family = next(family for family in comparison.families if pairs[0] in family.pairs)
    if family.too_few_datasets:
        return []
    clauses = []
    for side, word in ((1, "ahead of"), (-1, "behind")):
        rivals = [pair.rival for pair in pairs if pair.significant and pair.side == side]
        if len(rivals) == len(pairs):
            clauses.append(f"{word} {'that method' if len(pairs) == 1 else 'each of them'}")
        elif rivals:
            clauses.append(f"{word} {method_names(comparison.evidence, rivals)}")
    if not clauses:
        return ["Over the data sets, Wilcoxon's test finds no significant difference."]
    return [f"Over the data sets, Wilcoxon's test puts it significantly {', and '.join(clauses)}."]


def sensitivity_text(study: Sensitivity, citation: str) -> str:
    """Say what was varied. `citation` refers to the study's figure."""
    varied = (
        f"{name} over {counted(len(study.values_of(name)), 'value')}" for name in study.parameters
    )
    return (
        f"For {method_name(study.evidence, study.method)}, we varied {listed(varied)} on "
        f"{counted(len(study.datasets), f'{study.task} data set')}{citation}."
    )


def credits(comparisons: Sequence[TaskComparison]) -> Iterator[Paragraph]:
    catalog = comparisons[0].evidence.catalog
    yield Paragraph(CITATION)
    yield Paragraph(f"The protocol follows {catalog.suite.citation}.")
    configs = [catalog.datasets[name] for c in comparisons for name in c.datasets]
    owed = [f"{config.label}: {config.credit.rstrip('.')}." for config in configs if config.credit]
    if owed:
        yield Paragraph(f"Please credit the data too. {' '.join(owed)}")
