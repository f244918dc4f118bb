"""How the methods' scores fall as more of their training targets are corrupted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from ..config.base import TASKS, Task
from ..store.records import CellId
from .evidence import Evidence
from .ranks import Ranking, rank_methods
from .summary import Summary


class NoiseDesign(NamedTuple):
    """What a noise study trains: each of these cells at each level."""

    cells: list[CellId]
    levels: list[float]  # rising from 0
    new_methods: list[str]

    @property
    def every_level(self) -> list[CellId]:
        return [(d, under_noise(m, level)) for d, m in self.cells for level in self.levels]


def noise_name(level: float) -> str:
    """Return the name of the change that adds this level of noise."""
    return f"noise-{level!r}"


def under_noise(method: str, level: float) -> str:
    """Return what a method's trials at a level are filed under. Level 0 is the comparison."""
    return f"{method}@{noise_name(level)}" if level else method


@dataclass(frozen=True)
class NoiseStudy:
    """The methods at each level of noise, on the data sets of one task."""

    evidence: Evidence
    task: Task
    datasets: list[str]
    new_methods: list[str]
    rivals: list[str]
    levels: list[float]

    @property
    def methods(self) -> list[str]:
        return [*self.new_methods, *self.rivals]

    @property
    def metric(self) -> str:
        return self.evidence.metric(self.datasets[0])

    def summary(self, dataset: str, method: str, level: float) -> Summary:
        return self.evidence.summary(dataset, under_noise(method, level))

    @cached_property
    def rankings(self) -> dict[float, Ranking]:
        """The mean ranks at each level that has two methods to rank."""
        rankings = {level: self._rank(level) for level in self.levels}
        return {level: ranking for level, ranking in rankings.items() if ranking}

    def _rank(self, level: float) -> Ranking | None:
        trials = self.evidence.trials
        cells = {
            (dataset, method): trials.cells.get((dataset, under_noise(method, level)), [])
            for dataset in self.datasets
            for method in self.methods
        }
        at_level = replace(self.evidence, trials=replace(trials, cells=cells))
        scored = [m for m in self.new_methods if at_level.scored_on(self.datasets, m)]
        return rank_methods(at_level, self.datasets, scored, self.rivals)


def noise_studies(evidence: Evidence, design: NoiseDesign) -> list[NoiseStudy]:
    """Divide a noise study by task."""
    studies = []
    for task in TASKS:
        cells = [cell for cell in design.cells if evidence.task(cell[0]) == task]
        if cells:
            datasets, methods = map(_distinct, zip(*cells, strict=True))
            new = [method for method in design.new_methods if method in methods]
            rivals = [method for method in methods if method not in new]
            studies.append(NoiseStudy(evidence, task, datasets, new, rivals, design.levels))
    return studies


def _distinct(names: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(names))
