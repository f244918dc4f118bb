"""Find configs by id, and check what one says of others before any work starts.

The built-in configs come first, and one in ./configs takes the place of any of its id.
"""

import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from difflib import get_close_matches
from functools import cached_property
from importlib.resources import files
from itertools import product
from pathlib import Path
from typing import Generic

from ..errors import UsageError, did_you_mean, prefixed_errors
from .base import Task
from .dataset import CollectionConfig, DatasetConfig
from .loader import C, load_config
from .method import MethodConfig, ProfileConfig
from .paper import Claim, ExperimentConfig, SuiteConfig, TableConfig

log = logging.getLogger(__name__)


def built_in_folder() -> Path:
    """Return the folder of the configs that ship with the package."""
    return Path(str(files("pullback.configs"))).resolve()


class Registry(Generic[C]):
    """One kind of config, by id. A file is read on first use, so a broken one harms no other."""

    def __init__(self, noun: str, model: type[C], subfolder: str) -> None:
        self._noun, self._model = noun, model
        self._loaded: dict[str, C] = {}
        self._replaced: dict[str, C] = {}  # built-in configs whose place a user's has taken
        self._paths: dict[str, list[Path]] = {}
        self.built_in: dict[str, Path] = {}
        roots = list(dict.fromkeys([built_in_folder(), Path("configs").resolve()]))
        for root in roots:
            for path in sorted((root / subfolder).glob("[!.]*")):
                if path.suffix.lower() in (".yaml", ".yml"):
                    self._paths.setdefault(path.stem, []).append(path)
                    self.built_in |= {path.stem: path} if root == roots[0] else {}

    def __iter__(self) -> Iterator[str]:
        return iter(sorted(self._paths))

    def __contains__(self, name: object) -> bool:
        return name in self._paths

    def __getitem__(self, name: str) -> C:
        if name not in self._paths:
            raise UsageError(f"There is no {self._noun} '{name}'. {did_you_mean(name, self)}")
        if name not in self._loaded:
            *replaced, path = self._paths[name]
            if replaced and path.read_bytes() != replaced[-1].read_bytes():
                log.warning("%s is used in place of %s.", path, replaced[-1])
            self._loaded[name] = self._load(path)
        return self._loaded[name]

    def values(self) -> list[C]:
        """Return every config, in the order of the ids."""
        return [self[name] for name in self]

    def require(self, names: Iterable[str]) -> None:
        """Raise UsageError unless each name has a sound config."""
        for name in names:
            self[name]

    def _load(self, path: Path) -> C:
        return load_config(path, self._model)

    def path_of(self, name: str) -> Path:
        """Return the file that an id's config is read from."""
        return self._paths[name][-1]

    def as_built_in(self, name: str) -> C:
        """Return the built-in config of this id, even where a user's takes its place."""
        if self._paths[name] == [self.built_in[name]]:
            return self[name]
        if name not in self._replaced:
            self._replaced[name] = load_config(self.built_in[name], self._model)
        return self._replaced[name]

    def is_as_built_in(self, name: str) -> bool:
        """Tell whether this id is built in, and its config trains as the built-in one does."""
        if not (name in self.built_in and self._paths[name]):
            return False
        return self[name].trains_like(self.as_built_in(name))

    def add(self, name: str, config: C) -> None:
        """Hold a config that has no file."""
        self._paths[name] = []
        self._loaded[name] = config

    def add_file(self, path: Path) -> None:
        """Take a config from outside the folders, in place of any of its name."""
        self._paths[path.stem] = [path]
        self._loaded.pop(path.stem, None)


