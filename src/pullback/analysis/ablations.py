"""A method against variants of itself, which have its splits and its random numbers."""

from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

from ..config.base import TASKS
from ..config.method import Params
from ..store.records import CellId
from .comparison import TaskComparison
from .evidence import Evidence
from .sensitivity import predict_alike


class Variant(NamedTuple):
    """The whole method with a part changed or taken out."""

    id: str  # in the catalog, where it has its label
    label: str
    method: str  # whose estimator it trains
    params: Params
    filed_under: str  # two variants that change the same share their trials


class AblationDesign(NamedTuple):
    """What the ablations of a method train: each variant on each data set."""

    method: str
    variants: list[Variant]
    datasets: list[str]

    @property
    def cells(self) -> list[CellId]:
        return list(product(self.datasets, [self.method, *(v.filed_under for v in self.variants)]))


@dataclass(frozen=True)
class Ablation:
    """The variants on the data sets of one task. They are tested as the method's rivals."""

    comparison: TaskComparison
    variants: list[Variant]

    @property
    def method(self) -> str:
        return self.comparison.new_methods[0]

    @property
    def unchanged(self) -> list[Variant]:
        """The variants that predict exactly as the whole method does, in every trial."""
        evidence, datasets = self.comparison.evidence, self.comparison.datasets
        return [
            v for v in self.variants if predict_alike(evidence, datasets, [[self.method, v.id]])
        ]

    @property
    def scoring_alike(self) -> list[Variant]:
        """The variants with the whole method's very scores, where it recorded no predictions."""
        evidence, datasets = self.comparison.evidence, self.comparison.datasets
        whole = [evidence.summary(dataset, self.method) for dataset in datasets]
        if not any(whole) or any(r.predictions_checksum for s in whole for r in s.finished):
            return []
        scores = [summary.scores for summary in whole]
        return [
            v
            for v in self.variants
            if [evidence.summary(d, v.id).scores for d in datasets] == scores
        ]


def ablations(evidence: Evidence, design: AblationDesign) -> list[Ablation]:
    """Divide the ablations by task."""
    filed = {design.method: design.method} | {v.id: v.filed_under for v in design.variants}
    cells = {
        (dataset, name): evidence.trials.cells.get((dataset, filed_under), [])
        for dataset in design.datasets
        for name, filed_under in filed.items()
    }
    evidence = replace(evidence, trials=replace(evidence.trials, cells=cells))
    variants, studies = [variant.id for variant in design.variants], []
    for task in TASKS:
        datasets = [name for name in design.datasets if evidence.task(name) == task]
        if datasets:
            comparison = TaskComparison(evidence, task, datasets, [design.method], variants)
            studies.append(Ablation(comparison, design.variants))
    return studies
