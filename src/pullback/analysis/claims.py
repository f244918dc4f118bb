"""The paper's claims, each counted over its cases."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..config.dataset import Split
from ..config.paper import Claim
from .evidence import Evidence
from .inference import advantage, paired_leads
from .rules import as_good
from .summary import Summary

HOLDS, HOLDS_IN_PART = 0.9, 0.5
TIMES_FASTER = 3
_ROUNDING = 1e-9


class Case(NamedTuple):
    """One data set, or one rival on one data set, on which a claim is true or false."""

    dataset: str
    true: bool | None  # None where the records can't tell
    rival: str = ""
    capped: bool = False  # whether the rival trained on only part of the rows
    by_interval: bool | None = None  # its truth if only the 95% interval made one "clearly better"


def outcome(known: Sequence[bool]) -> str:
    """Give a claim's verdict from the truth of each case that could be decided."""
    if not known:
        return "not run"
    share = sum(known) / len(known)
    if share >= HOLDS:
        return "holds"
    return "holds in part" if share >= HOLDS_IN_PART else "does not hold"


def truths(cases: Sequence[Case]) -> list[bool]:
    """Return the truth of each case that the records can decide."""
    return [case.true for case in cases if case.true is not None]


def cases_of(claim: Claim, evidence: Evidence) -> list[Case]:
    """Judge a claim on each rival's cell in its tables, or on each data set of its experiment."""
    if claim.experiment:
        return list(_curve_cases(claim, evidence))
    cells = [cell for name in claim.tables for cell in evidence.catalog.tables[name].cells]
    return [
        _table_case(claim, dataset, method, evidence)
        for dataset, method in cells
        if method != evidence.proposed and (not claim.methods or method in claim.methods)
    ]


def _table_case(claim: Claim, dataset: str, method: str, evidence: Evidence) -> Case:
    ours, rival = evidence.summary(dataset, evidence.proposed), evidence.summary(dataset, method)
    case = Case(dataset, None, method, capped=bool(rival.capped_at))
    if not (ours and rival):
        return case
    if claim.test == "accuracy":
        return case._replace(true=as_good(ours.mean, rival.mean, ours.metric))
    if claim.test == "fit-time":
        return case._replace(true=rival.times.fit >= TIMES_FASTER * ours.times.fit)
    if claim.test == "predict-time":
        return case._replace(true=rival.times.predict >= TIMES_FASTER * ours.times.predict)
    leads = paired_leads(ours.scores, rival.scores, ours.metric)
    better = advantage(leads, ours.metric, evidence.catalog.datasets[dataset].split)
    if better is None:
        return case
    return case._replace(true=better.clear, by_interval=better.by_interval)


def _curve_cases(claim: Claim, evidence: Evidence) -> Iterator[Case]:
    experiment = evidence.catalog.experiments[str(claim.experiment)]
    evidence = evidence.first(experiment.trials)
    for block in experiment.blocks:
        for dataset in block.datasets:
            ours = evidence.summary(*block.filed_under(dataset, evidence.proposed))
            if not ours:
                yield Case(dataset, None)
            elif claim.test == "never-rises":
                yield Case(dataset, trials_with_a_rise(ours) == 0)
            else:
                yield _one_node_case(dataset, ours, evidence.catalog.datasets[dataset].split)


def _one_node_case(dataset: str, ours: Summary, split: Split) -> Case:
    """Judge whether no larger network is clearly better than one node."""
    judged = [advantage(leads, ours.metric, split) for leads in leads_over_one_node(ours).values()]
    sizes = [size for size in judged if size is not None]
    if not sizes:
        return Case(dataset, None)
    return Case(
        dataset,
        true=not any(size.clear for size in sizes),
        by_interval=not any(size.by_interval for size in sizes),
    )


def leads_over_one_node(ours: Summary) -> dict[int, list[float]]:
    """Return, for each size from 2 nodes up, its lead over one node in each trial."""
    curves = ours.curves("test_curve")
    by_size = [dict(zip(curves, at, strict=True)) for at in zip(*curves.values(), strict=True)]
    return {
        size: paired_leads(scores, by_size[0], ours.metric)
        for size, scores in enumerate(by_size[1:], start=2)
    }


def trials_with_a_rise(ours: Summary) -> int:
    """Count the trials in which some node raised the training error."""
    curves = [np.array(record.train_curve or ()) for record in ours.finished]
    return sum(bool((curve[1:] > curve[:-1] * (1 + _ROUNDING)).any()) for curve in curves)