class Datasets(Registry[DatasetConfig]):
    """The data sets. Those of a collection are found by id, but iterating leaves them out.

    Their ids start with the collection's, so no manifest is read until such an id is asked for.
    """

    def __init__(self, collections: Registry[CollectionConfig]) -> None:
        super().__init__("data set", DatasetConfig, "datasets")
        self._collections = collections

    def __contains__(self, name: object) -> bool:
        return name in self._paths or (isinstance(name, str) and bool(self.collection_of(name)))

    def __getitem__(self, name: str) -> DatasetConfig:
        if name in self._paths:
            return super().__getitem__(name)
        if name not in self._loaded:
            collection = self.collection_of(name)
            if collection is None:
                raise self._unknown(name)
            self._loaded[name] = self._collections[collection].dataset(name)
        return self._loaded[name]

    def collection_of(self, name: str) -> str | None:
        """Return the id of the collection that a data set is in, if any."""
        candidates = (each for each in self._collections if str(name).startswith(f"{each}-"))
        return next((each for each in candidates if name in self._collections[each].members), None)

    def spelt_out(self, names: Iterable[str]) -> list[str]:
        """Return the names with each collection's members in its place, and none twice."""
        ids: list[str] = []
        for name in names:
            if name in self._paths or name not in self._collections:
                ids.append(name)
                continue
            ids += self._collections[name].members
            for member in filter(self._paths.get, self._collections[name].members):
                log.warning("%s is used in place of that set of %s.", self.path_of(member), name)
        return list(dict.fromkeys(ids))

    def among(self, names: Iterable[str]) -> list[str]:
        """Return those of the names that are data sets: the single ones, then collections' sets."""
        known = {name for name in names if name in self}
        return sorted(known, key=lambda name: (self.collection_of(name) or "", name))

    def path_of(self, name: str) -> Path:
        collection = None if name in self._paths else self.collection_of(name)
        return self._collections.path_of(collection) if collection else super().path_of(name)

    def as_built_in(self, name: str) -> DatasetConfig:
        collection = self.collection_of(name)
        if collection and collection in self._collections.built_in:
            return self._collections.as_built_in(collection).dataset(name)
        return super().as_built_in(name)

    def is_as_built_in(self, name: str) -> bool:
        collection = self.collection_of(name)
        if collection is None or collection not in self._collections.built_in:
            return super().is_as_built_in(name)
        built_in = self._collections.as_built_in(collection)
        if name not in self._paths and built_in is self._collections[collection]:
            return True
        return name in built_in.members and self[name].trains_like(built_in.dataset(name))

    def _unknown(self, name: str) -> UsageError:
        """Return the error for a name that is no data set, with the likeliest remedy."""
        if name in self._collections:
            members = self._collections[name].members
            return UsageError(
                f"'{name}' is a collection of {len(members)} data sets. Name one of them here, "
                f"such as {members[0]}; `pullback list {name}` shows them all."
            )
        plain = str(name).lower().replace("_", "-")
        for collection in self._collections:
            if plain.startswith(f"{collection}-"):
                members = self._collections[collection].members
                close = get_close_matches(plain, members, 1)
                hint = f"Did you mean '{close[0]}'? " if close else ""
                return UsageError(
                    f"There is no data set '{name}'. {hint}`pullback list {collection}` shows the "
                    f"{len(members)} sets of that collection."
                )
            if (member := f"{collection}-{plain}") in self and plain not in self:
                return UsageError(f"There is no data set '{name}'. Did you mean '{member}'?")
        choices = [*self, *self._collections]
        return UsageError(f"There is no data set '{name}'. {did_you_mean(name, choices)}")


class Experiments(Registry[ExperimentConfig]):
    """The experiments, with each collection that a block names spelt out."""

    def __init__(self, datasets: Datasets) -> None:
        super().__init__("experiment", ExperimentConfig, "experiments")
        self._datasets = datasets

    def _load(self, path: Path) -> ExperimentConfig:
        experiment = super()._load(path)
        blocks = tuple(
            block.model_copy(update={"datasets": tuple(self._datasets.spelt_out(block.datasets))})
            for block in experiment.blocks
        )
        return experiment.model_copy(update={"blocks": blocks})


class Catalog:
    """Every config, by kind and id, as in `catalog.methods["ID"]`."""

    def __init__(self) -> None:
        self.collections = Registry("collection", CollectionConfig, "collections")
        self.datasets = Datasets(self.collections)
        self.methods = Registry("method", MethodConfig, "methods")
        self.tables = Registry("table", TableConfig, "tables")
        self.experiments = Experiments(self.datasets)
        self.profiles = Registry("profile", ProfileConfig, "profiles")
        self.suites = Registry("config", SuiteConfig, "")  # only suite.yaml is read

    def collection_of(self, dataset: str) -> str | None:
        """Return the id of the collection that a data set is in, if any."""
        return self.datasets.collection_of(dataset)

    def printed_cells(self) -> set[tuple[str, str]]:
        """Return the cells for which a table gives the paper's figure."""
        rows = (row for table in self.tables.values() for row in table.rows)
        return {(row.dataset, method) for row in rows for method in row.paper}

    @cached_property
    def groups(self) -> dict[str, dict[Task, tuple[str, ...]]]:
        """The groups of rivals, with each task's members. A user's suite adds to the built-in."""
        return self.suites.as_built_in("suite").groups | self.suite.groups

    def is_shipped(self, method: str) -> bool:
        """Tell whether a method is one of Pullback's own, with settings that are as they came.

        In a clone, a user's new method lies among the built-in configs, but is in no group.
        """
        groups = self.suites.as_built_in("suite").groups.values()
        grouped = any(method in members for group in groups for members in group.values())
        return grouped and self.methods.is_as_built_in(method)

    def group(self, name: str, task: Task) -> tuple[str, ...]:
        """Return the ids of a group's members for one task."""
        return self.groups[name].get(task, ())

    @property
    def suite(self) -> SuiteConfig:
        return self.suites["suite"]


