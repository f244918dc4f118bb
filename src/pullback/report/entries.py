"""The words and marks that all tables of scores share."""

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING

from ..analysis.evidence import Evidence, PaperCell
from ..analysis.rules import CLOSE, STEADY_SHARE, STEADY_TRIALS, as_good
from ..analysis.summary import Summary, cpus_of, most_trials
from ..store.records import CellId
from .render.model import Entry, Style, with_latex
from .render.numbers import counted, format_p, format_score, listed

if TYPE_CHECKING:  # SciPy is slow to import
    from ..analysis.inference import FriedmanTest
    from ..analysis.ranking import Ranking

LEGEND = "Bold: clearly the best score, or the shortest time. Underlined: close to the best."
CLOSE_MARGIN = f"{CLOSE['rmse']} RMSE or {100 * CLOSE['accuracy']:g} points"
CLEARLY_BETTER = (
    "One side is clearly better if the 95% interval of the paired differences lies wholly on its "
    f"side, or if it is ahead in at least {STEADY_SHARE:.0%} of {STEADY_TRIALS} or more trials "
    f"and by more than {CLOSE_MARGIN} on average."
)
BLANK = "\N{EN DASH}"
BUSY_MACHINE = "The machine was busy, so this time is too long."
_MOST_NAMES = 12


def method_name(evidence: Evidence, method: str) -> str:
    """Return a method's label, which in LaTeX is its `latex_label` if it has one."""
    methods, label = evidence.catalog.methods, evidence.method_label(method)
    latex = methods[method].latex_label if method in methods else None
    return with_latex(label, latex) if latex else label


def method_names(
    evidence: Evidence, methods: Iterable[str], after: Callable[[str], str] = lambda _: ""
) -> str:
    """List the methods' labels, with semicolons if one has a comma. `after` may add to each."""
    labels = {method: method_name(evidence, method) for method in methods}
    names = [label + after(method) for method, label in labels.items()]
    if len(names) > 2 and any("," in label for label in labels.values()):
        return f"{'; '.join(names[:-1])}; and {names[-1]}"
    return listed(names)


def dataset_names(evidence: Evidence, datasets: Iterable[str]) -> str:
    """List the data sets' labels, or the first few of a long list."""
    labels = list(map(evidence.dataset_label, datasets))
    if len(labels) > _MOST_NAMES:
        labels[3:] = [f"{len(labels) - 3} other data sets"]
    return listed(labels)


def remarks_on(evidence: Evidence, methods: Iterable[str]) -> list[str]:
    """Return what the run found out about these methods, with each sentence once."""
    return list(dict.fromkeys(line for m in methods for line in evidence.remarks.get(m, ())))


def mean_text(ours: Summary) -> str:
    return format_score(ours.mean, ours.metric)


def sd_text(ours: Summary) -> str:
    return "" if ours.sd is None else format_score(ours.sd, ours.metric)


def score_caveats(ours: Summary, n_trials: int, *, with_cause: bool = True) -> tuple[str, ...]:
    """Say what a reader must know before trusting the mean."""
    notes = []
    if ours.failed:
        cause = f": {ours.failed[0].cause.rstrip('.')}" if with_cause else ""
        notes.append(f"{counted(len(ours.failed), 'trial')} failed{cause}.")
    if 0 < len(ours.finished) < n_trials:
        notes.append(f"The mean of {len(ours.finished)} of {n_trials} trials.")
    if ours.capped_at:
        notes.append(
            f"Trained on {ours.capped_at:,} of the training rows, so its score and its times "
            "are not those of a full fit."
        )
    return (" ".join(notes),) if notes else ()


def time_caveats(ours: Summary) -> tuple[str, ...]:
    """Say where the times are not those of one thread on an idle machine."""
    notes = []
    if ours.most_cores:
        cores = f"{ours.most_cores:.1f} cores"
        notes.append(f"Its fit kept {cores} busy, so its time is not that of one thread.")
    if ours.slowdown:
        notes.append(BUSY_MACHINE)
    return tuple(notes)


