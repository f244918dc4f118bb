"""The report's section for an experiment. Each kind of experiment has a module here."""

from ...analysis.evidence import Evidence
from ...config.paper import ExperimentConfig
from ..render.model import Element, Heading, Paragraph
from .curves import curves
from .ranks import ranks
from .readings import causes, changed_cells
from .variants import variants

_KINDS = {"variants": variants, "curves": curves, "ranks": ranks, "causes": causes}


def experiment_section(
    experiment: ExperimentConfig,
    evidence: Evidence,
    *,
    in_full: bool = False,
    only_run: bool = False,
) -> list[Element]:
    """Build the report's section for one experiment.

    `in_full` adds the tables that are too long for the report. An experiment that was not run says
    so or, with `only_run`, has no section.
    """
    evidence = evidence.first(experiment.trials)
    parts: list[Element] = [Heading(experiment.title)]
    if experiment.description:
        parts.append(Paragraph(experiment.description))
    findings = list(_KINDS[experiment.kind](experiment, evidence))
    if in_full and experiment.kind == "causes":
        findings = [*changed_cells(experiment, evidence), *findings]
    if only_run and not findings:
        return []
    return parts + (findings or [Paragraph(f"Not run: 'pullback reproduce {experiment.id}'.")])
