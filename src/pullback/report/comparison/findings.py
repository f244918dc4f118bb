"""The paper's sentences on a result. Each is left out where it would need a caveat to be true."""

from collections.abc import Iterator, Sequence

from ...analysis.comparison import TaskComparison
from ...analysis.inference import side_ahead
from ...analysis.rules import lead
from ...config.metrics import METRICS
from ..entries import dataset_names, friedman_in_words, method_name, method_names
from ..render.model import Table, with_latex
from ..render.numbers import counted, format_score, listed
from .citations import cite_figures, cite_tables
from .scores import subject, subjects

_MOST_DATASETS_NAMED, _MOST_METHODS_NAMED = 2, 6


def some_datasets(comparison: TaskComparison) -> str:
    """Name one or two data sets, or count more."""
    if len(comparison.datasets) <= _MOST_DATASETS_NAMED:
        return dataset_names(comparison.evidence, comparison.datasets)
    return counted(len(comparison.datasets), f"{comparison.task} data set")


def quoted(label: str) -> str:
    return with_latex('"', "``") + label + with_latex('"', "''")


def on_datasets(comparison: TaskComparison, tables: Sequence[Table]) -> str:
    """Start a sentence, as in "On 9 regression data sets (Table 2)"."""
    return f"On {some_datasets(comparison)}{cite_tables(*(table.id for table in tables))}"


def mean_in_words(comparison: TaskComparison, start: str, others: str = "baseline") -> str:
    """Set the first method's mean over the data sets beside that of the best of the `others`."""
    metric, own = comparison.metric, comparison.mean(comparison.new_methods[0])
    label, who = METRICS[metric].label, subject(comparison)
    if own is None:
        return f"{start}, we measured the test {label}."
    sentence = f"{start}, {who} has a mean {label} of {format_score(own, metric)}"
    means = {r: mean for r in comparison.rivals_run if (mean := comparison.mean(r)) is not None}
    if not means:
        return f"{sentence}."
    best = max(means.values(), key=lambda mean: lead(mean, 0, metric))
    leaders = [rival for rival, mean in means.items() if not side_ahead(mean, best, metric)]
    whose = _names(comparison, leaders, others)
    if len(leaders) < len(means) == len(comparison.rivals):
        whose = f"the best {others}{'s' if leaders[1:] else ''}, {whose}"
    return f"{sentence}, against {format_score(best, metric)} for {whose}."


def ranks_in_words(comparison: TaskComparison, figure: str) -> str:
    """Give the first method's mean rank and Friedman's test, of a ranking that has one."""
    ranking, method = comparison.ranking, comparison.new_methods[0]
    assert ranking and ranking.test
    ranks, best = ranking.ranks, min(ranking.ranks.values())
    leaders = [each for each in ranks if ranks[each] == best]
    sentence = (
        f"The best mean rank of {len(ranks)} methods{cite_figures(figure)} is {best:.2f}, that of "
        f"{method_names(comparison.evidence, leaders)}"
    )
    if method in ranks and method not in leaders:
        sentence += f"; {subject(comparison)} has {ranks[method]:.2f}"
    return f"{sentence}. {friedman_in_words(ranking.test)}"


def tests_in_words(comparison: TaskComparison, others: str = "baseline") -> Iterator[str]:
    """Say whom each new method beats by Wilcoxon's test; or, on few data sets, sum its wins."""
    testable = [p for f in comparison.families if not f.too_few_datasets for p in f.pairs]
    for method in subjects(comparison):
        who = method_name(comparison.evidence, method)
        pairs = [p for p in comparison.pairs_of(method).values() if p.rival in comparison.rivals]
        if sides := {p.rival: p.significant_side for p in pairs if p.is_tested and p in testable}:
            yield f"By Wilcoxon's test, {who} is {_significance(comparison, sides, others)}."
            continue
        wins, ties, losses = (sum(pair.counts[at] for pair in pairs) for at in range(3))
        if (n_tests := wins + ties + losses) > 1:
            yield (
                f"Of its {n_tests} paired tests against the {others}{'s' if pairs[1:] else ''}, "
                f"{who} wins {wins or 'none'}, ties {ties or 'none'} and loses {losses or 'none'}."
            )
        elif n_tests and len(comparison.methods) == 2 and len(comparison.datasets) == 1:
            yield f"The difference is {'not ' if ties else ''}significant."


def _significance(comparison: TaskComparison, sides: dict[str, int], others: str) -> str:
    """Finish "X is ...", given the side that each rival's test significantly favours."""
    clauses = []
    for side, word in ((1, "better"), (-1, "worse")):
        if rivals := [rival for rival in sides if sides[rival] == side]:
            clauses.append(f"significantly {word} than {_names(comparison, rivals, others)}")
    if clauses:
        return ", and ".join(clauses)
    return f"not significantly different from {_names(comparison, list(sides), others, 'or')}"


def _names(
    comparison: TaskComparison, rivals: Sequence[str], others: str, last: str = "and"
) -> str:
    """List some rivals, or count many. A variant's label is a phrase, so it gets quotes."""
    if len(rivals) == len(comparison.rivals) > 2:
        return f"{'every' if last == 'and' else 'any'} {others}"
    if len(rivals) > _MOST_METHODS_NAMED:
        return f"{len(rivals)} of the {others}s"
    names = [method_name(comparison.evidence, rival) for rival in rivals]
    return listed(map(quoted, names) if others == "variant" else names, last)
