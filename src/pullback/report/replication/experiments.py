"""The section on an experiment: variants side by side, curves as nodes are added, or ranks.

The fourth kind, which tries other readings of the paper, is in readings.py.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.figure import Figure

from ...analysis.claims import clearly_better, sizes_against_one_node, trials_with_a_rise
from ...analysis.evidence import Evidence
from ...analysis.inference import ALPHA, FEWEST_TRIALS, holm, paired_test
from ...analysis.ranking import rank_methods
from ...analysis.rules import Verdict, is_close, judge
from ...analysis.summary import Summary, most_trials
from ...config.dataset import Split
from ...config.metrics import METRICS
from ...config.paper import Block, ExperimentConfig
from ..entries import (
    CLEARLY_BETTER,
    caveats,
    friedman_in_words,
    mean_entry,
    mean_text,
    method_name,
    provenance,
    rank_limits,
    score_styles,
    sd_text,
)
from ..figures import rank_picture
from ..render.drawing import LINES, add_legend, label_axes, literal, look, panels, plain_ticks
from ..render.model import Columns, Element, Entry, Heading, Paragraph, Picture, Table, words
from ..render.numbers import counted, format_difference, format_p, format_score, listed
from .readings import causes, changed_cells


def experiment_section(
    experiment: ExperimentConfig,
    evidence: Evidence,
    *,
    in_full: bool = False,
    only_run: bool = False,
) -> list[Element]:
    """Build the report's section for one experiment.

    `in_full` adds the tables that are too long for the report. An experiment that was not run says
    so or, with `only_run`, has no section.
    """
    evidence = evidence.first(experiment.trials)
    parts: list[Element] = [Heading(experiment.title)]
    if experiment.description:
        parts.append(Paragraph(experiment.description))
    kinds = {"variants": _variants, "curves": _curves, "ranks": _ranks, "causes": causes}
    findings = list(kinds[experiment.kind](experiment, evidence))
    if in_full and experiment.kind == "causes":
        findings = [*changed_cells(experiment, evidence), *findings]
    if only_run and not findings:
        return []
    return parts + (findings or [Paragraph(f"Not run: 'pullback reproduce {experiment.id}'.")])


def _variants(experiment: ExperimentConfig, evidence: Evidence) -> Iterator[Element]:
    """Yield one table of scores, with a row for each cell and a column for each block."""
    blocks, papers = experiment.blocks, evidence.distinct_paper_cells()
    columns = [evidence.within(block) for block in blocks]
    grid = {
        cell: [column.summary(*cell) for column in columns]
        for cell in experiment.cells
        if cell in papers or not experiment.printed_only
    }
    # The protocol's own trials are there after any table, and don't show that this has run.
    own = [column for block, column in zip(blocks, columns, strict=True) if block.change]
    if not any(column.trials.cells for column in own or columns):
        return
    summaries = [summary for line in grid.values() for summary in line]
    printed = [cell for cell in grid if cell in papers]
    rows = []
    for cell, line in grid.items():
        label, paper = evidence.dataset_label(cell[0]), papers.get(cell)
        if len({method for _, method in grid}) > 1:
            label += f", {method_name(evidence, cell[1])}"
        row = [Entry(label)]
        if printed:
            row.append(Entry(format_score(paper.paper, paper.metric) if paper else ""))
        for at, (ours, style) in enumerate(zip(line, score_styles(line), strict=True)):
            entry = mean_entry(columns[at], cell, ours, most_trials(summaries), style)
            row.append(entry._replace(sd=sd_text(ours)) if cell in blocks[at].cells else Entry(""))
        rows.append(row)
    metrics = dict.fromkeys(METRICS[summary.metric].label for summary in summaries if summary)
    footer = (
        *provenance(evidence, summaries),
        f"Each is a test {' or '.join(metrics) or 'score'}, with its standard deviation. Bold: "
        "clearly the best. Underlined: close to the best.",
    )
    if n_run := sum(any(grid[cell]) for cell in printed):
        counts = []
        for at, block in enumerate(blocks):
            verdicts = [judge(grid[cell][at], papers[cell].paper) for cell in printed]
            counts.append(f"{verdicts.count(Verdict.REPRODUCED)} under '{block.label}'")
        footer += (f"Of {n_run}, agreeing with the paper: {'; '.join(counts)}.",)
    headings = [words("Data set"), Columns("Paper")] if printed else [words("Data set")]
    headings += [Columns(block.label) for block in blocks]
    yield Table(experiment.id, "Test score of each variant", headings, rows, footer)


def _curves(experiment: ExperimentConfig, evidence: Evidence) -> Iterator[Element]:
    """Yield each block's table and figure of the scores as the networks grow."""
    for number, block in enumerate(experiment.blocks, start=1):
        found = {cell: evidence.summary(*block.filed_under(*cell)) for cell in block.cells}
        run = {cell: ours for cell, ours in found.items() if ours.curves("test_curve")}
        if not run:
            continue
        methods = list(dict.fromkeys(method for _, method in run))
        for shown in [evidence.proposed] if evidence.proposed in methods else methods:
            own = {dataset: ours for (dataset, method), ours in run.items() if method == shown}
            yield _growth_table(experiment.id, block, shown, own, evidence)
        yield Picture(
            f"{experiment.id}-{number}" if number > 1 else experiment.id,
            "The test score (top) and the training error (bottom) as nodes are added, as means "
            "over the trials. The training error is the RMS of the targets less the outputs; "
            "for classes the targets are +1 and -1.",
            _growth_figure(block, run, evidence),
        )


