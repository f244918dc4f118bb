"""What there is to run, and why a config or a method is broken."""

from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import replace
from functools import partial

from ..config.base import TASKS
from ..config.catalog import Catalog
from ..config.dataset import DatasetConfig
from ..errors import UsageError, did_you_mean
from ..report.render.model import Entry, Table, words
from ..run.cell import Recipe
from ..run.trust.code import CodeReader
from ..run.workers.local import LocalPool
from ..run.workers.processes import IMPORT_SECONDS


def list_configs(kind: str | None) -> list[Table]:
    """Return a table of each kind of config, or of one kind, or of one collection's data sets."""
    catalog, reader = Catalog(), CodeReader()
    with closing(LocalPool(1, IMPORT_SECONDS)) as pool:

        def method(name: str) -> list[str]:
            config = catalog.methods[name]
            paths = {task: path for task in TASKS if (path := config.estimator_for(task))}
            recipes = [
                Recipe(p, config.params_for("", t), reader.code_of(p)) for t, p in paths.items()
            ]
            if problem := next(filter(None, pool.build_problems(recipes)), None):
                raise UsageError(problem)
            return [config.label, ", ".join(paths)]

        dataset = partial(_dataset, catalog)
        datasets = [
            *catalog.datasets,
            *(c for c in catalog.collections if c not in catalog.datasets),
        ]
        kinds: dict[str, tuple[Iterable[str], list[str], Callable[[str], list[str]]]] = {
            "datasets": (datasets, ["label", "task", "rows x inputs"], dataset),
            "methods": (catalog.methods, ["label", "tasks"], method),
            "tables": (catalog.tables, ["title"], lambda name: [catalog.tables[name].title]),
            "experiments": (
                catalog.experiments,
                ["title"],
                lambda name: [catalog.experiments[name].title],
            ),
        }
        if kind is None:
            return [_listing(name, *kinds[name]) for name in kinds]
        if kind in kinds:
            return [_listing(kind, *kinds[kind])]
    if kind not in catalog.collections:
        hint = did_you_mean(kind, [*kinds, *catalog.collections])
        raise UsageError(f"There is no list of '{kind}'. {hint}")
    collection = catalog.collections[kind]
    headings = ["rows", "inputs", "classes", "train", "test"]
    table = _listing(
        kind, collection.members, headings, lambda name: _sizes(catalog.datasets[name])
    )
    return [replace(table, title=collection.label)]


def _dataset(catalog: Catalog, name: str) -> list[str]:
    if name not in catalog.datasets:
        collection = catalog.collections[name]
        return [collection.label, collection.task, f"{len(collection.members)} sets: `list {name}`"]
    config = catalog.datasets[name]
    return [config.label, config.task, f"{config.shape.rows} x {config.shape.inputs}"]


def _sizes(config: DatasetConfig) -> list[str]:
    shape, split = config.shape, config.split
    return list(map(str, (shape.rows, shape.inputs, shape.classes or "", split.train, split.test)))


def _listing(
    kind: str, names: Iterable[str], headings: list[str], texts: Callable[[str], list[str]]
) -> Table:
    rows = []
    for name in names:
        try:
            rows.append([Entry(text) for text in [name, *texts(name)]])
        except UsageError as error:
            broken = Entry("broken", notes=(f"{name}: {error}",))
            rows.append([Entry(name), broken, *[Entry("")] * (len(headings) - 1)])
    return Table(kind, kind.capitalize(), [words(text) for text in ["id", *headings]], rows)
