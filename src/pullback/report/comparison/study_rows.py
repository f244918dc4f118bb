"""The rows of the studies' CSV files."""

from collections.abc import Sequence
from itertools import product

from ...analysis.ablations import Ablation
from ...analysis.noise import NoiseStudy
from ...analysis.sensitivity import Sensitivity, is_number
from ...analysis.summary import Summary
from ..write import CsvRows

_SCORE_COLUMNS = ["mean", "sd", "trials"]


def ablation_rows(studies: Sequence[Ablation]) -> CsvRows:
    rows: CsvRows = [["dataset", "variant", *_SCORE_COLUMNS]]
    for study in studies:
        evidence, methods = study.comparison.evidence, [study.method, *study.comparison.rivals]
        for cell in product(study.comparison.datasets, methods):
            rows.append([cell[0], evidence.method_label(cell[1]), *_score(evidence.summary(*cell))])
    return rows


def noise_rows(studies: Sequence[NoiseStudy]) -> CsvRows:
    rows: CsvRows = [["dataset", "method", "noise", *_SCORE_COLUMNS]]
    for study in studies:
        for cell in product(study.datasets, study.methods, study.levels):
            rows.append([*cell, *_score(study.summary(*cell))])
    return rows


def sensitivity_rows(studies: Sequence[Sensitivity]) -> CsvRows:
    """Give each parameter a column, which is empty in the rows of a study that left it alone."""
    parameters = list(dict.fromkeys(name for study in studies for name in study.parameters))
    before = ["dataset", "method"]
    names = [f"param_{name}" if name in before + _SCORE_COLUMNS else name for name in parameters]
    rows: CsvRows = [[*before, *names, *_SCORE_COLUMNS]]
    for study in studies:
        for dataset, variation in product(study.datasets, study.variations):
            values = (variation.values.get(name, "") for name in parameters)
            cells = (value if is_number(value) else str(value) for value in values)
            ours = study.evidence.summary(dataset, variation.filed_under)
            rows.append([dataset, study.method, *cells, *_score(ours)])
    return rows


def _score(ours: Summary) -> tuple[float | None, float | None, int]:
    return ours.mean if ours else None, ours.sd, len(ours.scores)
