"""The report's sections on the paper's numbers: the count, and each cell."""

from collections import Counter
from collections.abc import Iterator

from matplotlib.ticker import LogLocator

from ...analysis.evidence import Evidence, PaperCell
from ...analysis.rules import CLOSE, RMSE_SHARE, TRIALS_FOR_PLAUSIBLE, Verdict
from ...analysis.summary import most_trials
from ..entries import mean_entry, paper_entries, provenance, sd_text
from ..render.drawing import add_legend, look, panels, plain_ticks
from ..render.model import Columns, Element, Entry, Paragraph, Picture, Table, words

_LOOKS = {Verdict.REPRODUCED: 1, Verdict.PLAUSIBLE: 2, Verdict.BETTER: 3, Verdict.WORSE: 0}


def headline(evidence: Evidence, *, only_run: bool = False) -> Paragraph:
    cells = evidence.distinct_paper_cells().values()
    counts = Counter(cell.verdict for cell in cells)
    better, worse = counts[Verdict.BETTER], counts[Verdict.WORSE]
    n_run = len(cells) - counts[Verdict.NOT_RUN]
    agree = (
        f"{counts[Verdict.REPRODUCED]} are reproduced, {counts[Verdict.PLAUSIBLE]} are plausible"
    )
    differ = f"{better + worse} differ (ours is better in {better} and worse in {worse})"
    if only_run and not n_run:
        return Paragraph(
            "None of the paper's results is among them. For the report on those, run "
            "`pullback report --published`."
        )
    if only_run:
        return Paragraph(f"They give {n_run} of the paper's results: {agree}, and {differ}.")
    own = [cell for cell in cells if cell.method == evidence.proposed and cell.ours]
    return Paragraph(
        f"Of the paper's {len(cells)} distinct results, {agree}, {differ}, and "
        f"{counts[Verdict.NOT_RUN]} were not run. "
        f"Of the proposed method's own {len(own)} results that were run, "
        f"{sum(cell.verdict is Verdict.REPRODUCED for cell in own)} are reproduced."
    )


def agreement_picture(evidence: Evidence) -> Iterator[Picture]:
    cells = [cell for cell in evidence.distinct_paper_cells().values() if cell.ours]
    metrics = list(dict.fromkeys(cell.metric for cell in cells))
    if not metrics:
        return
    titles = {"rmse": "Test RMSE (lower is better)", "accuracy": "Test accuracy, %"}
    figure, all_axes = panels([titles[metric] for metric in metrics], columns=2, height=2.9)
    for axes, metric in zip(all_axes, metrics, strict=True):
        unit, shown = 1 if metric == "rmse" else 100, [c for c in cells if c.metric == metric]
        values = [unit * value for cell in shown for value in (cell.paper, cell.ours.mean)]
        ends = [min(values), max(values)]
        axes.plot(ends, ends, color="0.6", linewidth=1, label="equal")
        for verdict, index in _LOOKS.items():
            points = [(unit * c.paper, unit * c.ours.mean) for c in shown if c.verdict is verdict]
            if points:
                x, y = zip(*points, strict=True)
                axes.scatter(x, y, s=16, alpha=0.85, linewidths=0, label=verdict, **look(index))
        axes.set(xlabel="The paper", ylabel="Ours")
        if metric == "rmse":
            axes.set(xscale="log", yscale="log")
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_major_locator(LogLocator(subs=(1, 2, 3, 5, 7)))
                plain_ticks(axis)
    add_legend(figure)
    yield Picture("agreement", "Each result that was run: our mean against the paper's.", figure)


def every_cell(evidence: Evidence, *, only_run: bool = False) -> Iterator[Element]:
    yield Paragraph(
        f"The paper prints {len(evidence.all_paper_cells())} scores, some more than once. One is "
        f"reproduced if our mean is within {RMSE_SHARE:.0%} of its RMSE or "
        f"{100 * CLOSE['accuracy']:g} points of its accuracy. Failing that, it is plausible if it "
        f"lies within the central 95% of our single trials, given {TRIALS_FOR_PLAUSIBLE} or more. "
        "The sd is that of single trials."
    )
    groups = [words("Data set"), words("Method"), *map(Columns, ("Paper", "Ours", "sd"))]
    for config in (evidence.catalog.tables[name] for name in evidence.catalog.tables):
        cells = [cell for cell in evidence.paper_cells(config) if cell.ours or not only_run]
        if cells:
            summaries = [cell.ours for cell in cells]
            rows = [_row(cell, most_trials(summaries), evidence) for cell in cells]
            footer = provenance(evidence, summaries) if any(summaries) else ()
            title = f"The scores of Table {config.number}"
            yield Table(f"{config.id}-verdicts", title, [*groups, words("Verdict")], rows, footer)


def _row(cell: PaperCell, n_trials: int, evidence: Evidence) -> list[Entry]:
    return [
        *paper_entries(evidence, cell),
        mean_entry(evidence, (cell.dataset, cell.method), cell.ours, n_trials),
        Entry(sd_text(cell.ours)),
        Entry(cell.verdict, "bold" if cell.verdict.differs else "plain"),
    ]
