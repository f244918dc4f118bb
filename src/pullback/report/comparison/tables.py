"""The tables of a comparison: the scores, and the wins against each rival."""

from collections.abc import Iterator
from dataclasses import replace
from math import ceil

from ...analysis.comparison import FEWEST_TRIALS, Outcome, TaskComparison
from ...analysis.inference import ALPHA
from ...analysis.rules import lead
from ...analysis.summary import most_trials
from ..entries import mean_entry, sd_text
from ..render.model import Columns, Entry, Table, words
from ..render.numbers import METRIC_NAMES, counted, format_p, format_ratio, format_seconds

_MARKS: dict[Outcome | None, str] = {"win": " +", "tie": " =", "loss": " \N{MINUS SIGN}", None: ""}
_SOURCES = {
    "published": "Published: trained on the same splits beforehand, and shipped with Pullback.",
    "imported": "Imported: measured by another program, and taken on trust.",
}
FEWEST_SETS_FOR_WILCOXON = 6  # with five, the least two-sided p is 2 / 2^5


def scores_table(comparison: TaskComparison) -> Table:
    evidence, first = comparison.evidence, comparison.new_methods[0]
    grid = {d: {m: evidence.summary(d, m) for m in comparison.methods} for d in comparison.datasets}
    n_trials = most_trials(summary for line in grid.values() for summary in line.values())
    outcomes = {
        tally.rival: tally.outcomes for tally in comparison.tallies if tally.method == first
    }
    sources = {
        m: {evidence.source(d, m) for d in comparison.datasets if evidence.trials.cells.get((d, m))}
        for m in comparison.methods
    }
    timed, rows = sources[first] == {"here"}, []
    for dataset, line in grid.items():
        row = [Entry(evidence.dataset_label(dataset))]
        for method, ours in line.items():
            entry = mean_entry(evidence, (dataset, method), ours, n_trials)
            if ours:
                best = all(lead(ours.mean, s.mean, s.metric) >= 0 for s in line.values() if s)
                text = " ± ".join(filter(None, [entry.text, sd_text(ours)])).replace("% ", " ")
                text += _MARKS[outcomes.get(method, {}).get(dataset)]
                source = evidence.source(dataset, method)
                mixed = [_SOURCES[source]] if source != "here" and len(sources[method]) > 1 else []
                entry = Entry(text, "bold" if best else "plain", (*mixed, *entry.notes))
            row.append(entry)
        if timed:
            row.insert(2, Entry(format_seconds(line[first].fit_seconds) if line[first] else ""))
        rows.append(row)

    whole = {m: "".join(sources[m]) for m in comparison.methods if len(sources[m]) == 1}
    whole = {method: source for method, source in whole.items() if source != "here"}
    groups = [
        Columns(evidence.method_label(m) + (f" ({whole[m]})" if m in whole else ""))
        for m in comparison.methods
    ]
    if timed:
        groups[0] = Columns(groups[0].heading, ("score", "time (s)"))
    legend = (
        f"The mean ± the standard deviation over {counted(n_trials, 'trial')}; the best mean of "
        f"all methods is bold. After a rival's score, + is a win for {evidence.method_label(first)}"
        f", = a tie and{_MARKS['loss']} a loss; under {FEWEST_TRIALS} shared trials there is no "
        "verdict."
    )
    profile = evidence.catalog.profiles[evidence.trials.profile]
    footer = (legend, *map(_SOURCES.__getitem__, sorted(set(whole.values()))), profile.note)
    metric = evidence.metric(comparison.datasets[0])
    title = f"Test {METRIC_NAMES[metric]} on the {comparison.task} sets"
    groups.insert(0, words("Data set"))
    return Table(f"scores-{comparison.task}", title, groups, rows, tuple(filter(None, footer)))


def pages(table: Table, most_methods: int) -> Iterator[Table]:
    """Pieces that fit across a page, each with the data sets' names."""
    n_methods = len(table.groups) - 1
    n_pages = ceil(n_methods / most_methods)
    for page in range(n_pages):
        chosen = [1 + at for at in range(n_methods) if at * n_pages // n_methods == page]
        piece = table.with_groups([0, *chosen])
        title = f"{table.title} ({page + 1} of {n_pages})"
        yield piece if n_pages == 1 else replace(piece, id=f"{table.id}-{page + 1}", title=title)


def wins_table(comparison: TaskComparison) -> Table:
    label, several = comparison.evidence.method_label, len(comparison.new_methods) > 1
    timed, rows = any(tally.speed_up for tally in comparison.tallies), []
    for tally in comparison.tallies:
        row = [Entry(label(tally.method))] * several + [Entry(label(tally.rival))]
        row += [Entry(str(count)) for count in tally.counts]
        if tally.p is None or tally.adjusted is None:
            row += [Entry("none", notes=("The two have no trial in common.",)), Entry("")]
        else:
            row.append(Entry(format_p(tally.p)))
            row.append(
                Entry(format_p(tally.adjusted), "bold" if tally.adjusted < ALPHA else "plain")
            )
        rows.append(row + [Entry(format_ratio(tally.speed_up) if tally.speed_up else "")] * timed)
    groups = [words("Method")] * several + [words("Rival")]
    groups += map(
        Columns, ["Wins", "Ties", "Losses", "Wilcoxon p", "Holm p", *["Speed-up"] * timed]
    )
    footer = [
        "A win or a loss is a data set where the corrected 95% interval of the paired differences "
        f"excludes zero; under {FEWEST_TRIALS} shared trials there is no verdict. Wilcoxon's test "
        f"is two-sided, on the sets' means. Holm's p allows for the number of rivals, and is bold "
        f"under {ALPHA}."
    ]
    configs = [comparison.evidence.catalog.datasets[name] for name in comparison.datasets]
    if fixed := [config.label for config in configs if config.split.order != "shuffled"]:
        footer.append(f"There is no verdict on {', '.join(fixed)}: every trial has the same split.")
    if len(comparison.datasets) < FEWEST_SETS_FOR_WILCOXON:
        footer.append(f"It takes {FEWEST_SETS_FOR_WILCOXON} data sets for p to fall under {ALPHA}.")
    if timed:
        footer.append(
            "The speed-up is the rival's training time over the method's: the median of the sets "
            "where one model of CPU timed both."
        )
    who = "The methods" if several else label(comparison.new_methods[0])
    extent = counted(len(comparison.datasets), f"{comparison.task} set")
    title = f"{who} against each rival, on {extent}"
    return Table(f"wins-{comparison.task}", title, groups, rows, tuple(footer))
