"""The report's section on a collection: data that the paper's authors did not pick."""

from collections.abc import Iterator

from ...analysis.collection import CollectionTrials
from ...analysis.summary import cpus_of
from ...config.metrics import MAIN_METRICS
from ..entries import BLANK, CLOSE_MARGIN, method_name, provenance
from ..render.model import Columns, Element, Entry, Heading, Paragraph, Table, words
from ..render.numbers import counted, format_difference, format_p, format_score


def collection_section(trials: CollectionTrials, leaderboard: list[Element]) -> Iterator[Element]:
    yield Heading(f"The {trials.config.label}")
    yield _basis(trials)
    yield from leaderboard
    yield from _claims(trials)
    yield from _beside_its_authors(trials)


def _basis(trials: CollectionTrials) -> Paragraph:
    config, evidence = trials.config, trials.evidence
    cells = evidence.trials.cells
    summaries = [evidence.summary(*cell) for cell in cells]
    n_run = len({dataset for dataset, _ in cells})
    extent = "all" if n_run == len(config.members) else f"{n_run} of"
    sentences = [
        f"This section rests on {sum(len(summary.finished) for summary in summaries):,} finished "
        f"trials on {extent} its {counted(len(config.members), 'data set')}, timed on "
        f"{'; '.join(cpus_of(summaries)) or 'no machine'}.",
        *provenance(evidence, summaries),
        "They enter no verdict on the paper and no other leaderboard, and their times are not to "
        "be compared with those of other sections.",
    ]
    return Paragraph(" ".join([*sentences, f"{config.credit}." if config.credit else ""]).strip())


def _claims(trials: CollectionTrials) -> Iterator[Table]:
    metric = MAIN_METRICS[trials.config.task]
    rows = [
        [
            Entry(count.claim.text),
            Entry(f"{count.n_true} of {count.n_cases}", "bold"),
            *(Entry(str(n)) for n in (count.ahead, count.close, count.behind)),
            Entry(format_difference(count.mean_lead, metric)),
            Entry(format_p(count.p)),
        ]
        for count in trials.claim_counts()
    ]
    columns = [
        words("Claim"),
        Columns("True in"),
        Columns("The proposed method is", ("ahead", "close", "behind")),
        Columns("Mean lead"),
        Columns("p"),
    ]
    rule = (
        "Each data set is a case, which is true if the proposed method's mean is better, or within "
        f"{CLOSE_MARGIN}. The mean lead is in the same units, and p is from Wilcoxon's test on "
        "the means. These counts are no part of the verdicts."
    )
    if rows:
        title = f"The paper's claims on the {trials.config.label}"
        yield Table(f"claims-{trials.config.id}", title, columns, rows, (rule,))


def _beside_its_authors(trials: CollectionTrials) -> Iterator[Table]:
    """Set our means beside those that the collection's authors give, as a check from outside."""
    config, rows = trials.config, []
    n_sets = len(config.members)
    for theirs in config.published:
        row = [Entry(theirs.label), Entry(format_score(theirs.accuracy / 100, "accuracy"))]
        row.append(Entry(str(theirs.n_sets)))
        if theirs.method is None:
            rows.append([*row, *[Entry("")] * 3])
            continue
        row.append(Entry(method_name(trials.evidence, theirs.method)))
        mean = trials.whole_mean(theirs.method)
        if mean is None:
            note = "Ours lacks some data sets or trials, so its mean can't be compared."
            rows.append([*row, Entry(BLANK, notes=(note,)), Entry("")])
        else:
            rows.append([*row, Entry(format_score(mean, "accuracy")), Entry(str(n_sets))])
    columns = [
        words("Their classifier"),
        Columns("Theirs", ("mean", "sets")),
        words("Our method"),
        Columns("Ours", ("mean", "sets")),
    ]
    note = (
        "Their means are averages of the accuracies that the collection's authors published, and "
        "were not measured here."
    )
    footer = (note, *filter(None, [config.published_note]))
    if any(theirs.method and trials.whole_mean(theirs.method) for theirs in config.published):
        title = f"Mean accuracy beside that published with the {config.label}"
        yield Table(f"published-{config.id}", title, columns, rows, footer)
