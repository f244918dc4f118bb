"""The configs of methods and of profiles: configs/methods/ID.yaml and configs/profiles/ID.yaml."""

import math
import re
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, NonNegativeFloat, model_validator

from .base import TASKS, Config, Count, Named, Task
from .loader import read_values
from .metrics import MAIN_METRICS, METRICS, metric_named

MOST_SETTINGS = 10**6  # that one search may try
_LARGEST_GRID = 2**62  # that can be sampled

Params = Annotated[dict[str, Any], BeforeValidator(read_values)]
# The values of each parameter.
Grid = Annotated[dict[str, Annotated[list[Any], Field(min_length=1)]], BeforeValidator(read_values)]


def grid_size(grid: Grid) -> int:
    """Count the combinations of a grid's values."""
    return math.prod(map(len, grid.values()))


def class_path(path: str) -> str:
    """Return the importable path. In a config, `baselines.x` means `pullback.baselines.x`."""
    # A folder may have hyphens, as one from GitHub does: baselines.RVFL-main.model.Net
    if not re.fullmatch(r"([\w-]+\.)+\w+", path):
        raise ValueError(f"'{path}' must be a module and a class, like sklearn.linear_model.Ridge")
    return f"pullback.{path}" if path.startswith("baselines.") else path


def require_no_seed(parameter: str) -> None:
    """Refuse to search or to vary a parameter that each trial sets."""
    if parameter.rpartition("__")[2] == "random_state":
        raise ValueError(f"{parameter} is set anew in each trial, so its values can't be tried")


def _with_no_seed(grid: Grid) -> Grid:
    for name in grid:
        require_no_seed(name)
    return grid


def _as_list(given: Any) -> Any:
    return [given] if isinstance(given, str) else given


ClassPath = Annotated[str, AfterValidator(class_path)]
Search = Annotated[Grid, AfterValidator(_with_no_seed)]
MetricName = Annotated[str, AfterValidator(metric_named)]
MetricNames = Annotated[tuple[MetricName, ...], BeforeValidator(_as_list)]


class Settings(Config):
    """An estimator's parameters: for every data set, for one task, and for one data set."""

    params: Params = Field(default_factory=dict)
    regressor_params: Params = Field(default_factory=dict)
    classifier_params: Params = Field(default_factory=dict)
    dataset_params: dict[str, Params] = Field(default_factory=dict)

    def params_for(self, dataset: str, task: Task) -> Params:
        """Return the parameters for one data set. The narrower setting wins."""
        for_task = self.regressor_params if task == "regression" else self.classifier_params
        return self.params | for_task | self.dataset_params.get(dataset, {})


class Tolerance(Config):
    """How far one trial's score may move before `pullback check` fails."""

    rmse: NonNegativeFloat = 1e-9
    accuracy: NonNegativeFloat = 0.0
    other_pick: NonNegativeFloat = 0.0  # of either score, where a search chose other settings


class Description(Config):
    """A method's settings in words, for the table of settings. It has no bearing on training."""

    fixed: str = ""  # in place of the list of its parameters
    searched: str = ""  # what its own code searches for, and over what
    names: dict[str, str] = Field(default_factory=dict)  # how a paper writes each parameter
    remark: str = ""  # a sentence for the text, after the method is cited
    dataset_notes: dict[str, str] = Field(default_factory=dict)  # footnotes to its scores


class MethodConfig(Named, Settings):
    """A method: its estimators, their parameters, any search, and how a paper names it."""

    label: str
    latex_label: str | None = None  # LaTeX source, which is used as it is
    cite: tuple[str, ...] = ()  # BibTeX keys
    regressor: ClassPath | None = None
    classifier: ClassPath | None = None
    search: Search = Field(default_factory=dict)  # tried by five folds of the training rows
    search_samples: Count | None = None  # how many of those settings a trial draws
    search_metric: MetricNames = ()  # at most one for each task
    description: Description = Field(default_factory=Description)
    tolerance: Tolerance = Field(default_factory=Tolerance)
    slow: tuple[Task, ...] = ()  # where `compare` does not train it unasked

    def training_settings(self) -> dict[str, Any]:
        """Return the keys that bear on its trials, with their values."""
        keys = {"regressor", "classifier", "search", "search_samples", "search_metric"}
        return self.model_dump(include={*keys, *Settings.model_fields})

    def trains_like(self, other: Self) -> bool:
        return self.training_settings() == other.training_settings()

    @model_validator(mode="after")
    def _can_be_run(self) -> Self:
        if not (self.regressor or self.classifier):
            raise ValueError("give a regressor, a classifier or both")
        if (self.search_samples or self.search_metric) and not self.search:
            raise ValueError("search_samples and search_metric need a search")
        used = {self.search_metric_for(task) for task in TASKS if self.does(task)}
        if unused := [metric for metric in self.search_metric if metric not in used]:
            raise ValueError(
                f"search_metric has no use for {unused[0]}: give one metric for each task that the "
                "method does"
            )
        size = grid_size(self.search)
        if size > _LARGEST_GRID:
            raise ValueError(f"search has {size:.1e} settings, too many even to draw from")
        if min(size, self.search_samples or size) > MOST_SETTINGS:
            raise ValueError(
                f"search has {size:,} settings, and a trial tries at most {MOST_SETTINGS:,}. Give "
                "search_samples, such as 'search_samples: 100', to try that many of them at random"
            )
        return self

    def search_metric_for(self, task: Task) -> str:
        """Return the metric by which `search` picks."""
        of_task = (name for name in self.search_metric if METRICS[name].task == task)
        return next(of_task, MAIN_METRICS[task])

    def does(self, task: Task) -> bool:
        """Tell whether it has an estimator for a task."""
        return self.estimator_for(task) is not None

    def estimator_for(self, task: Task) -> str | None:
        """Return the importable path of its class for a task, if it has one."""
        return self.regressor if task == "regression" else self.classifier


class ProfileSettings(Settings):
    """What a profile changes of one method."""

    most_trials: dict[str, Count] = Field(default_factory=dict)  # by data set


class ProfileConfig(Named):
    """How much computing a run may spend: its trials, and cheaper or dearer parameters."""

    trials: Count
    note: str = ""  # printed under every table of this profile
    methods: dict[str, ProfileSettings] = Field(default_factory=dict)

    def trains_like(self, other: Self) -> bool:
        """Compare the parameters of the methods that both name."""
        shared = self.methods.keys() & other.methods.keys()
        return all(self.sets_like(other, method) for method in shared)

    def sets_like(self, other: Self, method: str) -> bool:
        """Tell whether the two give a method the same parameters."""
        ours, theirs = self.settings_of(method), other.settings_of(method)
        return all(getattr(ours, key) == getattr(theirs, key) for key in Settings.model_fields)

    def settings_of(self, method: str) -> ProfileSettings:
        return self.methods.get(method, ProfileSettings())
