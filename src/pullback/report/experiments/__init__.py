"""The section of the report for each kind of experiment."""

from ...analysis.evidence import Evidence
from ...config.paper import ExperimentConfig
from ..render.model import Heading, Paragraph, Part
from .causes import causes
from .curves import curves
from .ranks import ranks
from .variants import variants

_KINDS = {"variants": variants, "curves": curves, "ranks": ranks, "causes": causes}


def experiment_section(experiment: ExperimentConfig, evidence: Evidence) -> list[Part]:
    """From all the trials in `evidence`."""
    parts: list[Part] = [Heading(experiment.title), Paragraph(experiment.description)]
    findings = list(_KINDS[experiment.kind](experiment, evidence))
    return parts + (findings or [Paragraph(f"Not run: 'pullback reproduce {experiment.id}'.")])
