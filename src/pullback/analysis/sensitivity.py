"""How a method's score moves with one or two of its parameters."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple, TypeGuard

from ..config.base import TASKS, Task
from ..config.method import Grid
from ..store.records import CellId
from .evidence import Evidence
from .summary import Summary


class Variation(NamedTuple):
    """A method with some parameters set to other values."""

    method: str
    values: dict[str, Any]  # by parameter
    filed_under: str  # what its trials have in place of the method's id


class SensitivityDesign(NamedTuple):
    """What a sensitivity study trains: each variation on the data sets that its method can do."""

    grid: Grid
    variations: list[Variation]
    datasets: list[str]

    @property
    def cells(self) -> list[CellId]:
        return list(product(self.datasets, (each.filed_under for each in self.variations)))


@dataclass(frozen=True)
class Sensitivity:
    """The variations of one method, on the data sets of one task."""

    evidence: Evidence  # holds the trials of the variations
    task: Task
    datasets: list[str]
    variations: list[Variation]

    @property
    def method(self) -> str:
        return self.variations[0].method

    @property
    def metric(self) -> str:
        return self.evidence.metric(self.datasets[0])

    @property
    def parameters(self) -> list[str]:
        return list(self.variations[0].values)

    @property
    def cells(self) -> list[CellId]:
        return list(product(self.datasets, (each.filed_under for each in self.variations)))

    @property
    def idle_parameters(self) -> list[str]:
        """The parameters that change no prediction, whatever the value of the other."""
        idle = []
        for parameter in self.parameters:
            groups: dict[str, list[str]] = {}
            for variation in self.variations:
                others = repr(variation.values | {parameter: None})
                groups.setdefault(others, []).append(variation.filed_under)
            if predict_alike(self.evidence, self.datasets, groups.values()):
                idle.append(parameter)
        return idle

    def values_of(self, parameter: str) -> list[Any]:
        """Return the distinct values: numbers in rising order, then the others as given."""
        # Keyed by repr, as a list can't be hashed, and 1, 1.0 and True are equal.
        distinct = {repr(v.values[parameter]): v.values[parameter] for v in self.variations}
        numbers = sorted(value for value in distinct.values() if is_number(value))
        return numbers + [value for value in distinct.values() if not is_number(value)]

    def summary(self, dataset: str, *values: Any) -> Summary:
        """Return the trials at these values, which are in the order of `parameters`."""
        for variation in self.variations:
            if repr(tuple(variation.values.values())) == repr(values):
                return self.evidence.summary(dataset, variation.filed_under)
        return Summary([])


def is_number(value: Any) -> TypeGuard[float]:
    return isinstance(value, int | float) and not isinstance(value, bool)


def predict_alike(
    evidence: Evidence, datasets: Sequence[str], groups: Iterable[Sequence[str]]
) -> bool:
    """Tell whether, within each group, all the methods made the same predictions in each trial.

    Equal scores would not show it. Neither do trials that have no checksum.
    """
    alike = False
    for dataset, methods in product(datasets, groups):
        first, *others = (
            {r.trial: r.predictions_checksum for r in evidence.summary(dataset, method).finished}
            for method in methods
        )
        if None in first.values() or any(other != first for other in others):
            return False
        alike = alike or bool(first)
    return alike


def sensitivities(evidence: Evidence, design: SensitivityDesign) -> list[Sensitivity]:
    """Divide a study by task and method."""
    _, variations, datasets = design
    studies = []
    for task in TASKS:
        for method in dict.fromkeys(variation.method for variation in variations):
            own = [variation for variation in variations if variation.method == method]
            tried = [
                dataset
                for dataset in datasets
                if evidence.task(dataset) == task
                and any((dataset, v.filed_under) in evidence.trials.cells for v in own)
            ]
            if tried:
                studies.append(Sensitivity(evidence, task, tried, own))
    return studies
