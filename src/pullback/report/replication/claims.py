"""The paper's claims, each with its verdict."""

from collections.abc import Iterator

from ...analysis.claims import HOLDS, HOLDS_IN_PART, TIMES_FASTER, Case, cases_of, outcome, truths
from ...analysis.evidence import Evidence
from ...config.paper import Claim
from ..entries import CLEARLY_BETTER, CLOSE_MARGIN
from ..render.model import Columns, Entry, Table, words
from ..render.numbers import counted

_WHY_CHANGED = (
    "The rule was at first the interval alone, and was changed after the results were seen. The "
    "interval's correction takes all the spread between trials to come from the rows, so it is "
    "too wide where the spread comes from a method's own random nodes."
)
_RULES = {
    "accuracy": f"the proposed method's mean is better, or within {CLOSE_MARGIN}",
    "far-better": "it is clearly better",
    "fit-time": f"it trains at least {TIMES_FASTER} times faster",
    "predict-time": f"it predicts at least {TIMES_FASTER} times faster",
    "one-node": "no larger size is clearly better",
    "never-rises": "no node raises the training error, in any trial",
}


def claim_tables(evidence: Evidence, *, only_run: bool = False) -> tuple[Table, Table]:
    """Tabulate the verdicts, and each claim's rule with the cases that fail it."""
    verdicts, details = [], []
    for claim in evidence.catalog.suite.claims:
        cases = cases_of(claim, evidence)
        known = truths(cases)
        if only_run and not known:
            continue
        verdicts.append(
            [
                Entry(claim.text, notes=tuple(_notes(cases))),
                Entry(outcome(known), "bold"),
                Entry(f"{sum(known)} of {len(known)}"),
                Entry(str(len(cases) - len(known))),
            ]
        )
        false = [_label(case, claim, evidence) for case in cases if case.true is False]
        details.append([Entry(claim.text), Entry(_RULES[claim.test]), Entry(", ".join(false))])
    rule = (
        f"A claim holds if true in {HOLDS:.0%} of its cases, and in part from {HOLDS_IN_PART:.0%}."
    )
    columns = [words("Claim"), words("Verdict"), Columns("True in"), Columns("Not run")]
    detail_columns = [words("Claim"), words("A case is true if"), words("False on")]
    return (
        Table("claims", "The paper's claims", columns, verdicts, (rule,)),
        Table(
            "cases",
            "Where the claims fail",
            detail_columns,
            details,
            (CLEARLY_BETTER, _WHY_CHANGED),
        ),
    )


def _notes(cases: list[Case]) -> Iterator[str]:
    n_capped = sum(case.capped for case in cases if case.true is not None)
    if n_capped:
        yield f"In {counted(n_capped, 'case')} the rival trained on only part of the rows."
    at_first = [case.by_interval for case in cases if case.by_interval is not None]
    if at_first:
        yield (
            "Its rule was changed after the results were seen. Under the first rule, the 95% "
            f"interval alone, it is true in {sum(at_first)} of {len(at_first)} and "
            f"{outcome(at_first)}."
        )


def _label(case: Case, claim: Claim, evidence: Evidence) -> str:
    dataset = evidence.dataset_label(case.dataset)
    if case.rival and len(claim.methods) != 1:
        return f"{dataset} ({evidence.method_label(case.rival)})"
    return dataset
