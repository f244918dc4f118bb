"""How a method's score moves with one or two of its parameters."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeGuard

from ..config.base import METRICS, Metric, Task
from .evidence import Evidence
from .summary import Summary


class Variation(NamedTuple):
    """A method with some parameters set to other values."""

    method: str
    values: dict[str, Any]  # by parameter
    filed_under: str  # what its trials have in place of the method's id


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
    def metric(self) -> Metric:
        return self.evidence.metric(self.datasets[0])

    @property
    def parameters(self) -> list[str]:
        return list(self.variations[0].values)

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


def sensitivities(
    evidence: Evidence, datasets: Sequence[str], variations: Sequence[Variation]
) -> list[Sensitivity]:
    """Divide the variations by task and method."""
    studies = []
    for task in METRICS:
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
