"""From the names of data sets and methods to cells that are ready to run."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

from ..config.base import TASKS, Task
from ..config.catalog import Catalog
from ..config.dataset import DatasetConfig
from ..config.method import Params, ProfileConfig
from ..config.paper import Change
from ..data.load import Prepared, prepare
from ..data.sources.fetch import Fetcher
from ..errors import DataUnavailableError, UsageError, did_you_mean
from ..store.records import CellId
from .cell import Cell, GridSearch, Recipe
from .code import CodeReader
from .hashing import checksum


class Request(NamedTuple):
    """A cell that a job asks for."""

    id: CellId
    dataset: str
    method: str
    n_trials: int
    change: Change | None = None  # of an experiment
    varied: Params | None = None  # of a sensitivity study
    seeded_as: str | None = None  # the method whose random numbers it takes, if not its own


class Planner:
    """Makes a cell of each request. It gets each data set once, and notes those that it can't."""

    def __init__(
        self, catalog: Catalog, fetcher: Fetcher, profile: ProfileConfig, seed: int
    ) -> None:
        self._catalog, self._fetcher, self._profile, self._seed = catalog, fetcher, profile, seed
        self.reader = CodeReader()
        self.code_of = cache(self.reader.code_of)
        self.prepared: dict[str, Prepared] = {}
        self.objects: dict[tuple[str, Task], Any] = {}  # each a UserObject, by method and task
        self._version_of = cache(self._version)
        self._is_shipped = cache(catalog.is_shipped)
        self.unavailable: dict[str, DataUnavailableError] = {}

    def plan(self, requests: Sequence[Request]) -> list[Cell]:
        """Return a cell for each request that can be met. One asked for twice is planned once."""
        catalog, profile = self._catalog, self._profile
        _require_known(f"The profile '{profile.id}': methods", profile.methods, catalog.methods)
        possible = [
            r for r in requests if catalog.methods[r.method].does(catalog.datasets[r.dataset].task)
        ]
        able = {request.method for request in possible}
        if unable := [request for request in requests if request.method not in able]:
            method, task = unable[0].method, catalog.datasets[unable[0].dataset].task
            key = "regressor" if task == "regression" else "classifier"
            raise UsageError(f"The method '{method}' can't do {task}: it has no {key}.")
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
        data_version = checksum(prepared.digest, dataset.split.model_dump(), dataset.seed_name)
        change, recipe = request.change, self._recipe(request, dataset)
        if change:
            dataset = _reordered(dataset, change)
            if change.sweep_rows and dataset.split.order == "listed":
                raise UsageError(
                    f"sweep_rows takes the first training rows, and those of {dataset.id} are not "
                    "shuffled. Add 'order: shuffled' to the change."
                )
            if change.inputs or change.target is not None:
                prepared = prepare(_with_columns(dataset, change), self._fetcher)
        is_shipped = not recipe.pickled and self._is_shipped(request.method)
        return Cell(
            id=request.id,
            dataset=dataset.seed_name,
            method=request.method,
            task=dataset.task,
            arrays=prepared.folder,
            data_digest=prepared.digest,
            split=dataset.split,
            recipe=recipe,
            seed=self._seed,
            profile=self._profile.id,
            n_trials=dataset.split.n_trials(self._n_trials(request)),
            rescaling=change.rescaling if change else None,
            noise=change.noise if change else 0.0,
            seeded_as=request.seeded_as,
            built_in=is_shipped and recipe.code.is_built_in(),
            # The signs tell a label's own @, as in kNN@5, from a study's: see Record.base_method.
            method_version="@" * request.method.count("@") + self._version_of(request.method),
            data_version=data_version,
        )

    def _n_trials(self, request: Request) -> int:
        most = self._profile.settings_of(request.method).most_trials
        _require_known(
            f"The profile '{self._profile.id}': most_trials", most, self._catalog.datasets
        )
        return min(request.n_trials, most.get(request.dataset, request.n_trials))

    def _recipe(self, request: Request, dataset: DatasetConfig) -> Recipe:
        """A value that a study or an experiment pins stands above the config's, and its search."""
        method, change, task = self._catalog.methods[request.method], request.change, dataset.task
        pinned = (change.params if change else {}) | (request.varied or {})
        if held := self.objects.get((request.method, task)):
            return held.recipe(pinned, request.id[1] if pinned else "")
        params: Params = {}
        for settings in (method, self._profile.settings_of(method.id)):
            where = f"The method '{method.id}': dataset_params"
            _require_known(where, settings.dataset_params, self._catalog.datasets)
            params |= settings.params_for(dataset.id, task)
        class_path = str(method.estimator_for(task))
        grid = {name: values for name, values in method.search.items() if name not in pinned}
        search = GridSearch(grid, task, method.search_metric_for(task), method.search_samples)
        return Recipe(
            class_path,
            params | pinned,
            self.code_of(class_path),
            curve_of=task if change and change.curve else None,
            sweep_rows=change.sweep_rows if change else None,
            search=search if grid else None,
            varied=tuple(request.varied or ()),
        )

    def _version(self, name: str) -> str:
        """Return a hash of a method's own code and of all its settings, for any data set."""
        objects = [self.objects.get((name, task)) for task in TASKS]
        if recipes := [held.recipe({}) for held in objects if held]:
            return checksum([(recipe.identity, recipe.code.own_digest) for recipe in recipes])
        method = self._catalog.methods[name]
        paths = filter(None, map(method.estimator_for, TASKS))
        profile = self._profile.settings_of(name).model_dump(exclude={"most_trials"})
        code = [self.code_of(path).own_digest for path in paths]
        return checksum(code, method.training_settings(), profile)

    def examine_objects(
        self, requests: Sequence[Request], fit_copies: Callable[[list[Cell]], Any]
    ) -> list[str]:
        """Find out what the objects in these requests have learnt, and return the notices.

        `fit_copies` gets an object's cell on each data set of its task, the smallest first.
        """
        notices: list[str] = []
        datasets = self._catalog.datasets
        for (method, task), held in self.objects.items():
            asked = [r.dataset for r in requests if r.method == method and self.has_data(r.dataset)]
            if held.is_examined or not any(datasets[name].task == task for name in asked):
                continue
            names = [name for name in self.prepared if datasets[name].task == task]
            names.sort(key=lambda name: datasets[name].split.train)
            cells = [self._cell(Request((name, method), name, method, 1)) for name in names]
            notices += held.examine(partial(fit_copies, cells))
        self._version_of.cache_clear()  # an object's version leaves out what it has learnt
        return notices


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
    split = dataset.split.reordered(change.order)
    return dataset.model_copy(update={"split": split})
