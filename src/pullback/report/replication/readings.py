"""The report on other readings of the paper: what each does to its results and to its claims."""

from collections.abc import Iterator, Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ...analysis.claims import Tally, cases_of, tally
from ...analysis.evidence import Evidence
from ...analysis.readings import (
    BROUGHT,
    KEPT,
    TAKEN_AWAY,
    ChangedCell,
    Difference,
    GridShare,
    PaperReading,
    Readings,
    claim_under,
)
from ...analysis.summary import most_trials
from ...config.paper import ExperimentConfig
from ...store.records import CellId, significant
from ..entries import CLOSE_MARGIN, mean_entry, mean_text, paper_entries, provenance
from ..render.drawing import COLOURS, FONT_POINTS, add_legend, literal, panels
from ..render.model import Columns, Element, Entry, Paragraph, Picture, Table, words
from ..render.numbers import counted, format_score
from ..write import CsvRows

_PAPER_COLUMNS = (words("Data set"), words("Method"), Columns("Paper"))
_WHICH_AGREES = {KEPT: "both", TAKEN_AWAY: "protocol only", BROUGHT: "changed only"}


def causes(experiment: ExperimentConfig, evidence: Evidence) -> Iterator[Element]:
    """Yield the figure and the table of the results that each reading brings and takes away."""
    readings = Readings([experiment], evidence).all
    if not any(reading.run for reading in readings):
        return
    yield from _what_is_missing(experiment, readings, evidence)
    pairs = [pair for reading in readings for pair in reading.run.values()]
    if any(pair.agreement in (BROUGHT, TAKEN_AWAY) for pair in pairs):
        caption = (
            "The results that agree with the paper only under the protocol (left), or only under "
            "a reading (right). Beside each reading is the number of results that it was run on."
        )
        yield Picture(experiment.id, caption, _figure([r for r in readings if r.run]))
    rows = []
    for reading in readings:
        moved = (_listed(reading.cells(side), reading, evidence) for side in (BROUGHT, TAKEN_AWAY))
        texts = reading.title, f"{len(reading.run)} of {len(reading.scope)}", *moved
        rows.append([Entry(text) for text in texts])
    groups = [words("Reading"), Columns("Run on")]
    groups += [words("Brings to the paper"), words("Takes away")]
    rule = (
        "A mean agrees if it is near enough to the paper's figure to count as reproduced. The "
        "protocol's mean is taken over the same trials as the reading's."
    )
    footer = (*provenance(evidence, [pair.changed for pair in pairs]), rule)
    yield Table(experiment.id, "What each reading changes", groups, rows, footer)


def changed_cells(experiment: ExperimentConfig, evidence: Evidence) -> Iterator[Table]:
    """Tabulate the scores behind `causes`, which the report leaves to readings.csv."""
    groups = [*_PAPER_COLUMNS, Columns("Protocol"), Columns("Changed"), words("Agrees")]
    readings = Readings([experiment], evidence)
    for reading in readings.all:
        tried = {c: p for c, p in reading.scope.items() if p.changed or p.changed.failed}
        if tried:
            rows = [_row(cell, pair, evidence) for cell, pair in tried.items()]
            yield Table(experiment.id, reading.title, groups, rows)
    swept = [(p, share) for p in readings.papers.values() if (share := readings.grid_share(p))]
    if swept:
        rows = [[*paper_entries(evidence, paper), _grid_entry(share)] for paper, share in swept]
        footer = _grid_notes([share for _, share in swept])
        title = "The share of the grid that beats the paper"
        yield Table(experiment.id, title, [*_PAPER_COLUMNS, Columns("Grid")], rows, footer)


def _row(cell: CellId, pair: ChangedCell, evidence: Evidence) -> list[Entry]:
    paper, n_trials = pair.paper, most_trials([pair.changed])
    agrees = _WHICH_AGREES.get(pair.agreement, "neither") if paper and pair.changed else ""
    return [
        Entry(evidence.dataset_label(cell[0])),
        Entry(evidence.method_label(cell[1])),
        Entry(format_score(paper.paper, paper.metric) if paper else ""),
        mean_entry(evidence, cell, pair.protocol, n_trials),
        mean_entry(evidence, cell, pair.changed, n_trials),
        Entry(agrees, "bold" if pair.agreement == BROUGHT else "plain"),
    ]


