"""Which results each reading of the paper brings to its figures, and which it takes away."""

from collections.abc import Iterator, Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ...analysis.evidence import Evidence
from ...analysis.readings import Pairing, PaperReading, grid_share, readings_of
from ...analysis.summary import most_trials
from ...config.paper import ExperimentConfig
from ...store.records import CellId
from ..entries import mean_entry, paper_entries, provenance
from ..render.drawing import COLOURS, FONT_POINTS, add_legend, literal, panels
from ..render.model import Columns, Element, Entry, Paragraph, Picture, Table, words
from ..render.numbers import counted, format_score
from .differences import grid_entry, grid_notes


def causes(experiment: ExperimentConfig, evidence: Evidence) -> Iterator[Element]:
    readings = readings_of(experiment, evidence)
    if not any(reading.run for reading in readings):
        return
    yield from _what_is_missing(experiment, readings, evidence)
    pairs = [pair for reading in readings for pair in reading.run.values()]
    if any(pair.brought or pair.taken_away for pair in pairs):
        caption = (
            "The results that agree with the paper only under the protocol (left), or only under "
            "a reading (right). Beside each reading is the number of results that it was run on."
        )
        yield Picture(experiment.id, caption, _figure([r for r in readings if r.run]))
    rows = [
        [
            Entry(reading.title),
            Entry(f"{len(reading.run)} of {len(reading.scope)}"),
            *(Entry(_listed(cells, reading, evidence)) for cells in reading.moved),
        ]
        for reading in readings
    ]
    groups = [
        words("Reading"),
        Columns("Run on"),
        words("Brings to the paper"),
        words("Takes away"),
    ]
    rule = (
        "A mean agrees if it is near enough to the paper's figure to count as reproduced. The "
        "protocol's mean is taken over the same trials as the reading's."
    )
    footer = (*provenance(evidence, [pair.changed for pair in pairs]), rule)
    yield Table(experiment.id, "What each reading changes", groups, rows, footer)


def every_pairing(experiment: ExperimentConfig, evidence: Evidence) -> Iterator[Table]:
    """Tabulate the scores behind `causes`, which the report leaves to readings.csv."""
    groups = [words("Data set"), words("Method"), *map(Columns, ("Paper", "Protocol", "Changed"))]
    for reading in readings_of(experiment, evidence):
        tried = {c: p for c, p in reading.scope.items() if p.changed or p.changed.failed}
        if tried:
            rows = [_row(cell, pair, evidence) for cell, pair in tried.items()]
            yield Table(experiment.id, reading.title, [*groups, words("Agrees")], rows)
    papers = evidence.distinct_paper_cells().values()
    swept = [(p, share) for p in papers if (share := grid_share(p, [experiment], evidence))]
    if swept:
        rows = [[*paper_entries(evidence, paper), grid_entry(share)] for paper, share in swept]
        footer = grid_notes([share for _, share in swept])
        title = "The share of the grid that beats the paper"
        yield Table(experiment.id, title, [*groups[:3], Columns("Grid")], rows, footer)


def _row(cell: CellId, pair: Pairing, evidence: Evidence) -> list[Entry]:
    paper, n_trials = pair.paper, most_trials([pair.changed])
    if pair.protocol_agrees:
        agrees = "both" if pair.agrees else "protocol only"
    else:
        agrees = "changed only" if pair.agrees else "neither"
    return [
        Entry(evidence.dataset_label(cell[0])),
        Entry(evidence.method_label(cell[1])),
        Entry(format_score(paper.paper, paper.metric) if paper else ""),
        mean_entry(evidence, cell, pair.protocol, n_trials),
        mean_entry(evidence, cell, pair.changed, n_trials),
        Entry(agrees if paper and pair.changed else "", "bold" if pair.brought else "plain"),
    ]


def _what_is_missing(
    experiment: ExperimentConfig, readings: Sequence[PaperReading], evidence: Evidence
) -> Iterator[Paragraph]:
    datasets = dict.fromkeys(dataset for reading in readings for dataset, _ in reading.scope)
    lacking = {cell[0] for reading in readings for cell in reading.scope.keys() - reading.run}
    labels = [evidence.dataset_label(name) for name in datasets if name in lacking]
    if labels:
        where = "every one" if len(labels) == len(datasets) else ", ".join(labels)
        yield Paragraph(
            f"The readings are complete on {len(datasets) - len(labels)} of "
            f"{counted(len(datasets), 'data set')}; some or all are missing on {where}. Only "
            f"those that were run are counted. 'pullback reproduce {experiment.id}' runs the "
            "rest, where the data can be had."
        )


def _listed(cells: Sequence[CellId], reading: PaperReading, evidence: Evidence) -> str:
    """List cells, naming together the data sets on which the same methods moved."""
    together: dict[str, list[str]] = {}
    for dataset in dict.fromkeys(dataset for dataset, _ in cells):
        moved = [evidence.method_label(method) for name, method in cells if name == dataset]
        whole = len(moved) > 2 and len(moved) == sum(name == dataset for name, _ in reading.run)
        methods = "every method tried" if whole else ", ".join(moved)
        together.setdefault(methods, []).append(evidence.dataset_label(dataset))
    lists = (f"{methods} on {', '.join(datasets)}" for methods, datasets in together.items())
    return "; ".join(lists) or ("none" if reading.run else "")


def _figure(readings: Sequence[PaperReading]) -> Figure:
    figure, (axes,) = panels([""], columns=1, height=0.3 + 0.2 * len(readings))
    sides = {
        "Taken away from the paper": [-len(reading.moved.taken_away) for reading in readings],
        "Brought to the paper": [len(reading.moved.brought) for reading in readings],
    }
    for (label, counts), colour in zip(sides.items(), COLOURS, strict=False):
        bars = axes.barh(range(len(readings)), counts, height=0.7, color=colour, label=label)
        axes.bar_label(bars, [str(abs(n) or "") for n in counts], padding=3, fontsize=FONT_POINTS)
    axes.set_yticks(range(len(readings)), [f"{literal(r.title)} ({len(r.run)})" for r in readings])
    axes.axvline(0, color="0.3", linewidth=0.8)
    left, right = (max(map(abs, counts)) for counts in sides.values())
    margin = 0.06 * (left + right)
    axes.set(xlim=(-left - margin, right + margin), ylim=(len(readings) - 0.4, -0.6))
    axes.set_xlabel("Results")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{abs(value):g}"))
    add_legend(figure)
    return figure
