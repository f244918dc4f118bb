"""The paper's claims, each counted over its cases."""

from collections.abc import Iterator
from typing import NamedTuple

from ..config.paper import Claim
from .evidence import Evidence
from .growth import leads_over_one_node, trials_with_a_rise
from .inference import paired_lead
from .rules import as_good

HOLDS, HOLDS_IN_PART = 0.9, 0.5
TIMES_FASTER = 3


class Case(NamedTuple):
    dataset: str
    true: bool | None  # None where the records can't tell
    rival: str = ""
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
        yield Case(dataset, true, method, capped=bool(rival.capped_at))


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
            yield Case(dataset, true)
