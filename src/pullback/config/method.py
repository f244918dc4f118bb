"""configs/methods/ID.yaml and configs/profiles/ID.yaml"""

import re
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, NonNegativeFloat, field_validator, model_validator

from .base import Config, Count, Named, Task

Params = dict[str, Any]
Grid = dict[str, Annotated[list[Any], Field(min_length=1)]]  # the values of each parameter


def class_path(path: str) -> str:
    """Return the importable path. In a config, `baselines.x` means `pullback.baselines.x`."""
    if not re.fullmatch(r"\w+(\.\w+)+", path):
        raise ValueError(f"'{path}' must be a module and a class, like sklearn.linear_model.Ridge")
    return f"pullback.{path}" if path.startswith("baselines.") else path


def require_no_seed(parameter: str) -> None:
    """Refuse to search or to vary a parameter that each trial sets."""
    if parameter.rpartition("__")[2] == "random_state":
        raise ValueError(f"{parameter} is set anew in each trial, so its values can't be tried")


ClassPath = Annotated[str, AfterValidator(class_path)]


class Settings(Config):
    params: Params = Field(default_factory=dict)
    regressor_params: Params = Field(default_factory=dict)
    classifier_params: Params = Field(default_factory=dict)
    dataset_params: dict[str, Params] = Field(default_factory=dict)

    def params_for(self, dataset: str, task: Task) -> Params:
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
    dataset_notes: dict[str, str] = Field(default_factory=dict)  # footnotes to its scores


class MethodConfig(Named, Settings):
    label: str
    latex_label: str | None = None  # LaTeX source, which is used as it is
    regressor: ClassPath | None = None
    classifier: ClassPath | None = None
    search: Grid = Field(default_factory=dict)  # tried by five folds of the training rows
    description: Description = Field(default_factory=Description)
    tolerance: Tolerance = Field(default_factory=Tolerance)
    slow: tuple[Task, ...] = ()  # where `compare` does not train it unasked

    @model_validator(mode="after")
    def _names_an_estimator(self) -> Self:
        if not (self.regressor or self.classifier):
            raise ValueError("give a regressor, a classifier or both")
        return self

    def trains_like(self, other: Self) -> bool:
        keys = {"regressor", "classifier", "search", *Settings.model_fields}
        return self.model_dump(include=keys) == other.model_dump(include=keys)

    @field_validator("search")
    @classmethod
    def _searches_no_seed(cls, grid: Grid) -> Grid:
        for name in grid:
            require_no_seed(name)
        return grid

    def does(self, task: Task) -> bool:
        return self.estimator_for(task) is not None

    def estimator_for(self, task: Task) -> str | None:
        return self.regressor if task == "regression" else self.classifier


class ProfileSettings(Settings):
    most_trials: dict[str, Count] = Field(default_factory=dict)  # by data set


class ProfileConfig(Named):
    trials: Count
    note: str = ""  # printed under every table of this profile
    methods: dict[str, ProfileSettings] = Field(default_factory=dict)

    def trains_like(self, other: Self) -> bool:
        """Compare the parameters of the methods that both name."""
        shared = self.methods.keys() & other.methods.keys()
        return all(self.sets_like(other, method) for method in shared)

    def sets_like(self, other: Self, method: str) -> bool:
        """Whether the two give a method the same parameters."""
        ours, theirs = (each.settings_of(method) for each in (self, other))
        return ours.model_dump(exclude={"most_trials"}) == theirs.model_dump(
            exclude={"most_trials"}
        )

    def settings_of(self, method: str) -> ProfileSettings:
        return self.methods.get(method, ProfileSettings())