def _mean_curve(ours: Summary, field: str) -> np.ndarray:
    return np.asarray(np.mean(list(ours.curves(field).values()), axis=0))


def _growth_table(
    name: str, block: Block, method: str, own: dict[str, Summary], evidence: Evidence
) -> Table:
    """Tabulate one method's score at one node, at its largest size and at its best."""
    rows, largest = [], set()
    for dataset, ours in own.items():
        test, train = _mean_curve(ours, "test_curve"), _mean_curve(ours, "train_curve")
        largest.add(len(test))
        best = int(test.argmin() if ours.metric == "rmse" else test.argmax()) + 1
        sizes = sizes_against_one_node(ours, block.split_of(evidence.catalog.datasets[dataset]))
        interval = sizes[best - 2].interval if best > 1 else None
        ends = (interval.low, interval.high) if interval else ()
        ahead = [clearly_better(size, ours.metric) for size in sizes if size.outcome]
        texts = [
            evidence.dataset_label(dataset),
            *(format_score(test[at], ours.metric) for at in (0, -1, best - 1)),
            str(best),
            " to ".join(format_difference(end, ours.metric) for end in ends),
            str(sum(ahead)) if ahead else "",
            *(f"{train[at]:.4f}" for at in (0, -1)),
            f"{trials_with_a_rise(ours)} of {len(ours.finished)}",
        ]
        rows.append([Entry(text) for text in texts])
    both = ("1 node", counted(max(largest), "node") if len(largest) == 1 else "all nodes")
    groups = [
        words("Data set"),
        Columns("Test score", both),
        Columns("The best size", ("score", "nodes", "lead over 1")),
        Columns("Sizes ahead"),
        Columns("Training error", (*both, "rises in")),
    ]
    footer = (
        *provenance(evidence, list(own.values())),
        "A lead is the 95% interval of the paired difference, with Nadeau and Bengio's correction. "
        f"A size is ahead if it is clearly better than one node. {CLEARLY_BETTER}",
    )
    label = "The proposed method" if method == evidence.proposed else evidence.method_label(method)
    return Table(name, f"{label} as it grows", groups, rows, footer)


def _growth_figure(block: Block, run: dict[tuple[str, str], Summary], evidence: Evidence) -> Figure:
    """Draw a column for each data set, with the test score above the training error."""
    datasets = list(dict.fromkeys(dataset for dataset, _ in run))
    titles = [evidence.dataset_label(dataset) for dataset in datasets]
    figure, all_axes = panels([*titles, *[""] * len(titles)], columns=len(titles), height=1.8)
    for (dataset, method), ours in run.items():
        top, bottom = all_axes[datasets.index(dataset) :: len(datasets)]
        index, percent = block.methods.index(method), ours.metric == "accuracy"
        test = _mean_curve(ours, "test_curve") * (100 if percent else 1)
        for axes, values, label in (
            (top, test, "Test accuracy, %" if percent else "Test RMSE"),
            (bottom, _mean_curve(ours, "train_curve"), "Training error"),
        ):
            axes.plot(
                np.arange(1, len(values) + 1),
                values,
                linestyle=LINES[index % len(LINES)],
                markevery=[0, -1],
                markersize=4,
                label=literal(evidence.method_label(method)),
                **look(index),
            )
            axes.set_xscale("log")
            longest = max(len(np.asarray(line.get_xdata())) for line in axes.lines)
            axes.set_xticks([size for size in (1, 2, 5, 10, 20, 50, 200) if size <= longest])
            axes.set_ylabel(label)
            plain_ticks(axes.xaxis)
    label_axes(figure, "Hidden nodes")
    add_legend(figure)
    return figure


