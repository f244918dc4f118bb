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
from ..run.code import CodeReader
from ..run.workers.pool import Pool
from ..run.workers.processes import IMPORT_SECONDS

_KINDS = ("datasets", "methods", "tables", "experiments")


def list_configs(kind: str | None) -> list[Table]:
    """Return a table of each kind of config, or of one kind, or of one collection's data sets."""
    catalog = Catalog()
    return [_listing(each, catalog) for each in ([kind] if kind else _KINDS)]


def _listing(kind: str, catalog: Catalog) -> Table:
    if kind == "datasets":
        names = dict.fromkeys([*catalog.datasets, *catalog.collections])
        return _table(kind, names, ["label", "task", "rows x inputs"], partial(_dataset, catalog))
    if kind == "methods":
        with closing(Pool(1, IMPORT_SECONDS)) as pool:
            describe = partial(_method, catalog, CodeReader(), pool)
            return _table(kind, catalog.methods, ["label", "tasks"], describe)
    if kind in _KINDS:
        registry = catalog.tables if kind == "tables" else catalog.experiments
        return _table(kind, registry, ["title"], lambda name: [registry[name].title])
    if kind not in catalog.collections:
        hint = did_you_mean(kind, [*_KINDS, *catalog.collections])
        raise UsageError(f"There is no list of '{kind}'. {hint}")
    collection = catalog.collections[kind]
    headings = ["rows", "inputs", "classes", "train", "test"]
    table = _table(kind, collection.members, headings, lambda name: _sizes(catalog.datasets[name]))
    return replace(table, title=collection.label)


def _method(catalog: Catalog, reader: CodeReader, pool: Pool, name: str) -> list[str]:
    """Return a method's label and tasks, or raise UsageError if it can't be built."""
    config = catalog.methods[name]
    paths = {task: path for task in TASKS if (path := config.estimator_for(task))}
    recipes = [Recipe(p, config.params_for("", t), reader.code_of(p)) for t, p in paths.items()]
    if problem := next(filter(None, pool.build_problems(recipes)), None):
        raise UsageError(problem)
    return [config.label, ", ".join(paths)]


def _dataset(catalog: Catalog, name: str) -> list[str]:
    if name not in catalog.datasets:
        collection = catalog.collections[name]
        return [collection.label, collection.task, f"{len(collection.members)} sets: `list {name}`"]
    config = catalog.datasets[name]
    return [config.label, config.task, f"{config.shape.rows} x {config.shape.inputs}"]


def _sizes(config: DatasetConfig) -> list[str]:
    shape, split = config.shape, config.split
    return list(map(str, (shape.rows, shape.inputs, shape.classes or "", split.train, split.test)))


def _table(
    kind: str, names: Iterable[str], headings: list[str], texts: Callable[[str], list[str]]
) -> Table:
    """Tabulate the `texts` of each name. One whose config is broken gets its error as a note."""
    rows = []
    for name in names:
        try:
            rows.append([Entry(text) for text in [name, *texts(name)]])
        except UsageError as error:
            broken = Entry("broken", notes=(f"{name}: {error}",))
            rows.append([Entry(name), broken, *[Entry("")] * (len(headings) - 1)])
    return Table(kind, kind.capitalize(), [words(text) for text in ["id", *headings]], rows)
