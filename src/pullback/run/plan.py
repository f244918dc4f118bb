"""From the names of data sets and methods to cells that are ready to run."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any, NamedTuple

from ..config.base import Task
from ..config.catalog import Catalog
from ..config.dataset import DatasetConfig
from ..config.method import Params, ProfileConfig
from ..config.paper import Change
from ..data.load import Prepared, prepare
from ..data.sources.fetch import Fetcher
from ..errors import DataUnavailableError, UsageError, did_you_mean
from ..store.records import CellId
from .build import set_params
from .cell import Cell, Recipe
from .code import CodeReader


class Request(NamedTuple):
    """A cell that a job asks for."""

    id: CellId
    dataset: str
    method: str
    n_trials: int
    change: Change | None = None  # of an experiment
    varied: Params | None = None  # of a sensitivity study


class Planner:
    """Gets each data set once, and remembers those that can't be had."""

    def __init__(
        self, catalog: Catalog, fetcher: Fetcher, profile: ProfileConfig, seed: int
    ) -> None:
        self._catalog, self._fetcher, self._profile, self._seed = catalog, fetcher, profile, seed
        self.reader = CodeReader()
        self.code_of = cache(self.reader.code_of)
        self.prepared: dict[str, Prepared] = {}
        self.objects: dict[tuple[str, Task], Any] = {}  # estimators, by method and task
        self._object_recipes: dict[tuple[str, Task], Recipe] = {}
        self.unavailable: dict[str, DataUnavailableError] = {}

    def plan(self, requests: Sequence[Request]) -> list[Cell]:
        """Return a cell for each request that can be met. One asked for twice is planned once."""
        catalog, profile = self._catalog, self._profile
        _require_known(f"The profile '{profile.id}': methods", profile.methods, catalog.methods)
        possible = [
            r for r in requests if catalog.methods[r.method].does(catalog.datasets[r.dataset].task)
        ]
        able = {request.method for request in possible}
        for request in (request for request in requests if request.method not in able):
            task = catalog.datasets[request.dataset].task
            key = "regressor" if task == "regression" else "classifier"
            raise UsageError(f"The method '{request.method}' can't do {task}: it has no {key}.")
        longest = {r.id: r for r in sorted(possible, key=lambda request: request.n_trials)}
        return [self._cell(r) for r in longest.values() if self.has_data(r.dataset)]

    def has_data(self, name: str) -> bool:
        """Get a data set ready if that has not been tried, and return whether it is."""
        if name not in self.prepared and name not in self.unavailable:
            try:
                self.prepared[name] = prepare(self._catalog.datasets[name], self._fetcher)
            except DataUnavailableError as error:
                self.unavailable[name] = error
        return name in self.prepared

    def _cell(self, request: Request) -> Cell:
        dataset = self._catalog.datasets[request.dataset]
        prepared = self.prepared[request.dataset]
        change = request.change
        if change:
            dataset = _reordered(dataset, change)
            if change.inputs or change.target is not None:
                prepared = prepare(_with_columns(dataset, change), self._fetcher)
        return Cell(
            id=request.id,
            dataset=dataset.seed_name,
            method=request.method,
            task=dataset.task,
            arrays=prepared.folder,
            data_digest=prepared.digest,
            split=dataset.split,
            recipe=self._recipe(request, dataset),
            seed=self._seed,
            profile=self._profile.id,
            n_trials=self._n_trials(request),
            rescaling=change.rescaling if change else None,
        )

    def _n_trials(self, request: Request) -> int:
        most = self._profile.settings_of(request.method).most_trials
        _require_known(
            f"The profile '{self._profile.id}': most_trials", most, self._catalog.datasets
        )
        return min(request.n_trials, most.get(request.dataset, request.n_trials))

    def _recipe(self, request: Request, dataset: DatasetConfig) -> Recipe:
        if (request.method, dataset.task) in self.objects:
            return self._object_recipe(request, dataset.task)
        method, change = self._catalog.methods[request.method], request.change
        params: Params = {}
        for settings in (method, self._profile.settings_of(method.id)):
            where = f"The method '{method.id}': dataset_params"
            _require_known(where, settings.dataset_params, self._catalog.datasets)
            params |= settings.params_for(dataset.id, dataset.task)
        pinned = (change.params if change else {}) | (request.varied or {})
        class_path = str(method.estimator_for(dataset.task))
        return Recipe(
            class_path,
            params | pinned,
            self.code_of(class_path),
            curve_of=dataset.task if change and change.curve else None,
            sweep_rows=change.sweep_rows if change else None,
            search={name: values for name, values in method.search.items() if name not in pinned},
            varied=tuple(request.varied or ()),
        )

    def add_object(self, method: str, task: Task, estimator: Any) -> None:
        """Take an estimator in place of a method's config. Raise if it can't be copied."""
        from .objects.pickling import recipe_for  # scikit-learn is slow to import

        self.objects[method, task] = estimator
        self._object_recipes[method, task] = recipe_for(method, estimator, self.reader)

    def _object_recipe(self, request: Request, task: Task) -> Recipe:
        from .objects.copying import unfitted_copy  # scikit-learn is slow to import
        from .objects.pickling import recipe_for

        name = request.id[1], task
        if request.varied and name not in self._object_recipes:
            varied = set_params(unfitted_copy(self.objects[request.method, task]), request.varied)
            recipe = recipe_for(request.method, varied, self.reader)
            self._object_recipes[name] = recipe._replace(varied=tuple(request.varied))
        return self._object_recipes[name]


def _require_known(where: str, names: Iterable[str], known: Iterable[str]) -> None:
    unknown = [name for name in names if name not in known]
    if unknown:
        raise UsageError(
            f"{where} has no use for '{unknown[0]}'. {did_you_mean(unknown[0], known)}"
        )


def _with_columns(dataset: DatasetConfig, change: Change) -> DatasetConfig:
    if dataset.read.format != "delimited":
        raise UsageError(
            f"The change '{change.name}' picks columns, which needs the format 'delimited'; "
            f"{dataset.id} has '{dataset.read.format}'."
        )
    columns = change.model_dump(include={"target", "inputs"}, exclude_none=True)
    shape = dataset.shape.model_copy(update={"inputs": len(change.inputs)} if change.inputs else {})
    return dataset.model_copy(
        update={"read": dataset.read.model_copy(update=columns), "shape": shape}
    )


def _reordered(dataset: DatasetConfig, change: Change) -> DatasetConfig:
    if change.order == "publisher" and len({file.part for file in dataset.files}) < 2:
        raise UsageError(f"{dataset.id} has no test file, so it has no publisher's split.")
    split = dataset.split.model_copy(update={"order": change.order or dataset.split.order})
    return dataset.model_copy(update={"split": split})
