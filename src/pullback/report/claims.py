"""The paper's claims, each counted over its cases."""

from collections.abc import Iterator
from typing import NamedTuple

from ..analysis.evidence import Evidence
from ..analysis.growth import leads_over_one_node, trials_with_a_rise
from ..analysis.inference import paired_lead
from ..analysis.rules import CLOSE, as_good
from ..config.paper import Claim
from .render.model import Entry, Group, Table, words
from .render.numbers import counted

HOLDS, HOLDS_IN_PART = 0.9, 0.5
TIMES_FASTER = 3

_RULES = {
    "accuracy": (
        f"the proposed method's mean is better, or within {CLOSE['rmse']} RMSE or "
        f"{100 * CLOSE['accuracy']:g} points"
    ),
    "far-better": "the 95% interval of the paired difference lies wholly on its side",
    "fit-time": f"it trains at least {TIMES_FASTER} times faster",
    "predict-time": f"it predicts at least {TIMES_FASTER} times faster",
    "one-node": "no larger size has a 95% interval wholly on its side",
    "never-rises": "no node raises the training error, in any trial",
}


class Case(NamedTuple):
    label: str
    true: bool | None  # None where the records can't tell
    capped: bool = False


def outcome(cases: list[Case]) -> str:
    known = [case.true for case in cases if case.true is not None]
    if not known:
        return "not run"
    share = sum(known) / len(known)
    return (
        "holds"
        if share >= HOLDS
        else "holds in part"
        if share >= HOLDS_IN_PART
        else "does not hold"
    )


def cases_of(claim: Claim, evidence: Evidence) -> list[Case]:
    return list((_curve_cases if claim.experiment else _table_cases)(claim, evidence))


def _table_cases(claim: Claim, evidence: Evidence) -> Iterator[Case]:
    cells = [cell for name in claim.tables for cell in evidence.catalog.tables[name].cells]
    for dataset, method in cells:
        if method == evidence.proposed or method not in (claim.methods or [method]):
            continue
        ours, rival = (evidence.summary(dataset, m) for m in (evidence.proposed, method))
        true: bool | None
        if not (ours and rival):
            true = None
        elif claim.test == "accuracy":
            true = as_good(ours.mean, rival.mean, ours.metric)
        elif claim.test == "fit-time":
            true = rival.fit_seconds >= TIMES_FASTER * ours.fit_seconds
        elif claim.test == "predict-time":
            true = rival.predict_seconds >= TIMES_FASTER * ours.predict_seconds
        else:
            split = evidence.catalog.datasets[dataset].split
            lead = paired_lead(ours.scores, rival.scores, ours.metric, split)
            true = lead.low > 0 if lead else None
        label = evidence.dataset_label(dataset)
        if len(claim.methods) != 1:
            label += f" ({evidence.method_label(method)})"
        yield Case(label, true, capped=bool(rival.capped_at))


def _curve_cases(claim: Claim, evidence: Evidence) -> Iterator[Case]:
    experiment = evidence.catalog.experiments[str(claim.experiment)]
    evidence = evidence.first(experiment.trials)
    for block in experiment.blocks:
        for dataset in block.datasets:
            ours = evidence.summary(*block.filed_under(dataset, evidence.proposed))
            if claim.test == "never-rises":
                true = trials_with_a_rise(ours) == 0 if ours else None
            else:
                leads = leads_over_one_node(ours, evidence.catalog.datasets[dataset].split)
                true = all(lead.low <= 0 for lead in leads.values()) if leads else None
            yield Case(evidence.dataset_label(dataset), true)


def claim_tables(evidence: Evidence) -> tuple[Table, Table]:
    """The verdicts; and each claim's rule, with the cases that fail it."""
    verdicts, details = [], []
    for claim in evidence.catalog.suite.claims:
        cases = cases_of(claim, evidence)
        known = [case for case in cases if case.true is not None]
        false = [case.label for case in known if not case.true]
        n_capped = sum(case.capped for case in known)
        note = f"In {counted(n_capped, 'case')} the rival trained on only part of the rows."
        verdicts.append(
            [
                Entry(claim.text, notes=(note,) if n_capped else ()),
                Entry(outcome(cases), "bold"),
                Entry(f"{len(known) - len(false)} of {len(known)}"),
                Entry(str(len(cases) - len(known))),
            ]
        )
        details.append([Entry(claim.text), Entry(_RULES[claim.test]), Entry(", ".join(false))])
    rule = (
        f"A claim holds if true in {HOLDS:.0%} of its cases, and in part from {HOLDS_IN_PART:.0%}."
    )
    groups = [words("Claim"), words("Verdict"), Group("True in"), Group("Not run")]
    detail_groups = [words("Claim"), words("A case is true if"), words("False on")]
    return (
        Table("claims", "The paper's claims", groups, verdicts, (rule,)),
        Table("cases", "Where the claims fail", detail_groups, details),
    )
