"""Finds configs by folder: the built-in ones, and those in ./configs."""

import logging
from collections.abc import Iterator
from functools import cache, cached_property
from importlib.resources import files
from pathlib import Path
from typing import Generic

from ..errors import UsageError, did_you_mean
from .base import Task
from .dataset import DatasetConfig
from .loader import C, load_config
from .method import MethodConfig, ProfileConfig
from .paper import ExperimentConfig, SuiteConfig, TableConfig

log = logging.getLogger(__name__)


def built_in_folder() -> Path:
    return Path(str(files("pullback.configs"))).resolve()


class Registry(Generic[C]):
    """One kind of config, by id. A file is read on first use, so a broken one harms no other."""

    def __init__(self, noun: str, model: type[C], folders: list[Path]) -> None:
        self._noun, self._model = noun, model
        self._loaded: dict[str, C] = {}
        self._load_built_in = cache(load_config)
        self._paths: dict[str, list[Path]] = {}
        self.built_in: dict[str, Path] = {}  # those of the first folder
        for folder in folders:
            for path in sorted(folder.glob("[!.]*")):
                if path.suffix.lower() in (".yaml", ".yml"):
                    self._paths.setdefault(path.stem, []).append(path)
                    self.built_in |= {path.stem: path} if folder == folders[0] else {}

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
            self._loaded[name] = load_config(path, self._model)
        return self._loaded[name]

    def path_of(self, name: str) -> Path:
        return self._paths[name][-1]

    def as_built_in(self, name: str) -> C:
        """Return the built-in config of this id, even where a user's takes its place."""
        if self._paths[name] == [self.built_in[name]]:
            return self[name]
        return self._load_built_in(self.built_in[name], self._model)

    def is_as_built_in(self, name: str) -> bool:
        """Whether this id is a built-in one, and its config trains as the built-in config does."""
        if not (name in self.built_in and self._paths[name]):
            return False
        return self[name].trains_like(self.as_built_in(name))

    def add(self, name: str, config: C) -> None:
        """Hold a config that has no file."""
        self._paths[name] = []
        self._loaded[name] = config


class Catalog:
    def __init__(self) -> None:
        roots = list(dict.fromkeys([built_in_folder(), Path("configs").resolve()]))

        def registry(noun: str, model: type[C], folder: str) -> Registry[C]:
            return Registry(noun, model, [root / folder for root in roots])

        self.datasets = registry("data set", DatasetConfig, "datasets")
        self.methods = registry("method", MethodConfig, "methods")
        self.tables = registry("table", TableConfig, "tables")
        self.experiments = registry("experiment", ExperimentConfig, "experiments")
        self.profiles = registry("profile", ProfileConfig, "profiles")
        self._top = registry("config", SuiteConfig, "")

    def printed_cells(self) -> set[tuple[str, str]]:
        """Return the cells for which a table gives the paper's figure."""
        rows = (row for name in self.tables for row in self.tables[name].rows)
        return {(row.dataset, method) for row in rows for method in row.paper}

    @cached_property
    def groups(self) -> dict[str, dict[Task, tuple[str, ...]]]:
        """The groups of rivals, with each task's members. A user's suite adds to the built-in."""
        return self._top.as_built_in("suite").groups | self.suite.groups

    def is_shipped(self, method: str) -> bool:
        """Whether a method is one of Pullback's own, with settings that are as they came.

        In a clone, a user's new method lies among the built-in configs, but is in no group.
        """
        groups = self._top.as_built_in("suite").groups.values()
        grouped = any(method in members for group in groups for members in group.values())
        return grouped and self.methods.is_as_built_in(method)

    def group(self, name: str, task: Task) -> tuple[str, ...]:
        """Return the ids of a group's members for one task."""
        return self.groups[name].get(task, ())

    @property
    def suite_path(self) -> Path:
        return self._top.path_of("suite")

    @property
    def suite(self) -> SuiteConfig:
        return self._top["suite"]
