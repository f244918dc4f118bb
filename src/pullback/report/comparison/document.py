"""The comparison section of a new method's paper: tables, ranks, times, method and citation."""

from collections.abc import Iterator, Sequence

from ... import __version__
from ...analysis.comparison import TaskComparison
from ...analysis.inference import ALPHA
from ...analysis.summary import cpus_of, most_trials
from ..csv_rows import score_rows, win_rows
from ..render.model import Element, Heading, Paragraph, Picture, Table
from ..render.numbers import METRIC_NAMES, counted
from ..write import WriteUp
from .tables import pages, scores_table, wins_table

FIGURES = "compare-"
ACROSS_A_SCREEN, ACROSS_A_PAGE = 4, 3  # methods side by side
CITATION = (
    "The Pullback developers. Pullback: a replication of the one-hidden-node network of "
    f"arXiv 1405.1445. Software, version {__version__}."
)


def comparison_write_up(comparisons: Sequence[TaskComparison]) -> WriteUp:
    evidence, write_up = comparisons[0].evidence, WriteUp(own_figures=FIGURES)
    new_methods = dict.fromkeys(
        evidence.method_label(m) for c in comparisons for m in c.new_methods
    )
    page: list[Element] = [Heading(f"{', '.join(new_methods)}: a comparison", 1)]
    scores: list[Table] = []
    wins: list[Table] = []
    for comparison in comparisons:
        table, won = (
            scores_table(comparison),
            [wins_table(comparison)] if comparison.tallies else [],
        )
        findings = [*won, *_ranks(comparison), *_times(comparison)]
        write_up.shown += [table, *findings]
        page += [Heading(comparison.task.capitalize()), *findings, *pages(table, ACROSS_A_SCREEN)]
        scores.append(table)
        wins += won
    write_up.add_tables("scores", scores, score_rows(evidence))
    write_up.files["scores.tex"] = [p for table in scores for p in pages(table, ACROSS_A_PAGE)]
    write_up.add_tables("wins", wins, win_rows(comparisons))
    closing = [
        Heading("Method"),
        _method(comparisons),
        Heading("How to cite"),
        *_credit(comparisons),
    ]
    write_up.files |= {"compare.html": page + closing, "compare.md": page + closing}
    return write_up


def _ranks(comparison: TaskComparison) -> Iterator[Element]:
    if not (block := comparison.block):
        yield Paragraph("Ranks need three methods that have all run on two data sets.")
        return
    from ..figures import rank_picture, ranks_in_words  # matplotlib is slow to import

    evidence = comparison.evidence
    labels = [evidence.method_label(method) for method in block.methods]
    left_out = [evidence.dataset_label(d) for d in comparison.datasets if d not in block.datasets]
    left_out += [evidence.method_label(m) for m in comparison.methods if m not in block.methods]
    yield ranks_in_words(block.ranking, labels, len(block.datasets), left_out)
    name, title = f"{FIGURES}ranks-{comparison.task}", comparison.task.capitalize()
    yield rank_picture(name, title, block.ranking, labels, labels[0])


def _times(comparison: TaskComparison) -> Iterator[Paragraph | Picture]:
    evidence = comparison.evidence
    cells = [
        (d, m) for d in comparison.datasets for m in comparison.methods if evidence.summary(d, m)
    ]
    timed = [cell for cell in cells if evidence.source(*cell) != "imported"]
    if not (first := next((m for _, m in timed if m in comparison.new_methods), None)):
        if len(timed) < len(cells):
            yield Paragraph("Times are not compared, as imported scores have none.")
        return
    alike = [(d, m) for d, m in timed if comparison.timed_alike(d, first, m)]
    if any(method != first for _, method in alike):
        from ..figures import time_picture  # matplotlib is slow to import

        methods = list(dict.fromkeys([first, *comparison.methods]))
        yield time_picture(f"{FIGURES}time-{comparison.task}", evidence, alike, methods, "training")
    if others := [(d, m) for d, m in timed if (d, m) not in alike and evidence.summary(d, first)]:
        labels = dict.fromkeys(evidence.method_label(method) for _, method in others)
        published = all(evidence.source(*cell) == "published" for cell in others)
        yield Paragraph(
            f"Times of {', '.join(labels)} are left out where they come from another CPU than "
            f"those of {evidence.method_label(first)}: the trials ran on "
            f"{'; '.join(cpus_of(evidence.summary(*cell) for cell in timed))}. For times that "
            f"can be compared, add --retrain{'' if published else ' --fresh'}, and name the "
            "rivals that you need with --against."
        )


def _method(comparisons: Sequence[TaskComparison]) -> Paragraph:
    evidence = comparisons[0].evidence
    cells, configs = evidence.trials.cells, evidence.catalog.datasets
    datasets = [configs[name] for comparison in comparisons for name in comparison.datasets]
    extent = " and ".join(
        f"{counted(len(c.datasets), f'{c.task} data set')}, by test "
        f"{METRIC_NAMES[evidence.metric(c.datasets[0])]}"
        for c in comparisons
    )
    ranges = {"all-rows": "the whole set", "training-rows": "the training rows"}
    scaled_by = " or of ".join(sorted({ranges[config.scale] for config in datasets}))
    fixed = [config.label for config in datasets if config.split.order != "shuffled"]
    sentences = [
        f"We compared the methods on {extent}, with Pullback {__version__} (the "
        f"{evidence.trials.profile} profile, seed {evidence.trials.seed}).",
        f"Each of up to {counted(most_trials(evidence.summary(*c) for c in cells), 'trial')} drew "
        "a random split into training and test rows, which was the same for all methods"
        + (f"; the split of {', '.join(fixed)} was fixed." if fixed else "."),
        "Inputs were scaled to [-1, 1]"
        + (", and regression targets to [0, 1]," if comparisons[0].task == "regression" else "")
        + f" by the ranges of {scaled_by}.",
    ]
    for source, whence in (
        ("published", "are those published with Pullback for the same splits"),
        ("imported", "were measured by another program, on the splits that Pullback exports"),
    ):
        if names := {evidence.method_label(m) for d, m in cells if evidence.source(d, m) == source}:
            sentences.append(
                f"The scores marked {source}, of {', '.join(sorted(names))}, {whence}."
            )
    sentences.append(
        "Two methods were compared on the trials that both have. On one data set, a win or a loss "
        "means that the 95% interval of the paired differences, with Nadeau and Bengio's (2003) "
        "correction for overlapping training sets, excludes zero. Over the data sets of a task we "
        "used Wilcoxon's signed-rank test on the means with Holm's correction, and Friedman's and "
        f"Nemenyi's tests on the ranks at alpha {ALPHA} (Demšar, 2006). Training time is that of "
        "the final fit on one thread, without any search."
    )
    return Paragraph(" ".join(sentences))


def _credit(comparisons: Sequence[TaskComparison]) -> Iterator[Paragraph]:
    catalog = comparisons[0].evidence.catalog
    yield Paragraph(CITATION)
    yield Paragraph(f"The protocol follows {catalog.suite.citation}.")
    configs = [catalog.datasets[name] for comparison in comparisons for name in comparison.datasets]
    if credits := [f"{c.label}: {c.credit.rstrip('.')}." for c in configs if c.credit]:
        yield Paragraph(f"Please credit the data too. {' '.join(credits)}")
