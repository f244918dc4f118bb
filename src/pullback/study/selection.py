"""What --datasets, --methods and --add leave of a table or an experiment."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Self

from ..config.base import TASKS
from ..config.catalog import Catalog
from ..config.paper import Column, ExperimentConfig, TableConfig
from ..errors import UsageError
from ..store.records import CellId
from .options import RunOptions


def dataset_ids(names: Iterable[str], catalog: Catalog) -> list[str]:
    """Return the ids, with 'all', 'regression', 'classification' and each collection spelt out.

    The first three leave out the sets of collections.
    """
    registry, ids = catalog.datasets, []
    for name in registry.spelt_out(names):
        if name in ("all", *TASKS) and name not in registry:
            ids += [each for each in registry if name in ("all", registry[each].task)]
        else:
            ids.append(registry[name].id)
    return list(dict.fromkeys(ids))


@dataclass(frozen=True)
class Selection:
    """The data sets and the methods that the options name."""

    datasets: list[str]  # empty stands for all
    methods: list[str]
    named: Collection[str]  # the names as given, where 'all' is just a word
    collections: dict[str, list[str]]  # the members of each that was named

    @classmethod
    def of(cls, options: RunOptions, catalog: Catalog) -> Self:
        collections = [name for name in options.datasets if name in catalog.collections]
        return cls(
            dataset_ids(options.datasets, catalog),
            [catalog.methods[name].id for name in options.methods],
            {*options.datasets, *options.methods},
            {name: catalog.datasets.spelt_out([name]) for name in collections},
        )

    def has_dataset(self, name: str) -> bool:
        return not self.datasets or name in self.datasets

    def has_method(self, name: str) -> bool:
        return not self.methods or name in self.methods

    def table(self, table: TableConfig, added: list[str]) -> TableConfig | None:
        """Keep a table's chosen rows and columns, and add some. Return None if nothing is left."""
        rows = tuple(row for row in table.rows if self.has_dataset(row.dataset))
        columns = [column for column in table.columns if self.has_method(column.method)]
        if table.columns:
            columns += [Column(method=m) for m in added if m not in [c.method for c in columns]]
        if not rows or (table.columns and not columns):
            return None
        return table.model_copy(update={"rows": rows, "columns": tuple(columns)})

    def experiment(self, experiment: ExperimentConfig) -> ExperimentConfig | None:
        """Keep an experiment's chosen cells. Return None if nothing is left."""
        blocks = []
        for block in experiment.blocks:
            datasets = tuple(filter(self.has_dataset, block.datasets))
            methods = tuple(filter(self.has_method, block.methods))
            if datasets and methods:
                blocks.append(block.model_copy(update={"datasets": datasets, "methods": methods}))
        return experiment.model_copy(update={"blocks": tuple(blocks)}) if blocks else None

    def require_in(self, cells: Collection[CellId], where: str) -> None:
        """Refuse a data set, collection or method that was named, but is in none of the cells."""
        datasets, methods = ({cell[at] for cell in cells} for at in (0, 1))
        datasets |= {name for name, ids in self.collections.items() if datasets.intersection(ids)}
        absent = [name for name in [*self.datasets, *self.collections] if name not in datasets]
        absent += [name for name in self.methods if name not in methods]
        if refused := [name for name in absent if name in self.named]:
            raise UsageError(
                f"'{refused[0]}' is not in {where}. `pullback run` compares any methods on any "
                "data sets, and --add gives a table one more column."
            )
