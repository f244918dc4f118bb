"""What there is to run, and why a config or a method is broken."""

from collections.abc import Callable
from contextlib import closing
from typing import Any

from ..config.base import METRICS
from ..config.catalog import Catalog
from ..config.dataset import DatasetConfig
from ..config.method import MethodConfig
from ..errors import UsageError, did_you_mean
from ..report.render.model import Entry, Table, words
from ..run.cell import Recipe
from ..run.code import CodeReader
from ..run.workers.local import LocalPool
from ..run.workers.processes import IMPORT_SECONDS


def list_configs(kind: str | None) -> list[Table]:
    catalog, reader = Catalog(), CodeReader()
    with closing(LocalPool(1, IMPORT_SECONDS)) as pool:

        def method(config: MethodConfig) -> list[str]:
            paths = {task: path for task in METRICS if (path := config.estimator_for(task))}
            recipes = [
                Recipe(p, config.params_for("", t), reader.code_of(p)) for t, p in paths.items()
            ]
            if problem := next(filter(None, pool.build_problems(recipes)), None):
                raise UsageError(problem)
            return [config.label, ", ".join(paths)]

        kinds: dict[str, tuple[list[str], Callable[[Any], list[str]]]] = {
            "datasets": (["label", "task", "rows x inputs"], _dataset),
            "methods": (["label", "tasks"], method),
            "tables": (["title"], lambda config: [config.title]),
            "experiments": (["title"], lambda config: [config.title]),
        }
        if kind and kind not in kinds:
            raise UsageError(f"There is no list of '{kind}'. {did_you_mean(kind, kinds)}")
        return [_listing(n, getattr(catalog, n), *kinds[n]) for n in ([kind] if kind else kinds)]


def _dataset(config: DatasetConfig) -> list[str]:
    return [config.label, config.task, f"{config.shape.rows} x {config.shape.inputs}"]


def _listing(
    kind: str, registry: Any, headings: list[str], texts: Callable[[Any], list[str]]
) -> Table:
    rows = []
    for name in registry:
        try:
            rows.append([Entry(text) for text in [name, *texts(registry[name])]])
        except UsageError as error:
            broken = Entry("broken", notes=(f"{name}: {error}",))
            rows.append([Entry(name), broken, *[Entry("")] * (len(headings) - 1)])
    return Table(kind, kind.capitalize(), [words(text) for text in ["id", *headings]], rows)
