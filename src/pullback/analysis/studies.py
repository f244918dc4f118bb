"""A study beside a comparison, such as one of noise. Every kind is a list of arms."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any, TypeGuard

from ..config.base import TASKS, Task
from ..config.method import Params
from ..config.paper import Change
from ..store.records import CellId
from .comparison import TaskComparison
from .evidence import Evidence
from .summary import Summary


@dataclass(frozen=True)
class Arm:
    """A method as a study trains it: with other parameters, on changed data, or unchanged.

    One arm of a sensitivity study is `Arm("mine", "mine@C=4", {"method": "mine", "C": 4},
    params={"C": 4})`.
    """

    method: str  # whose estimator it trains
    filed_under: str  # the name of its trials; if that is `method`, they are the comparison's own
    columns: dict[str, Any]  # what tells it from the other arms, in the study's CSV file
    params: Params = field(default_factory=dict)
    change: Change | None = None  # to the data, such as noise or another scaling
    seeded_as: str | None = None  # the method whose random numbers it takes, if not its own
    shown_as: str = ""  # an id in the catalog, where it has a label of its own

    @property
    def id(self) -> str:
        return self.shown_as or self.filed_under


@dataclass(frozen=True)
class Study:
    """What a study trains: each arm on the data sets that its method takes part in."""

    kind: str
    options: dict[str, Any]  # for compare.yaml, so as its kind reads them, less the data sets
    arms: list[Arm]
    taking_part: list[CellId]  # each data set, with each of the arms' methods that it gets
    by_method: bool = False  # whether each method's arms are written up by themselves

    @property
    def datasets(self) -> list[str]:
        return list(dict.fromkeys(dataset for dataset, _ in self.taking_part))

    @property
    def runs(self) -> list[tuple[str, Arm]]:
        return [(d, arm) for d, m in self.taking_part for arm in self.arms if arm.method == m]

    @property
    def plain_cells(self) -> list[CellId]:
        """The unchanged methods that it needs, whose trials are those of any comparison."""
        return [(d, arm.method) for d, arm in self.runs if arm.filed_under == arm.method]

    def without(self, absent: Container[CellId]) -> "Study":
        """Leave out the rivals that the comparison itself leaves out."""
        dropped = {cell for cell in self.plain_cells if cell in absent}
        return replace(self, taking_part=[c for c in self.taking_part if c not in dropped])


@dataclass(frozen=True)
class StudyPart:
    """The scores of a study on the data sets of one task."""

    evidence: Evidence  # of the whole study, by data set and the arms' ids
    task: Task
    datasets: list[str]
    arms: list[Arm]

    @property
    def metric(self) -> str:
        return self.evidence.metric(self.datasets[0])

    def summary(self, dataset: str, arm: Arm) -> Summary:
        return self.evidence.summary(dataset, arm.id)

    def comparison(self, arms: Mapping[str, Arm], new: Container[str]) -> TaskComparison:
        """Compare some arms under the names that `arms` gives them. The rest are `new`'s rivals.

        At one level of noise, `arms` has each method's noisy arm under the method's own id.
        """
        cells = {(d, name): (d, arms[name].id) for d, name in product(self.datasets, arms)}
        ours, rivals = [m for m in arms if m in new], [m for m in arms if m not in new]
        return TaskComparison(self.evidence.refiled(cells), self.task, self.datasets, ours, rivals)

    def values_of(self, parameter: str) -> list[Any]:
        """Return a parameter's values in the arms: numbers in rising order, then the others."""
        # Keyed by repr, as a list can't be hashed, and 1, 1.0 and True are equal.
        distinct = {repr(arm.params[parameter]): arm.params[parameter] for arm in self.arms}
        numbers = sorted(value for value in distinct.values() if is_number(value))
        return numbers + [value for value in distinct.values() if not is_number(value)]

    def arm_at(self, *values: Any) -> Arm:
        """Return the arm whose parameters have these values."""
        return next(arm for arm in self.arms if repr(tuple(arm.params.values())) == repr(values))

    @property
    def unchanged_variants(self) -> list[Arm]:
        """The arms that predict exactly as the first one does."""
        whole, *variants = self.arms
        return [variant for variant in variants if self._predict_alike([[whole, variant]])]

    @property
    def idle_parameters(self) -> list[str]:
        """The varied parameters that change no prediction, whatever the value of the other."""
        idle = []
        for parameter in self.arms[0].params:
            groups: dict[str, list[Arm]] = {}
            for arm in self.arms:
                groups.setdefault(repr(arm.params | {parameter: None}), []).append(arm)
            if self._predict_alike(groups.values()):
                idle.append(parameter)
        return idle

    def _predict_alike(self, groups: Iterable[Sequence[Arm]]) -> bool:
        """Tell whether the arms of each group made the same predictions in every trial.

        Equal scores would not show it. Neither do trials that have no checksum.
        """
        alike = False
        for dataset, arms in product(self.datasets, groups):
            first, *others = (
                {r.trial: r.predictions_checksum for r in self.summary(dataset, arm).finished}
                for arm in arms
            )
            if None in first.values() or any(other != first for other in others):
                return False
            alike = alike or bool(first)
        return alike


def parts_of(study: Study, everything: Evidence) -> Iterator[StudyPart]:
    """Divide a study by task, and if it asks for that, by method."""
    cells = {(d, arm.id): (d, arm.filed_under) for d, arm in study.runs}
    evidence = everything.refiled(cells)
    methods = list(dict.fromkeys(arm.method for arm in study.arms))
    groups = [[method] for method in methods] if study.by_method else [methods]
    for task, group in product(TASKS, groups):
        own = [(d, m) for d, m in study.taking_part if evidence.task(d) == task and m in group]
        if own:
            datasets = list(dict.fromkeys(dataset for dataset, _ in own))
            arms = [arm for arm in study.arms if any(arm.method == m for _, m in own)]
            yield StudyPart(evidence, task, datasets, arms)


def is_number(value: Any) -> TypeGuard[float]:
    return isinstance(value, int | float) and not isinstance(value, bool)