def _what_is_missing(
    experiment: ExperimentConfig, readings: Sequence[PaperReading], evidence: Evidence
) -> Iterator[Paragraph]:
    """Name the data sets on which some reading has not been run."""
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
    """Draw a bar for each reading, with what it takes away to the left of what it brings."""
    figure, (axes,) = panels([""], columns=1, height=0.3 + 0.2 * len(readings))
    sides = {
        "Taken away from the paper": [-len(reading.cells(TAKEN_AWAY)) for reading in readings],
        "Brought to the paper": [len(reading.cells(BROUGHT)) for reading in readings],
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


def differing_cells(evidence: Evidence, readings: Readings) -> Iterator[Element]:
    """Yield the table of the results that differ from the paper's, with what may explain each."""
    found = [readings.difference(p) for p in readings.papers.values() if p.verdict.differs]
    if not found:
        yield Paragraph("No result that was run differs from the paper's.")
        return
    yield Paragraph(" ".join(_overview(found)))
    rows = []
    for each in found:
        ours = mean_entry(evidence, each.paper.id, each.paper.ours, 0)
        constant = Entry(mean_text(each.floor) if each.floor else "not run")
        beats_it = Entry({True: "yes", False: "no", None: ""}[each.beats_floor])
        known = _explanation(each), constant, beats_it, _grid_entry(each.grid)
        rows.append([*paper_entries(evidence, each.paper), ours, *known])
    groups = [*_PAPER_COLUMNS, Columns("Ours"), words("Consistent readings")]
    groups += [Columns("Constant"), words("Beats it"), Columns("Grid")]
    footer = (
        "Constant is the score of always predicting the mean, or the commonest class. The paper's "
        "figure beats it if it is better, and not close.",
        *_grid_notes([d.grid for d in found if d.grid]),
    )
    yield Table("differences", "Results that differ", groups, rows, footer)


def _overview(found: Sequence[Difference]) -> Iterator[str]:
    unexplained = [difference for difference in found if not difference.consistent]
    yield (
        f"Of the {counted(len(found), 'result')} where we differ, some reading is consistent with "
        f"the paper's figure in {len(found) - len(unexplained)}, which leaves {len(unexplained)} "
        "unexplained."
    )
    untried = sum(difference.n_run < difference.n_covering for difference in unexplained)
    if untried:
        yield f"On {untried} of those, not every reading has been run."
    checked = [difference.beats_floor for difference in found if difference.floor]
    if checked:
        yield (
            f"In {checked.count(False)} of the {len(checked)} that could be checked, the paper's "
            "figure is not clearly better than that of predicting a constant."
        )


def _explanation(difference: Difference) -> Entry:
    if difference.consistent:
        return Entry("; ".join(reading.title for reading in difference.consistent), "bold")
    notes = []
    if difference.by_chance:
        notes.append(
            "The protocol's own mean agrees with the paper over the few trials that the readings "
            "use. The agreement of these readings is therefore no evidence: "
            f"{'; '.join(reading.title for reading in difference.by_chance)}."
        )
    if not difference.n_covering:
        notes.append("No reading covers this result.")
    missing = difference.n_covering - difference.n_run
    rest = f"; {counted(missing, 'reading')} not run" if missing else ""
    return Entry(f"unexplained{rest}", notes=tuple(notes))


def _grid_entry(share: GridShare | None) -> Entry:
    return Entry(f"{share.better / share.settings:.1%}" if share else "")


def _grid_notes(shares: Sequence[GridShare]) -> tuple[str, ...]:
    """Explain the column Grid, if it has any share."""
    if not shares:
        return ()
    note = (
        f"Grid is the share of {shares[0].settings} settings, spread over the paper's grid, whose "
        f"test score beats the paper's figure by more than {CLOSE_MARGIN}, after training on up to "
        f"{max(share.rows for share in shares):,} rows of the first trial. It looks at the test "
        "rows, so it never picks a setting."
    )
    stopped = max(share.stopped for share in shares)
    if stopped:
        note += (
            " A fit that reaches the limit on iterations is scored as it stands; on one data set, "
            f"at most {stopped} did."
        )
    return (note,)


def claims_under_readings(evidence: Evidence, readings: Readings) -> Iterator[Element]:
    """Yield the table of each claim's verdict under each reading that covers it."""
    claims = evidence.catalog.suite.claims
    tests = {claim: [claim_under(claim, r, evidence) for r in readings.all] for claim in claims}
    covered = {c: tally(cases_of(c, evidence)) for c in claims if any(tests[c])}
    if not covered:
        return
    rows = [[Entry("The protocol"), *(Entry(f"{t.verdict} ({t})") for t in covered.values())]]
    for at, reading in enumerate(readings.all):
        entries = [_claim_entry(tests[claim][at], usual) for claim, usual in covered.items()]
        if any(entry.text for entry in entries):
            rows.append([Entry(reading.title), *entries])
    survivals = [entry.style != "bold" for row in rows[1:] for entry in row[1:] if entry.text]
    text = (
        f"A claim's verdict survives in {sum(survivals)} of the {counted(len(survivals), 'pair')} "
        "of a claim and a reading that covers it."
    )
    uncovered = "; ".join(claim.text for claim in claims if claim not in covered)
    if uncovered:
        text += f" No reading that was run covers these claims: {uncovered}."
    yield Paragraph(text)
    rule = (
        "A verdict in bold does not survive the reading, and a blank is a claim that the reading "
        "does not cover. The cases that it covers are judged again from its trials, and the "
        "others stand, so a narrow reading can hardly move a verdict. A reading that changes the "
        "data covers a case only if both methods were run under it, and times are compared only "
        "from one CPU."
    )
    groups = [words("Reading"), *(words(claim.text) for claim in covered)]
    yield Table("claims-under-readings", "The claims under each reading", groups, rows, (rule,))


def _claim_entry(under: tuple[Tally, Tally] | None, usual: Tally) -> Entry:
    """Show a claim's count under a reading, in bold if its verdict is not the usual one."""
    if not under:
        return Entry("")
    changed, protocol = under
    if changed.verdict == usual.verdict:
        return Entry(f"survives ({changed})")
    chance = "The protocol gets this verdict too, over the few trials that the readings use."
    notes = (chance,) if protocol.verdict == changed.verdict else ()
    return Entry(f"{changed.verdict} ({changed})", "bold", notes)


def reading_rows(readings: Readings) -> CsvRows:
    """Return the rows of readings.csv."""
    header = "reading dataset method paper protocol changed protocol_agrees agrees"
    rows: CsvRows = [header.split()]
    for reading in readings.all:
        for cell, pair in reading.run.items():
            means = (significant(ours.mean, 10) for ours in (pair.protocol, pair.changed))
            paper = pair.paper.paper if pair.paper else None
            rows.append([reading.change.name, *cell, paper, *means, *pair.agreement])
    return rows