def caveats(ours: Summary, n_trials: int) -> tuple[str, ...]:
    return score_caveats(ours, n_trials) + time_caveats(ours)


def mean_entry(
    evidence: Evidence, cell: CellId, ours: Summary, n_trials: int, style: Style = "plain"
) -> Entry:
    """Show the mean of `ours`, which holds the trials of `cell` or of a variant of it."""
    if ours:
        return Entry(mean_text(ours), style, score_caveats(ours, n_trials))
    if ours.failed:
        return Entry("failed", notes=score_caveats(ours, n_trials))
    return Entry("not run", notes=(f"Not run: {why_not_run(evidence, *cell)}.",))


def why_not_run(evidence: Evidence, dataset: str, method: str) -> str:
    task, failed = evidence.task(dataset), evidence.summary(dataset, method).failed
    if failed:
        return f"every trial failed: {failed[0].cause.rstrip('.')}"
    if (dataset, method) in evidence.absent:
        return evidence.absent[dataset, method]
    if method in evidence.catalog.methods and not evidence.catalog.methods[method].does(task):
        return f"{evidence.method_label(method)} does not do {task}"
    return evidence.trials.not_run.get(dataset) or "there are no stored trials"


def what_times_hold(evidence: Evidence, cells: Iterable[tuple[str, Summary]]) -> str:
    """Say whose training times leave a search out. `cells` pairs methods with their trials."""
    apart = dict.fromkeys(method for method, ours in cells if ours.search_timed_apart)
    if not apart:
        return "A training time is that of the whole fit, with any search that it makes."
    return (
        f"The final fit leaves out the search of {method_names(evidence, apart)}. Any other "
        "method's search cannot be told from its fit, and is counted in it."
    )


def paper_entries(evidence: Evidence, cell: PaperCell) -> list[Entry]:
    """Show the data set, the method and the paper's score."""
    labels = evidence.dataset_label(cell.dataset), evidence.method_label(cell.method)
    return [*map(Entry, labels), Entry(format_score(cell.paper, cell.metric))]


def provenance(evidence: Evidence, summaries: Sequence[Summary]) -> tuple[str, ...]:
    """Write the lines under a table that say what it was made from."""
    trials, profiles = evidence.trials, evidence.catalog.profiles
    lines = [
        f"Means of {counted(most_trials(summaries), 'trial')}, "
        f"{trials.profile} profile, seed {trials.seed}."
    ]
    if trials.profile in profiles and profiles[trials.profile].note:
        lines.append(profiles[trials.profile].note)
    cpus = cpus_of(summaries)
    if len(cpus) > 1:
        lines.append(f"The times come from different CPUs: {'; '.join(cpus)}.")
    methods = (summary.finished[0].method for summary in summaries if summary)
    return (*lines, *remarks_on(evidence, methods))


def score_styles(row: Sequence[Summary]) -> list[Style]:
    """Make the best bold if it stands alone, or else underline it and those close to it."""
    run = [summary for summary in row if summary]
    top = [s for s in run if all(as_good(s.mean, other.mean, s.metric) for other in run)]
    style: Style = "bold" if len(top) == 1 else "underline"
    return [style if summary in top else "plain" for summary in row]


def time_styles(row: Sequence[Summary]) -> list[Style]:
    shortest = min((summary.times.fit for summary in row if summary), default=None)
    return ["bold" if s and s.times.fit == shortest else "plain" for s in row]


def friedman_in_words(test: "FriedmanTest") -> str:
    finding = "finds that the ranks differ" if test.significant else "finds no difference in rank"
    p = "p < 0.001" if test.p < 0.001 else f"p = {format_p(test.p)}"
    return f"Friedman's test {finding} (χ² = {test.statistic:.1f}, {p})."


def rank_limits(evidence: Evidence, ranking: "Ranking") -> list[str]:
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