def _ranks(experiment: ExperimentConfig, everything: Evidence) -> Iterator[Element]:
    """Yield each block's ranks over the data sets, and its paired tests on each."""
    blocks = (part for block in experiment.blocks for part in _by_task(block, everything))
    for number, block in enumerate(blocks, start=1):
        evidence = everything.within(block)
        complete = [d for d in block.datasets if all(evidence.summary(d, m) for m in block.methods)]
        if not complete:
            continue
        name = f"{experiment.id}-{number}"
        yield Heading(block.title, 3)
        yield from _ranking(name, block, evidence)
        if evidence.proposed not in block.methods:
            continue
        splits = {d: block.split_of(evidence.catalog.datasets[d]) for d in complete}
        controls = [m for m in evidence.catalog.suite.controls if m in block.methods]
        rivals = [method for method in block.rivals if method in block.methods]
        for title, others in (("its rivals", rivals), ("the controls", controls)):
            if others:
                yield _paired_tests(name, title, splits, others, evidence)


def _by_task(block: Block, evidence: Evidence) -> Iterator[Block]:
    """Divide a block by task, and give each part the methods that can do its task."""
    known = [name for name in block.datasets if name in evidence.catalog.datasets]
    tasks, methods = dict.fromkeys(map(evidence.task, known)), evidence.catalog.methods
    for task in tasks:
        title = block.label if block.title or block.change else task.capitalize()
        part = {
            "title": f"{title}: {task}" if len(tasks) > 1 and title.lower() != task else title,
            "datasets": tuple(name for name in known if evidence.task(name) == task),
            "methods": tuple(m for m in block.methods if m not in methods or methods[m].does(task)),
        }
        if part["methods"]:
            yield block.model_copy(update=part)


def _ranking(name: str, block: Block, evidence: Evidence) -> Iterator[Element]:
    ranking = rank_methods(evidence, block.datasets, block.methods)
    if ranking is None or ranking.test is None:
        yield Paragraph("Ranks need three methods that have all run on two data sets.")
        return
    in_order = (f"{method_name(evidence, m)} ({ranking.ranks[m]:.2f})" for m in ranking.best_first)
    sentences = [
        f"Mean ranks over {counted(len(ranking.datasets), 'data set')} are, best first: "
        f"{listed(in_order)}.",
        friedman_in_words(ranking.test),
        *rank_limits(evidence, ranking),
    ]
    yield Paragraph(" ".join(sentences))
    yield rank_picture(name, block.title, evidence, ranking, [evidence.proposed])


def _paired_tests(
    name: str, against: str, splits: dict[str, Split], rivals: Sequence[str], evidence: Evidence
) -> Table:
    """Test the proposed method against each rival, on the data sets of `splits`."""
    datasets, undecided = list(splits), False
    own = [evidence.summary(dataset, evidence.proposed) for dataset in datasets]
    n_trials, findings = most_trials(own), []
    rows = [
        [Entry(evidence.dataset_label(d)), Entry(mean_text(ours), notes=caveats(ours, n_trials))]
        for d, ours in zip(datasets, own, strict=True)
    ]
    for method in rivals:
        theirs = [evidence.summary(dataset, method) for dataset in datasets]
        pairs = list(zip(own, theirs, strict=True))
        tests = [
            paired_test(ours.scores, rival.scores, ours.metric, split)
            for (ours, rival), split in zip(pairs, splits.values(), strict=True)
        ]
        p_values = [test.p if test else None for test in tests]
        undecided = undecided or None in p_values
        adjusted, signs = holm([1.0 if p is None else p for p in p_values]), []
        for row, rival, test, p in zip(rows, theirs, tests, adjusted, strict=True):
            difference = format_difference(test.lead, rival.metric) if test else ""
            row.append(Entry(mean_text(rival), notes=caveats(rival, n_trials)))
            row.append(Entry(difference, "bold" if p < ALPHA else "plain"))
            row.append(Entry(format_p(p) if test and test.outcome else ""))
            signs += [test.lead > 0] if test and p < ALPHA else []
        close = sum(is_close(ours.mean - rival.mean, ours.metric) for ours, rival in pairs)
        findings.append(
            f"Against {evidence.method_label(method)}: significantly ahead on {sum(signs)} of "
            f"{len(datasets)}, behind on {len(signs) - sum(signs)}; the means are close on {close}."
        )
    groups = [words("Data set"), Columns(evidence.method_label(evidence.proposed))]
    groups += [Columns(evidence.method_label(method), ("mean", "lead", "p")) for method in rivals]
    method_note = (
        "The lead is the proposed method's, so a positive one favours it. p is from a paired "
        "t-test with Nadeau and Bengio's correction, and Holm's adjustment down each column; "
        f"bold is under {ALPHA}."
    )
    if undecided:
        method_note += (
            f" There is no p where two methods share under {FEWEST_TRIALS} distinct splits."
        )
    footer = (" ".join(findings), method_note, *provenance(evidence, own))
    return Table(name, f"The proposed method against {against}", groups, rows, footer)
