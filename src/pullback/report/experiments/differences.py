"""What the readings say of the results that differ from the paper's, and of its claims."""

from collections.abc import Iterator, Sequence

from ...analysis.claims import Case, cases_of, outcome, truths
from ...analysis.evidence import Evidence
from ...analysis.readings import (
    ClaimUnder,
    Difference,
    GridShare,
    PaperReading,
    claim_under,
    differences,
)
from ...store.records import significant
from ..entries import CLOSE_MARGIN, mean_entry, mean_text, paper_entries
from ..render.model import Columns, Element, Entry, Paragraph, Table, words
from ..render.numbers import counted
from ..write import CsvRows


def differing_cells(evidence: Evidence, readings: Sequence[PaperReading]) -> Iterator[Element]:
    found = differences(evidence, readings)
    if not found:
        yield Paragraph("No result that was run differs from the paper's.")
        return
    yield Paragraph(" ".join(_overview(found)))
    rows = [
        [
            *paper_entries(evidence, d.paper),
            mean_entry(evidence, (d.paper.dataset, d.paper.method), d.paper.ours, 0),
            _explanation(d),
            Entry(mean_text(d.floor) if d.floor else "not run"),
            Entry({True: "yes", False: "no", None: ""}[d.beats_floor]),
            grid_entry(d.grid) if d.grid else Entry(""),
        ]
        for d in found
    ]
    groups = [
        *(words("Data set"), words("Method"), Columns("Paper"), Columns("Ours")),
        *(words("Consistent readings"), Columns("Constant"), words("Beats it")),
        Columns("Grid"),
    ]
    footer = (
        "Constant is the score of always predicting the mean, or the commonest class. The paper's "
        "figure beats it if it is better, and not close.",
        *grid_notes([d.grid for d in found if d.grid]),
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
        return Entry(_titles(difference.consistent), "bold")
    notes = []
    if difference.by_chance:
        notes.append(
            "The protocol's own mean agrees with the paper over the few trials that the readings "
            "use. The agreement of these readings is therefore no evidence: "
            f"{_titles(difference.by_chance)}."
        )
    if not difference.n_covering:
        notes.append("No reading covers this result.")
    missing = difference.n_covering - difference.n_run
    rest = f"; {counted(missing, 'reading')} not run" if missing else ""
    return Entry(f"unexplained{rest}", notes=tuple(notes))


def grid_entry(share: GridShare) -> Entry:
    return Entry(f"{share.better / share.settings:.1%}")


def grid_notes(shares: Sequence[GridShare]) -> tuple[str, ...]:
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


def claims_under_readings(
    evidence: Evidence, readings: Sequence[PaperReading]
) -> Iterator[Element]:
    claims = evidence.catalog.suite.claims
    tests = {claim: [claim_under(claim, r, evidence) for r in readings] for claim in claims}
    covered = {claim: cases_of(claim, evidence) for claim in claims if any(tests[claim])}
    if not covered:
        return
    rows = [[Entry("The protocol"), *(Entry(_verdict(cases)) for cases in covered.values())]]
    for at, reading in enumerate(readings):
        entries = [_claim_entry(tests[claim][at], cases) for claim, cases in covered.items()]
        if any(entry.text for entry in entries):
            rows.append([Entry(reading.title), *entries])
    survivals = [
        outcome(truths(under.changed)) == outcome(truths(cases))
        for claim, cases in covered.items()
        for under in filter(None, tests[claim])
    ]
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


def _claim_entry(under: ClaimUnder | None, cases: list[Case]) -> Entry:
    if not under:
        return Entry("")
    verdict = outcome(truths(under.changed))
    if verdict == outcome(truths(cases)):
        return Entry(f"survives{_count(under.changed)}")
    chance = "The protocol gets this verdict too, over the few trials that the readings use."
    notes = (chance,) if outcome(truths(under.protocol)) == verdict else ()
    return Entry(_verdict(under.changed), "bold", notes)


def _verdict(cases: list[Case]) -> str:
    return outcome(truths(cases)) + _count(cases)


def _count(cases: list[Case]) -> str:
    known = truths(cases)
    return f" ({sum(known)} of {len(known)})" if known else ""


def _titles(readings: Sequence[PaperReading]) -> str:
    return "; ".join(reading.title for reading in readings)


def reading_rows(readings: Sequence[PaperReading]) -> CsvRows:
    header = "reading dataset method paper protocol changed protocol_agrees agrees"
    rows: CsvRows = [header.split()]
    for reading in readings:
        for cell, pair in reading.run.items():
            means = (significant(ours.mean, 10) for ours in (pair.protocol, pair.changed))
            paper = pair.paper.paper if pair.paper else None
            rows.append(
                [reading.change.name, *cell, paper, *means, pair.protocol_agrees, pair.agrees]
            )
    return rows
