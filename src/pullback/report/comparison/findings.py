"""The paper's paragraph on the results of one task."""

from collections.abc import Iterator, Sequence

from ...analysis.comparison import NEW, HeadToHead, TaskComparison
from ...analysis.rules import STEADY_SHARE
from ...config.metrics import METRICS
from ..entries import BLANK, method_name, method_names
from ..render.model import Paragraph
from ..render.numbers import counted, listed
from .scores import mean_entry_over_sets, subjects
from .wins import is_tested
from .wording import GROUP_NAMES_IN_A_PAPER, cite_tables, counts_against_means, too_few_datasets

_MOST_STANDINGS = 8  # that a sentence lists


def findings(comparison: TaskComparison, score_ids: Sequence[str]) -> Paragraph:
    """Sum up the counts and the tests over the data sets, for each new method and group."""
    extent = counted(len(comparison.datasets), f"{comparison.task} data set")
    metric = METRICS[comparison.metric].label
    sentences = [f"We measured the test {metric} on {extent}{cite_tables(score_ids)}."]
    for method in subjects(comparison):
        sentences += _mean_over_sets(comparison, method)
        by_group: dict[str, list[HeadToHead]] = {}
        for pair in comparison.pairs_of(method).values():
            if pair.tests:
                by_group.setdefault(pair.group, []).append(pair)
        if len(score_ids) == 1:  # one table has them all, and does not name their groups
            rivals = [pair for group, pairs in by_group.items() if group != NEW for pair in pairs]
            by_group = {"": rivals, NEW: by_group.get(NEW, [])}
        for group in sorted(filter(by_group.get, by_group), key=lambda group: group == NEW):
            pairs = by_group[group]
            name = GROUP_NAMES_IN_A_PAPER[group] if score_ids[1:] or group else "baselines"
            whom = f"the {len(pairs)} {name}"
            if len(pairs) <= 2:
                whom = method_names(comparison.evidence, (pair.rival for pair in pairs))
            sentences += _against(comparison, pairs, whom)
    sentences += counts_against_means(comparison)
    if any(map(is_tested, comparison.pairs)):
        sentences += too_few_datasets(comparison, GROUP_NAMES_IN_A_PAPER)
    return Paragraph(" ".join(sentences))


def _mean_over_sets(comparison: TaskComparison, method: str) -> Iterator[str]:
    """Set a classifier's mean over the data sets beside that of the best rival."""
    means = {m: mean_entry_over_sets(comparison, m).text for m in (method, *comparison.rivals_run)}
    if comparison.task != "classification" or len(comparison.datasets) < 2:
        return
    known = {rival: mean for rival, mean in means.items() if mean != BLANK}
    if method not in known:
        return
    evidence, own = comparison.evidence, known.pop(method)
    metric = METRICS[comparison.metric].label
    sentence = f"{method_name(evidence, method)} has a mean {metric} of {own}%"
    if known:
        best = max(known, key=lambda rival: float(known[rival]))
        which = "the best of the baselines, " if len(known) == len(means) - 1 > 1 else ""
        sentence += f", against {known[best]}% for {which}{method_name(evidence, best)}"
    yield f"{sentence}."


def _against(comparison: TaskComparison, pairs: Sequence[HeadToHead], whom: str) -> list[str]:
    """Give a new method's counts against some rivals, and then the result of Wilcoxon's test."""
    evidence, tested = comparison.evidence, list(filter(is_tested, pairs))
    who, sentences = method_name(evidence, pairs[0].method), []
    wins, ties, losses = map(sum, zip(*(pair.counts for pair in pairs), strict=True))
    if wins + ties + losses:
        lost = "1 loss" if losses == 1 else f"{losses} losses"
        record = f"{counted(wins, 'win')}, {counted(ties, 'tie')} and {lost}"
        sentences += [f"Against {whom}, {who} has {record}.", *_steady_leads(comparison, pairs)]
    if tested and wins + ties + losses < sum(len(pair.tests) for pair in pairs):
        sentences.append(_standings(comparison, tested, who, whom))
    return sentences + (_significance(comparison, tested) if tested else [])


def _standings(comparison: TaskComparison, pairs: Sequence[HeadToHead], who: str, whom: str) -> str:
    if len(pairs) == 1 or len(pairs) > _MOST_STANDINGS:
        ahead, level, behind = map(sum, zip(*(pair.standings for pair in pairs), strict=True))
        cases = counted(ahead, "data set" if len(pairs) == 1 else "pairing")
        if len(pairs) == 1:
            whom = method_name(comparison.evidence, pairs[0].rival)
        return (
            f"Against {whom}, the mean of {who} is ahead on {cases}, level on {level} and behind "
            f"on {behind}."
        )
    each = (
        f"{method_name(comparison.evidence, pair.rival)} on {pair.standings[0]} "
        f"({'behind on ' if at == 0 else ''}{pair.standings[2]})"
        for at, pair in enumerate(pairs)
    )
    return f"Counting data sets, the mean of {who} is ahead of {listed(each)}."


def _steady_leads(comparison: TaskComparison, pairs: Sequence[HeadToHead]) -> Iterator[str]:
    if pairs[0].method != comparison.new_methods[0]:
        return
    sides = [test.steady_side for pair in pairs for test in pair.tests.values()]
    ahead, behind = sides.count(1), sides.count(-1)
    steadily = f"ahead in at least {STEADY_SHARE:.0%} of the trials"
    if ahead and behind:
        yield f"In {ahead} of the ties it is {steadily}, and in {behind} the other method is."
    elif ahead or behind:
        side = "it" if ahead else "the other method"
        yield f"In {ahead or behind} of the ties {side} is {steadily}."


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
