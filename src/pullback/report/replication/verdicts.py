"""The report's verdicts on the paper: on its scores, on its claims and on its speed-ups."""

from collections import Counter
from collections.abc import Iterator
from statistics import median

from matplotlib.ticker import LogLocator

from ...analysis.claims import HOLDS, HOLDS_IN_PART, TIMES_FASTER, Case, cases_of, tally
from ...analysis.evidence import Evidence
from ...analysis.rules import CLOSE, RMSE_SHARE, TRIALS_FOR_PLAUSIBLE, Verdict
from ...analysis.summary import most_trials
from ...config.paper import Claim, Row, TableConfig
from ..entries import (
    CLEARLY_BETTER,
    CLOSE_MARGIN,
    caveats,
    mean_entry,
    paper_entries,
    provenance,
    sd_text,
    what_times_hold,
)
from ..figures import time_picture
from ..render.drawing import add_legend, look, panels, plain_ticks
from ..render.model import Columns, Element, Entry, Heading, Paragraph, Picture, Table, words
from ..render.numbers import SHORTEST_SECONDS, counted, format_ratio

_VERDICT_LOOKS = {Verdict.REPRODUCED: 1, Verdict.PLAUSIBLE: 2, Verdict.BETTER: 3, Verdict.WORSE: 0}
_WHY_CHANGED = (
    "The rule was at first the interval alone, and was changed after the results were seen. The "
    "interval's correction takes all the spread between trials to come from the rows, so it is "
    "too wide where the spread comes from a method's own random nodes."
)
_CLAIM_RULES = {
    "accuracy": f"the proposed method's mean is better, or within {CLOSE_MARGIN}",
    "far-better": "it is clearly better",
    "fit-time": f"it trains at least {TIMES_FASTER} times faster",
    "predict-time": f"it predicts at least {TIMES_FASTER} times faster",
    "one-node": "no larger size is clearly better",
    "never-rises": "no node raises the training error, in any trial",
}


def headline(evidence: Evidence, *, only_run: bool = False) -> Paragraph:
    """Count the verdicts in a sentence. With `only_run`, leave out what was not run."""
    cells = evidence.distinct_paper_cells().values()
    counts = Counter(cell.verdict for cell in cells)
    better, worse = counts[Verdict.BETTER], counts[Verdict.WORSE]
    n_run = len(cells) - counts[Verdict.NOT_RUN]
    n_reproduced, n_plausible = counts[Verdict.REPRODUCED], counts[Verdict.PLAUSIBLE]
    agree = f"{n_reproduced} are reproduced, {n_plausible} are plausible"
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
    """Plot our means against the paper's figures, with a panel for each metric."""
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
        for verdict, index in _VERDICT_LOOKS.items():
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
    """Yield a table of verdicts for each of the paper's tables."""
    yield Paragraph(
        f"The paper prints {len(evidence.all_paper_cells())} scores, some more than once. One is "
        f"reproduced if our mean is within {RMSE_SHARE:.0%} of its RMSE or "
        f"{100 * CLOSE['accuracy']:g} points of its accuracy. Failing that, it is plausible if it "
        f"lies within the central 95% of our single trials, given {TRIALS_FOR_PLAUSIBLE} or more. "
        "The sd is that of single trials."
    )
    groups = [words("Data set"), words("Method"), *map(Columns, ("Paper", "Ours", "sd"))]
    for config in evidence.catalog.tables.values():
        cells = [cell for cell in evidence.paper_cells(config) if cell.ours or not only_run]
        summaries, rows = [cell.ours for cell in cells], []
        for cell in cells:
            ours = mean_entry(evidence, cell.id, cell.ours, most_trials(summaries))
            verdict = Entry(cell.verdict, "bold" if cell.verdict.differs else "plain")
            rows.append([*paper_entries(evidence, cell), ours, Entry(sd_text(cell.ours)), verdict])
        if rows:
            footer = provenance(evidence, summaries) if any(summaries) else ()
            title = f"The scores of Table {config.number}"
            yield Table(f"{config.id}-verdicts", title, [*groups, words("Verdict")], rows, footer)


def claim_tables(evidence: Evidence, *, only_run: bool = False) -> tuple[Table, Table]:
    """Tabulate the verdicts, and each claim's rule with the cases that fail it."""
    verdicts, details = [], []
    for claim in evidence.catalog.suite.claims:
        cases = cases_of(claim, evidence)
        count = tally(cases)
        if only_run and not count.known:
            continue
        row = [Entry(claim.text, notes=tuple(_claim_notes(cases))), Entry(count.verdict, "bold")]
        verdicts.append([*row, Entry(str(count)), Entry(str(len(cases) - count.known))])
        false = ", ".join(_case_label(c, claim, evidence) for c in cases if c.true is False)
        details.append([Entry(claim.text), Entry(_CLAIM_RULES[claim.test]), Entry(false)])
    rule = (
        f"A claim holds if true in {HOLDS:.0%} of its cases, and in part from {HOLDS_IN_PART:.0%}."
    )
    columns = [words("Claim"), words("Verdict"), Columns("True in"), Columns("Not run")]
    detail_columns = [words("Claim"), words("A case is true if"), words("False on")]
    definitions = CLEARLY_BETTER, _WHY_CHANGED
    return (
        Table("claims", "The paper's claims", columns, verdicts, (rule,)),
        Table("cases", "Where the claims fail", detail_columns, details, definitions),
    )


