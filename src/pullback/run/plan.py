"""From the names of data sets and methods to cells that are ready to run."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from ..config.catalog import Catalog
from ..config.dataset import DatasetConfig
from ..config.method import Params, ProfileConfig, Settings
from ..config.paper import Change
from ..data.load import Prepared, prepare
from ..data.sources.fetch import Fetcher
from ..errors import DataUnavailableError, UsageError, did_you_mean
from ..store.records import CellId
from .cell import Cell, Recipe
from .code import CodeReader


class Request(NamedTuple):
    id: CellId
    dataset: str
    method: str
    n_trials: int
    change: Change | None = None


@dataclass
class Plan:
    cells: list[Cell] = field(default_factory=list)
    unavailable: dict[str, DataUnavailableError] = field(default_factory=dict)


def make_plan(
    requests: Iterable[Request],
    catalog: Catalog,
    fetcher: Fetcher,
    *,
    profile: ProfileConfig,
    seed: int,
) -> Plan:
    """Gets the data. A cell that is asked for twice is planned once."""
    plan, code_of = Plan(), cache(CodeReader().code_of)
    prepared: dict[str, Prepared] = {}
    _require_known(f"The profile '{profile.id}': methods", profile.methods, catalog.methods)
    longest = {r.id: r for r in sorted(requests, key=lambda request: request.n_trials)}
    for request in longest.values():
        dataset, method = catalog.datasets[request.dataset], catalog.methods[request.method]
        class_path = method.estimator_for(dataset.task)
        if class_path is None or request.dataset in plan.unavailable:
            continue
        if request.dataset not in prepared:
            try:
                prepared[request.dataset] = prepare(dataset, fetcher)
            except DataUnavailableError as error:
                plan.unavailable[request.dataset] = error
                continue
        params: Params = {}
        for settings in (method, profile.methods.get(method.id, Settings())):
            where = f"The method '{method.id}': dataset_params"
            _require_known(where, settings.dataset_params, catalog.datasets)
            params |= settings.params_for(dataset.id, dataset.task)
        if change := request.change:
            params |= change.params
            dataset = _reordered(dataset, change)
        plan.cells.append(
            Cell(
                id=request.id,
                dataset=dataset.id,
                method=method.id,
                task=dataset.task,
                arrays=prepared[request.dataset].folder,
                data_digest=prepared[request.dataset].digest,
                split=dataset.split,
                recipe=Recipe(class_path, params, code_of(class_path)),
                curve=bool(change and change.curve),
                seed=seed,
                profile=profile.id,
                n_trials=request.n_trials,
            )
        )
    return plan


def _require_known(where: str, names: Iterable[str], known: Iterable[str]) -> None:
    if unknown := [name for name in names if name not in known]:
        raise UsageError(
            f"{where} has no use for '{unknown[0]}'. {did_you_mean(unknown[0], known)}"
        )


def _reordered(dataset: DatasetConfig, change: Change) -> DatasetConfig:
    if change.order == "publisher" and len({file.part for file in dataset.files}) < 2:
        raise UsageError(f"{dataset.id} has no test file, so it has no publisher's split.")
    split = dataset.split.model_copy(update={"order": change.order or dataset.split.order})
    return dataset.model_copy(update={"split": split})
