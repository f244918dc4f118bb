"""The marks, names and sentences that the tables, the text and the summary share."""

from collections.abc import Mapping, Sequence

from ...analysis.comparison import FEWEST_TRIALS, NEW, STRONG, UNTUNED, PairedTest, TaskComparison
from ...analysis.inference import ALPHA
from ...analysis.rules import STEADY_SHARE
from ..entries import dataset_names, method_name, method_names
from ..render.model import with_latex
from ..render.numbers import counted, listed

WIN, LOSS, STEADILY_AHEAD, STEADILY_BEHIND = "•", "◦", "†", "‡"
GROUP_NAMES = {
    NEW: "other new methods",
    STRONG: "strong rivals",
    "": "other rivals",
    UNTUNED: "untuned rivals",
}
# A journal's reader does not know our groups, and is not to be told that a method is strong.
GROUP_NAMES_IN_A_PAPER = {
    NEW: "other new methods",
    STRONG: "main baselines",
    "": "other baselines",
    UNTUNED: "further baselines",
}
TIE = "A tie means only that the difference is not significant."
LOOKS_AT_TEST_ROWS = "This study looks at the test rows, so it never picks a setting."


def mark_of(test: PairedTest | None) -> str:
    if test is None or test.outcome is None:
        return ""
    if test.outcome == "tie":
        return {1: STEADILY_AHEAD, 0: "", -1: STEADILY_BEHIND}[test.steady_side]
    return WIN if test.outcome == "win" else LOSS


def steady_marks(who: str) -> str:
    return (
        f"In a tie marked {STEADILY_AHEAD}, {who} is ahead in at least {STEADY_SHARE:.0%} of the "
        f"trials; in one marked {STEADILY_BEHIND}, the other method is."
    )


def marks_legend(who: str, tests: Sequence[PairedTest]) -> list[str]:
    """Explain the marks that these tests put on the rivals' scores."""
    if not any(test.outcome for test in tests):
        return []
    lines = [
        f"On another method's score, {WIN} marks a win for {who} and {LOSS} a loss (corrected "
        f"paired t-test, {ALPHA} level)."
    ]
    if any(test.outcome == "tie" for test in tests):
        lines.append(TIE)
    if any(test.steady_side for test in tests):
        lines.append(steady_marks(who))
    return lines


def missing_verdicts(comparison: TaskComparison) -> list[str]:
    """Say why some pairs of scores have no verdict, or count otherwise than their means."""
    configs, lines = comparison.evidence.catalog.datasets, []
    undecided = {
        dataset
        for pair in comparison.pairs
        for dataset, test in pair.tests.items()
        if test.outcome is None
    }
    fixed = [d for d in comparison.datasets if d in undecided and not configs[d].split.rows_vary]
    if fixed:
        names = dataset_names(comparison.evidence, fixed)
        lines.append(f"There is no verdict on {names}, where every trial has the same split.")
    if undecided - set(fixed) and comparison.has_verdicts:
        lines.append(f"There is no verdict where two methods share under {FEWEST_TRIALS} trials.")
    elif undecided - set(fixed):
        lines.append(
            f"With under {FEWEST_TRIALS} shared trials, there is no verdict on a single data set."
        )
    return lines + counts_against_means(comparison)


def counts_against_means(comparison: TaskComparison) -> list[str]:
    """Say where the counts of data sets can't be had from the means that are shown."""
    if not comparison.reversed_by_pairing:
        return []
    names = dataset_names(comparison.evidence, comparison.reversed_by_pairing)
    return [
        "The counts and the tests use only the trials that both methods have, which on "
        f"{names} favour another side than the means over all their trials do."
    ]


def too_few_datasets(
    comparison: TaskComparison, names: Mapping[str, str] = GROUP_NAMES
) -> list[str]:
    """Say how many data sets Wilcoxon's test takes, for each family that has fewer."""
    short = [family for family in comparison.families if family.too_few_datasets]
    needs = {family.n_tests: family.datasets_needed for family in short}
    if not needs:
        return []
    cases = [
        f"{counted(needed, 'data set')} for {counted(n_tests, 'comparison')}"
        for n_tests, needed in sorted(needs.items())
    ]
    where = ""
    if len(short) < sum(bool(family.n_tests) for family in comparison.families):
        groups = dict.fromkeys(pair.group for family in short for pair in family.pairs)
        where = f" against the {listed(names[group] for group in groups)}"
    corrected = " with Holm's correction" if max(needs) > 1 else ""
    return [
        f"There are too few data sets for Wilcoxon's p to fall under {ALPHA}{where}: it takes "
        f"{listed(cases)}{corrected}."
    ]


def slashed(counts: Sequence[int]) -> str:
    return "/".join(map(str, counts))


def not_compared(comparison: TaskComparison, rivals: Sequence[str]) -> list[str]:
    """Give one line to those of `rivals` that have no trial on the task."""
    absent = [rival for rival in rivals if rival not in comparison.rivals_run]
    if not absent:
        return []
    names = method_names(comparison.evidence, absent)
    return [f"Not compared, for want of {comparison.task} scores: {names}."]


def subject(comparison: TaskComparison) -> str:
    """Name the method that marks and counts are about: the first of the new ones."""
    return method_name(comparison.evidence, comparison.new_methods[0])


def cite_tables(ids: Sequence[str]) -> str:
    """Return a bracketed reference that only LaTeX shows, as only it numbers its tables."""
    refs = listed(rf"\ref{{tab:{each}}}" for each in ids)
    return with_latex("", f" ({'Tables' if len(ids) > 1 else 'Table'}~{refs})")


def cite_figure(*names: str) -> str:
    refs = listed(rf"\ref{{fig:{name}}}" for name in names)
    return with_latex("", f" ({'Figs' if len(names) > 1 else 'Fig'}.~{refs})")
