"""The paper's claims, each with its verdict."""

from ...analysis.claims import HOLDS, HOLDS_IN_PART, TIMES_FASTER, Case, cases_of, outcome
from ...analysis.evidence import Evidence
from ...analysis.rules import CLOSE
from ...config.paper import Claim
from ..render.model import Columns, Entry, Table, words
from ..render.numbers import counted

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


def claim_tables(evidence: Evidence) -> tuple[Table, Table]:
    """The verdicts; and each claim's rule, with the cases that fail it."""
    verdicts, details = [], []
    for claim in evidence.catalog.suite.claims:
        cases = cases_of(claim, evidence)
        known = [case for case in cases if case.true is not None]
        false = [_label(case, claim, evidence) for case in known if not case.true]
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
    groups = [words("Claim"), words("Verdict"), Columns("True in"), Columns("Not run")]
    detail_groups = [words("Claim"), words("A case is true if"), words("False on")]
    return (
        Table("claims", "The paper's claims", groups, verdicts, (rule,)),
        Table("cases", "Where the claims fail", detail_groups, details),
    )


def _label(case: Case, claim: Claim, evidence: Evidence) -> str:
    rival = case.rival and len(claim.methods) != 1 and f" ({evidence.method_label(case.rival)})"
    return evidence.dataset_label(case.dataset) + (rival or "")
