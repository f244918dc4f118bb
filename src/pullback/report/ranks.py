"""A ranking in words."""

from ..analysis.evidence import Evidence
from ..analysis.inference import ALPHA
from ..analysis.ranks import Ranking
from .entries import dataset_names, method_name, method_names
from .render.numbers import counted, format_p, listed


def ranks_in_words(evidence: Evidence, ranking: Ranking, citation: str = "") -> str:
    """List the mean ranks, the result of Friedman's test if it ran, and the limits."""
    ranks = (f"{method_name(evidence, m)} ({ranking.ranks[m]:.2f})" for m in ranking.best_first)
    sentences = [
        f"Mean ranks over {counted(len(ranking.datasets), 'data set')}{citation} are, best "
        f"first: {listed(ranks)}."
    ]
    if ranking.test:
        statistic, p, _ = ranking.test
        finding = "finds that they differ" if p < ALPHA else "finds no difference among them"
        p_text = "p < 0.001" if p < 0.001 else f"p = {format_p(p)}"
        sentences.append(f"Friedman's test {finding} (χ² = {statistic:.1f}, {p_text}).")
    return " ".join(sentences + rank_limits(evidence, ranking))


def rank_limits(evidence: Evidence, ranking: Ranking) -> list[str]:
    """Say what a ranking leaves out, and where it rests on fewer trials than the means do."""
    sentences, left_out = [], []
    if ranking.methods_left_out:
        left_out.append(method_names(evidence, ranking.methods_left_out))
    if ranking.datasets_left_out:
        left_out.append(dataset_names(evidence, ranking.datasets_left_out))
    if left_out:
        names = ", and ".join(left_out)
        sentences.append(f"Ranks need every method on every data set, so they leave out {names}.")
    if ranking.too_few_trials:
        verb = "has" if len(ranking.too_few_trials) == 1 else "have"
        sentences.append(
            f"The ranks leave out {method_names(evidence, ranking.too_few_trials)}, which {verb} "
            "under half as many trials as the others."
        )
    by_count: dict[int, list[str]] = {}
    for dataset, n_trials in ranking.fewer_trials.items():
        by_count.setdefault(n_trials, []).append(dataset)
    if by_count:
        where = (f"{n} on {dataset_names(evidence, names)}" for n, names in by_count.items())
        sentences.append(
            "Ranks use only the trials that all the ranked methods have, which are fewer than "
            f"some means rest on: {'; '.join(where)}."
        )
    return sentences
