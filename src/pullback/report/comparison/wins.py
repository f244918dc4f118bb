"""The tables of wins, ties and losses, with the tests over the data sets."""

from collections.abc import Sequence

from ...analysis.comparison import HeadToHead, TaskComparison
from ...analysis.evidence import Evidence
from ...analysis.inference import ALPHA, fewest_datasets
from ..entries import BLANK, method_name
from ..render.model import Columns, Entry, Table, words
from ..render.numbers import counted, format_p, format_ratio
from .wording import (
    GROUP_NAMES,
    STEADILY_AHEAD,
    STEADILY_BEHIND,
    TIE,
    missing_verdicts,
    not_compared,
    steady_marks,
    too_few_datasets,
)


def win_tables(comparison: TaskComparison) -> list[Table]:
    """Make a table of all the pairs, if there are any."""
    pairs = [pair for pair in comparison.pairs if pair.rival in comparison.methods]
    return [_table(f"wins-{comparison.task}", comparison, pairs)] if pairs else []


def is_tested(pair: HeadToHead) -> bool:
    """Tell whether Wilcoxon's test had more than one data set to go on."""
    return len(pair.tests) > 1


def is_corrected(comparison: TaskComparison) -> bool:
    """Tell whether Holm's correction had more than one test in any family."""
    return any(family.n_tests > 1 for family in comparison.families)


def ties_text(pair: HeadToHead) -> str:
    """Count the ties, and in brackets those with a steady lead."""
    sides = [test.steady_side for test in pair.tests.values()]
    marks = {1: STEADILY_AHEAD, -1: STEADILY_BEHIND}
    steady = [f"{sides.count(side)}{mark}" for side, mark in marks.items() if side in sides]
    return f"{pair.counts[1]} ({' '.join(steady)})" if steady else str(pair.counts[1])


def side_ahead(evidence: Evidence, pair: HeadToHead) -> str:
    if not pair.side:
        return "neither"
    return method_name(evidence, pair.method if pair.side > 0 else pair.rival)


def adjusted_entry(pair: HeadToHead) -> Entry:
    if pair.adjusted is None or not is_tested(pair):
        return Entry(BLANK)
    return Entry(format_p(pair.adjusted), "bold" if pair.significant else "plain")


def _table(name: str, comparison: TaskComparison, pairs: Sequence[HeadToHead]) -> Table:
    evidence = comparison.evidence
    methods = list(dict.fromkeys(pair.method for pair in pairs))
    tested, timed = any(map(is_tested, pairs)), any(pair.speed_up for pair in pairs)
    verdicts, columns = comparison.has_verdicts, [words("Rival")]
    if verdicts:
        columns += [Columns("Wins"), Columns("Ties"), Columns("Losses")]
    columns.append(Columns("Data sets", ("ahead", "level", "behind")))
    if tested:
        columns += [words("Favoured"), Columns("Wilcoxon's test", ("p", "Holm p"))]
    if timed:
        columns.append(Columns("Speed-up", ("final fit", "whole")))

    rows = []
    first_rows: dict[tuple[str, str], int] = {}
    for at, pair in enumerate(pairs):
        first_rows.setdefault((pair.method, pair.group), at)
        notes = () if pair.tests else ("The two have no trial in common.",)
        wins, _, losses = pair.counts
        row = [Entry(method_name(evidence, pair.rival), notes=notes)]
        if verdicts:
            counts = [str(wins), ties_text(pair), str(losses)]
            row += map(Entry, counts if any(pair.counts) else [BLANK] * 3)
        row += (Entry(str(count) if pair.tests else BLANK) for count in pair.standings)
        if tested:
            row += _test_entries(comparison, pair)
        if timed:
            row += map(Entry, map(format_ratio, pair.speed_up) if pair.speed_up else [BLANK] * 2)
        rows.append(row)
    sections = {}
    for (method, group), at in first_rows.items():
        if len(methods) > 1:
            sections[at] = f"{method_name(evidence, method)} against the {GROUP_NAMES[group]}"
        elif group or len(first_rows) > 1:
            sections[at] = GROUP_NAMES[group].capitalize()

    who = method_name(evidence, methods[0]) if len(methods) == 1 else "the new methods"
    extent = counted(len(comparison.datasets), f"{comparison.task} data set")
    title = f"{'Wins, ties and losses' if verdicts else 'Standing'} of {who} on {extent}"
    footer = _footer(comparison, pairs, who if len(methods) == 1 else "the new method")
    return Table(name, title, columns, rows, tuple(footer), sections=sections)


def _test_entries(comparison: TaskComparison, pair: HeadToHead) -> list[Entry]:
    if pair.p is None or not is_tested(pair):
        return [Entry(BLANK)] * 3
    ahead = side_ahead(comparison.evidence, pair)
    adjusted, least = adjusted_entry(pair), fewest_datasets(1)
    if len(pair.tests) < least <= len(comparison.datasets):
        note = f"These two share under {least} data sets, too few for p to fall under {ALPHA}."
        adjusted = adjusted._replace(notes=(note,))
    return [Entry(ahead), Entry(format_p(pair.p)), adjusted]


def _footer(comparison: TaskComparison, pairs: Sequence[HeadToHead], who: str) -> list[str]:
    tests = [test for pair in pairs for test in pair.tests.values()]
    lines = [f"Ahead, level and behind count the data sets by the mean of {who}."]
    if comparison.has_verdicts:
        lines.append(
            "A win or a loss is a data set where the corrected 95% interval of the paired "
            f"differences excludes zero. {TIE}"
        )
    if any(test.steady_side for test in tests):
        lines.append(steady_marks(who))
    lines += missing_verdicts(comparison)
    if any(map(is_tested, pairs)):
        family = "all of a method's rivals" if comparison.rivals_named else "each group of rivals"
        if len(comparison.new_methods) > 1:
            family += ", and apart from those over the pairs of new methods"
        lines.append(
            "Wilcoxon's test is two-sided, on the data sets' means, so it can find a lead that no "
            f"single set shows. Holm's p is adjusted over {family}, and is bold under {ALPHA}."
        )
    lines += too_few_datasets(comparison)
    if any(pair.speed_up for pair in pairs):
        lines.append(
            f"A speed-up is the rival's training time over that of {who}, as the table of times "
            "gives them. The whole time includes any search."
        )
    return lines + not_compared(comparison, comparison.rivals)
