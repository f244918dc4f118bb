"""The paper's claims, each counted over its cases."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..config.dataset import Split
from ..config.paper import Claim
from .evidence import Evidence
from .inference import PairedTest, paired_test
from .rules import as_good, is_close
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


class Tally(NamedTuple):
    """In how many of a claim's cases it is true. As text it is "9 of 10"."""

    true: int
    known: int  # the cases that the records can decide

    @property
    def verdict(self) -> str:
        if not self.known:
            return "not run"
        if self.true / self.known >= HOLDS:
            return "holds"
        return "holds in part" if self.true / self.known >= HOLDS_IN_PART else "does not hold"

    def __str__(self) -> str:
        return f"{self.true} of {self.known}"


def tally(cases: Iterable[Case]) -> Tally:
    """Count the cases that are true, among those that the records can decide."""
    known = [case.true for case in cases if case.true is not None]
    return Tally(sum(known), len(known))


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
    split = evidence.catalog.datasets[dataset].split
    test = paired_test(ours.scores, rival.scores, ours.metric, split)
    if not (test and test.outcome):
        return case
    return case._replace(true=clearly_better(test, ours.metric), by_interval=test.outcome == "win")


def clearly_better(test: PairedTest, metric: str) -> bool:
    """Tell whether a side wins the paired test, or has a lead that is steady and not close."""
    far_ahead = test.lead > 0 and not is_close(test.lead, metric)
    return test.outcome == "win" or (test.steady_side == 1 and far_ahead)


def _curve_cases(claim: Claim, evidence: Evidence) -> Iterator[Case]:
    experiment = evidence.catalog.experiments[str(claim.experiment)]
    evidence = evidence.first(experiment.trials)
    for block in experiment.blocks:
        for dataset in block.datasets:
            ours = evidence.summary(*block.filed_under(dataset, evidence.proposed))
            if claim.test == "never-rises":
                yield Case(dataset, trials_with_a_rise(ours) == 0 if ours else None)
                continue
            tests = sizes_against_one_node(ours, block.split_of(evidence.catalog.datasets[dataset]))
            if any(test.outcome for test in tests):
                true = not any(clearly_better(test, ours.metric) for test in tests)
                yield Case(dataset, true, by_interval=all(test.outcome != "win" for test in tests))
            else:
                yield Case(dataset, None)


def sizes_against_one_node(ours: Summary, split: Split) -> list[PairedTest]:
    """Test each size of a growing network, from 2 nodes up, against one node."""
    curves = ours.curves("test_curve")
    by_size = [dict(zip(curves, at, strict=True)) for at in zip(*curves.values(), strict=True)]
    tests = (paired_test(scores, by_size[0], ours.metric, split) for scores in by_size[1:])
    return list(filter(None, tests))


def trials_with_a_rise(ours: Summary) -> int:
    """Count the trials in which some node raised the training error."""
    curves = [np.array(record.train_curve or ()) for record in ours.finished]
    return sum(bool((curve[1:] > curve[:-1] * (1 + _ROUNDING)).any()) for curve in curves)
