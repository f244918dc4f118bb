"""Score and training error against the number of nodes."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from ...analysis.claims import clearly_better, sizes_against_one_node, trials_with_a_rise
from ...analysis.evidence import Evidence
from ...analysis.summary import Summary
from ...config.paper import Block, ExperimentConfig
from ..entries import CLEARLY_BETTER, provenance
from ..render.drawing import LINES, add_legend, label_axes, literal, look, panels, plain_ticks
from ..render.model import Columns, Element, Entry, Picture, Table, words
from ..render.numbers import counted, format_difference, format_score


def curves(experiment: ExperimentConfig, evidence: Evidence) -> Iterator[Element]:
    """Yield each block's table and figure of the scores as the networks grow."""
    for number, block in enumerate(experiment.blocks, start=1):
        found = {cell: evidence.summary(*block.filed_under(*cell)) for cell in block.cells}
        run = {cell: ours for cell, ours in found.items() if ours.curves("test_curve")}
        if not run:
            continue
        methods = list(dict.fromkeys(method for _, method in run))
        for shown in [evidence.proposed] if evidence.proposed in methods else methods:
            own = {dataset: ours for (dataset, method), ours in run.items() if method == shown}
            yield _table(experiment.id, block, shown, own, evidence)
        yield Picture(
            f"{experiment.id}-{number}" if number > 1 else experiment.id,
            "The test score (top) and the training error (bottom) as nodes are added, as means "
            "over the trials. The training error is the RMS of the targets less the outputs; "
            "for classes the targets are +1 and -1.",
            _figure(block, run, evidence),
        )


def _mean_curve(ours: Summary, field: str) -> np.ndarray:
    return np.asarray(np.mean(list(ours.curves(field).values()), axis=0))


def _table(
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


def _figure(block: Block, run: dict[tuple[str, str], Summary], evidence: Evidence) -> Figure:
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