def validate_targets(
    tables: Sequence[TableConfig], experiments: Sequence[ExperimentConfig], catalog: Catalog
) -> None:
    """Before these are trained, check every config that will be read once training is over."""
    validate_tables(tables, catalog, to_train=True)
    for experiment in experiments:
        validate_experiment(experiment, catalog)
    if experiments:
        validate_suite(catalog, claims=False)
        _validate_change_names(experiments, catalog)


def validate_tables(tables: Iterable[TableConfig], catalog: Catalog, *, to_train: bool) -> None:
    """Check that the tables' data sets exist, and their methods too if they are to be trained."""
    for table in tables:
        with prefixed_errors(str(catalog.tables.path_of(table.id))):
            catalog.datasets.require([row.dataset for row in table.rows])
            catalog.methods.require([column.method for column in table.columns if to_train])


def validate_experiment(experiment: ExperimentConfig, catalog: Catalog) -> None:
    """Check that an experiment has cells to run, and names only what exists."""
    if experiment.printed_only or experiment.kind in ("variants", "causes"):
        validate_tables(catalog.tables.values(), catalog, to_train=False)  # for their figures
    path = str(catalog.experiments.path_of(experiment.id))
    with prefixed_errors(path):
        if not experiment.cells:
            raise UsageError("Give at least one block that has both datasets and methods.")
        catalog.methods.require([experiment.floor] if experiment.floor else [])
        for block in experiment.blocks:
            catalog.datasets.require(block.datasets)
            catalog.methods.require(block.methods)
            if stray := [rival for rival in block.rivals if rival not in block.methods]:
                log.warning("%s: the rival '%s' is not among its block's methods.", path, stray[0])
        if experiment.printed_only and catalog.printed_cells().isdisjoint(experiment.cells):
            raise UsageError("printed_only leaves nothing, as no table has a figure for its cells.")


def _validate_change_names(running: Sequence[ExperimentConfig], catalog: Catalog) -> None:
    """Refuse two changes of one name, whose trials would displace each other.

    If one of them is in an experiment that is not running, only warn.
    """
    names, others = [experiment.id for experiment in running], []
    for name in (name for name in catalog.experiments if name not in names):
        with suppress(UsageError):  # a broken config harms no other
            others.append(catalog.experiments[name])
    for ours, theirs in product(running, [*running, *others]):
        if shared := _clashing_name(ours, theirs):
            clash = (
                f"The experiments '{ours.id}' and '{theirs.id}' have different changes named "
                f"'{shared}', and the trials of one replace those of the other. "
                "Rename one of the changes."
            )
            if theirs.id in names:
                raise UsageError(clash)
            log.warning("%s", clash)


def _clashing_name(ours: ExperimentConfig, theirs: ExperimentConfig) -> str | None:
    """Return the name of two different changes to one cell, if the experiments have such."""
    for (block, change), (other_block, other) in product(ours.changes, theirs.changes):
        if change.name == other.name and change != other and {*block.cells} & {*other_block.cells}:
            return change.name
    return None


def validate_suite(catalog: Catalog, *, claims: bool) -> None:
    """Check that the proposed method exists and, with `claims`, all that the claims name."""
    suite = catalog.suite
    with prefixed_errors(str(catalog.suites.path_of("suite"))):
        catalog.methods.require([suite.proposed])
        for claim in suite.claims if claims else ():
            with prefixed_errors(f"the claim '{claim.text}'"):
                _validate_claim(claim, catalog)


def _validate_claim(claim: Claim, catalog: Catalog) -> None:
    catalog.tables.require(claim.tables)
    catalog.methods.require(claim.methods)
    if claim.test not in ("one-node", "never-rises"):
        if claim.experiment or not claim.tables:
            raise UsageError(f"The test '{claim.test}' takes 'tables', and no 'experiment'.")
    elif not claim.experiment or catalog.experiments[claim.experiment].kind != "curves":
        raise UsageError(f"The test '{claim.test}' needs an 'experiment' of the kind 'curves'.")
