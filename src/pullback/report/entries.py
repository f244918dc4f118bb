"""The words and marks that all tables of scores share."""

from collections.abc import Sequence

from ..analysis.evidence import Evidence, PaperCell
from ..analysis.rules import as_good
from ..analysis.summary import Summary, cpus_of, most_trials
from ..store.records import CellId
from .render.model import Entry, Style
from .render.numbers import METRIC_NAMES, counted, format_score

LEGEND = "Bold: clearly the best score, or the shortest time. Underlined: close to the best."
_LACKING = {
    "here": "The {} of these test rows is not defined.",
    "published": "The published trials have no {}; --retrain records it.",
    "imported": "The imported trials have no {}.",
}


def mean_text(ours: Summary) -> str:
    return format_score(ours.mean, ours.metric)


def sd_text(ours: Summary) -> str:
    return "" if ours.sd is None else format_score(ours.sd, ours.metric)


def caveats(ours: Summary, n_trials: int) -> tuple[str, ...]:
    """What a reader must know before trusting the mean."""
    notes = []
    if ours.failed:
        notes.append(f"{counted(len(ours.failed), 'trial')} failed: {ours.failed[0].cause}.")
    if 0 < len(ours.finished) < n_trials:
        notes.append(f"The mean of {len(ours.finished)} of {n_trials} trials.")
    if ours.capped_at:
        notes.append(
            f"Trained on {ours.capped_at:,} of the training rows, so its score and its times "
            "are not those of a full fit."
        )
    if ours.most_cores:
        cores = f"{ours.most_cores:.1f} cores"
        notes.append(f"Its fit kept {cores} busy, so its time is not that of one thread.")
    if ours.slowdown:
        notes.append("Its fits waited, as on a busy machine, so its time is too long.")
    return (" ".join(notes),) if notes else ()


def mean_entry(
    evidence: Evidence, cell: CellId, ours: Summary, n_trials: int, style: Style = "plain"
) -> Entry:
    """`ours` is of `cell`, or of a variant of it."""
    if ours:
        return Entry(mean_text(ours), style, caveats(ours, n_trials))
    if ours.failed:
        return Entry("failed", notes=caveats(ours, n_trials))
    if evidence.trials.cells.get(cell) == []:
        source, name = evidence.source(*cell), METRIC_NAMES[evidence.metric(cell[0])]
        return Entry("none", notes=(_LACKING[source].format(name),))
    return Entry("not run", notes=(f"Not run: {_why_not_run(evidence, *cell)}.",))


def _why_not_run(evidence: Evidence, dataset: str, method: str) -> str:
    task = evidence.task(dataset)
    if failed := evidence.summary(dataset, method).failed:
        return f"every trial failed: {failed[0].cause}"
    if reason := evidence.absent.get((dataset, method)):
        return reason
    if method in evidence.catalog.methods and not evidence.catalog.methods[method].does(task):
        return f"{evidence.method_label(method)} does not do {task}"
    if reason := evidence.trials.not_run.get(dataset):
        return f"{reason}; 'pullback fetch' says how to get the data"
    return "there are no stored trials"


def paper_entries(evidence: Evidence, cell: PaperCell) -> list[Entry]:
    """The data set, the method and the paper's score."""
    labels = evidence.dataset_label(cell.dataset), evidence.method_label(cell.method)
    return [*map(Entry, labels), Entry(format_score(cell.paper, cell.metric))]


def provenance(evidence: Evidence, summaries: Sequence[Summary]) -> tuple[str, ...]:
    """The lines under a table that say what it was made from."""
    trials, profiles = evidence.trials, evidence.catalog.profiles
    lines = [
        f"Means of {counted(most_trials(summaries), 'trial')}, "
        f"{trials.profile} profile, seed {trials.seed}."
    ]
    if trials.profile in profiles and (note := profiles[trials.profile].note):
        lines.append(note)
    if len(cpus := cpus_of(summaries)) > 1:
        lines.append(f"The times come from different CPUs: {'; '.join(cpus)}.")
    return tuple(lines)


def score_styles(row: Sequence[Summary]) -> list[Style]:
    """The best is bold if it stands alone; otherwise it and those close to it are underlined."""
    run = [summary for summary in row if summary]
    top = [s for s in run if all(as_good(s.mean, other.mean, s.metric) for other in run)]
    style: Style = "bold" if len(top) == 1 else "underline"
    return [style if summary in top else "plain" for summary in row]


def time_styles(row: Sequence[Summary]) -> list[Style]:
    shortest = min((summary.fit_seconds for summary in row if summary), default=None)
    return ["bold" if s and s.fit_seconds == shortest else "plain" for s in row]
