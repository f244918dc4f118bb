"""The table of the data sets, and the sentences on their sources, splits and scaling."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import TypeVar

from ...analysis.evidence import Evidence
from ...config.dataset import DatasetConfig, Split
from ..entries import BLANK, dataset_names
from ..render.model import Columns, Entry, Table, words
from ..render.numbers import counted
from ..write import CsvRows
from .citations import cite
from .wording import cite_tables

K = TypeVar("K")
TABLE_ID = "datasets"
_COLUMNS = ("rows", "inputs", "classes", "train", "test", "trials")
_RANGES = {"all-rows": "the whole data set", "training-rows": "the training rows"}


@dataclass(frozen=True)
class DatasetsUsed:
    """Every data set of a write-up: the comparison's, and then those of its studies."""

    evidence: Sequence[Evidence]  # the comparison's comes first
    compared: list[str]
    n_classes: Mapping[str, int]

    @cached_property
    def n_trials(self) -> dict[str, int]:
        """The most trials of any method in the comparison, or else in a study, by data set."""
        most = dict.fromkeys(self.compared, 0)
        for at, evidence in enumerate(self.evidence):
            for (dataset, _), records in evidence.trials.cells.items():
                if at == 0 or dataset not in self.compared:
                    most[dataset] = max(most.get(dataset, 0), len(records))
        return most

    @cached_property
    def configs(self) -> list[DatasetConfig]:
        known = self.evidence[0].catalog.datasets
        # The config of a user's file does not hold the id that its trials have.
        named = (known[name].model_copy(update={"id": name}) for name in self.n_trials)
        return sorted(named, key=lambda config: config.task != "regression")

    def csv_rows(self) -> CsvRows:
        return [["dataset", *_COLUMNS], *([c.id, *self._facts(c)] for c in self.configs)]

    def table(self) -> Table:
        tasks = {c.task: at for at, c in reversed(list(enumerate(self.configs)))}
        shown = [name != "classes" or "classification" in tasks for name in _COLUMNS]
        rows = []
        for config in self.configs:
            facts = (BLANK if fact is None else f"{fact:,}" for fact in self._facts(config))
            rows.append([Entry(config.label), *map(Entry, compress(facts, shown))])
        footer = ["Train and test are the numbers of rows in a trial."]
        if any(c.split.folds or c.split.draws for c in self.configs):
            footer.append("Where these differ between trials, they are those of the first.")
        columns = [
            words("Data set"),
            *(Columns(name.title()) for name in compress(_COLUMNS, shown)),
        ]
        sections = {at: task.capitalize() for task, at in tasks.items() if len(tasks) > 1}
        return Table(TABLE_ID, "The data sets", columns, rows, tuple(footer), sections=sections)

    def sentences(self) -> Iterator[str]:
        """Say where the data comes from, and how it was split and scaled."""
        yield from self._sources()
        splits = self._grouped(
            lambda config: _split_in_words(config.split, self.n_trials[config.id])
        )
        for text, where in self._by_scope(splits):
            yield f"{where}, {text}." if where else f"{text[0].upper()}{text[1:]}."
        yield "All methods had the same splits."
        regression = any(config.task == "regression" for config in self.configs)
        targets = ", and regression targets to [0, 1]," if regression else ""
        scalings = self._by_scope(self._grouped(lambda config: _RANGES[config.scale]))
        ranges = (f"{rows} {where[:1].lower()}{where[1:]}".strip() for rows, where in scalings)
        yield f"Inputs were scaled to [-1, 1]{targets} by the ranges of {', and of '.join(ranges)}."

    def _facts(self, config: DatasetConfig) -> list[int | None]:
        classes = self.n_classes.get(config.id, config.shape.classes) or None
        sizes = config.split.train, config.split.test, self.n_trials[config.id]
        return [config.shape.rows, config.shape.inputs, classes, *sizes]

    def _grouped(self, key: Callable[[DatasetConfig], K]) -> dict[K, list[str]]:
        groups: dict[K, list[str]] = {}
        for config in self.configs:
            groups.setdefault(key(config), []).append(config.id)
        return groups

    def _by_scope(self, groups: dict[str, list[str]]) -> Iterator[tuple[str, str]]:
        """Yield each text with the words for its data sets. The largest group is "the others"."""
        *smaller, largest = sorted(groups, key=lambda text: len(groups[text]))
        for text in smaller:
            yield text, f"On {self._scope(groups[text])}"
        if smaller and len(groups[largest]) == 1:
            yield largest, f"On {self._scope(groups[largest])}"
        else:
            yield largest, "On the other data sets" if smaller else ""

    def _scope(self, ids: Sequence[str]) -> str:
        label = self._collection(ids)
        return f"the {label}" if label and ids[1:] else dataset_names(self.evidence[0], ids)

    def _sources(self) -> Iterator[str]:
        groups, extent = self._grouped(lambda c: c.cite), counted(len(self.configs), "data set")
        table = cite_tables([TABLE_ID])
        if len(groups) > 1:
            named = (self._named(ids) + cite(*keys) for keys, ids in groups.items())
            yield f"We used {extent}{table}: {'; '.join(named)}."
        else:
            [(keys, ids)] = groups.items()
            what = self._named(ids) if self._collection(ids) else extent
            yield f"We used {what}{cite(*keys)}{table}."

    def _collection(self, ids: Sequence[str]) -> str | None:
        """Return the label of the collection that holds all of these data sets, if one does."""
        catalog = self.evidence[0].catalog
        first, *others = set(map(catalog.collection_of, ids))
        return catalog.collections[first].label if first and not others else None

    def _named(self, ids: Sequence[str]) -> str:
        if label := self._collection(ids):
            return f"{counted(len(ids), 'data set')} of the {label}"
        return dataset_names(self.evidence[0], ids)


def _split_in_words(split: Split, n_trials: int) -> str:
    if not split.rows_vary:
        return "every trial used the same split into training and test rows"
    if split.order == "listed":
        some = f"{n_trials} of " if 0 < n_trials < (split.most_trials or 0) else ""
        which = f"{split.draws} fixed splits" if split.draws else f"{split.folds} folds"
        return f"the trials used {some}the {which} that are distributed with the data"
    if split.folds:
        return (
            f"the trials were the folds of {split.folds}-fold cross-validation, stratified for "
            f"classification, with a new shuffle after every {split.folds} trials"
        )
    return "each trial drew a random split into training and test rows"