def _claim_notes(cases: list[Case]) -> Iterator[str]:
    """Yield the footnotes of a claim's verdict."""
    n_capped = sum(case.capped for case in cases if case.true is not None)
    if n_capped:
        yield f"In {counted(n_capped, 'case')} the rival trained on only part of the rows."
    first = tally(case._replace(true=case.by_interval) for case in cases)
    if first.known:
        yield (
            "Its rule was changed after the results were seen. Under the first rule, the 95% "
            f"interval alone, it is true in {first} and {first.verdict}."
        )


def _case_label(case: Case, claim: Claim, evidence: Evidence) -> str:
    dataset = evidence.dataset_label(case.dataset)
    if case.rival and len(claim.methods) != 1:
        return f"{dataset} ({evidence.method_label(case.rival)})"
    return dataset


def speed_section(evidence: Evidence, *, only_run: bool = False) -> Iterator[Element]:
    """Yield the section on how much faster the proposed method is than its rivals."""
    claims = [claim for claim in evidence.catalog.suite.claims if claim.test == "fit-time"]
    tables = [evidence.catalog.tables[name] for claim in claims for name in claim.tables]
    cells = [cell for table in tables for cell in table.cells]
    pairs = [
        (evidence.summary(dataset, method), evidence.summary(dataset, evidence.proposed))
        for dataset, method in cells
        if method != evidence.proposed
    ]
    pairs = [pair for pair in pairs if all(pair)]
    if only_run and not pairs:
        return
    yield Heading("Speed")
    if not pairs:
        yield Paragraph("Not run: no rival has been timed beside the proposed method.")
        return
    ratios = [rival.times.fit / ours.times.fit for rival, ours in pairs]
    sentences = [
        f"Over {len(ratios)} comparisons, the proposed method trains from "
        f"{format_ratio(min(ratios))} to {format_ratio(max(ratios))} times as fast as its rival; "
        f"the median is {format_ratio(median(ratios))}."
    ]
    n_capped = sum(bool(rival.capped_at) for rival, _ in pairs)
    if n_capped:
        sentences.append(f"In {n_capped} of them the rival trained on only part of the rows.")
    sentences.append("Times are of the final fit on one thread.")
    sentences.append(what_times_hold(evidence, ((m, evidence.summary(d, m)) for d, m in cells)))
    yield Paragraph(" ".join(sentences))
    run = {cell.id: cell.ours for cell in evidence.distinct_paper_cells().values() if cell.ours}
    methods = list(dict.fromkeys([evidence.proposed, *(method for _, method in run)]))
    for stage, field in (("training", "fit"), ("prediction", "predict")):
        times = {cell: getattr(ours.times, field) for cell, ours in run.items()}
        yield time_picture(f"error-against-{stage}-time", evidence, times, methods, f"{stage} time")
    for table in tables:
        if not only_run or any(evidence.summary(*cell) for cell in table.cells):
            yield _speed_ups(table, evidence)


def _speed_ups(table: TableConfig, evidence: Evidence) -> Table:
    """Tabulate the speed-ups over one table's rivals: the paper's, and ours."""
    rivals = [column.method for column in table.columns if column.method != evidence.proposed]
    groups = [Columns(evidence.method_label(m), ("paper", "ours", "predicting")) for m in rivals]
    rows = []
    for row in table.rows:
        ours = evidence.summary(row.dataset, evidence.proposed)
        entries = [Entry(evidence.dataset_label(row.dataset))]
        for method in rivals:
            entries.append(Entry(_papers_speed_up(row, method, evidence.proposed)))
            rival = evidence.summary(row.dataset, method)
            if ours and rival:
                notes = caveats(rival, len(ours.finished))
                fit = rival.times.fit / ours.times.fit
                predict = rival.times.predict / ours.times.predict
                entries += [Entry(format_ratio(ratio), notes=notes) for ratio in (fit, predict)]
            else:
                entries += [Entry("not run"), Entry("")]
        rows.append(entries)
    title = f"Speed-ups in Table {table.number}"
    footer = (
        "The rival's time over the proposed method's: to train in the paper, to train here, "
        "and to predict here.",
    )
    return Table(f"{table.id}-speed", title, [words("Data set"), *groups], rows, footer)


def _papers_speed_up(row: Row, method: str, proposed: str) -> str:
    if not {method, proposed} <= row.paper.keys():
        return ""
    rival, own = row.paper[method].seconds, row.paper[proposed].seconds
    if isinstance(rival, str):
        return ""
    if isinstance(own, str) or own <= 0:
        return f">{format_ratio(rival / SHORTEST_SECONDS)}"
    return format_ratio(rival / own)
