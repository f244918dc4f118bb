"""One method on one data set: all that a worker needs to run any of its trials."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from ..config.base import METRICS, Task
from ..config.dataset import Rescaling, Split
from ..config.method import Grid, Params
from ..store.records import CellId, Record, Status
from .build import build_estimator
from .code import Code


class Recipe(NamedTuple):
    """How to build a method's estimator, and what to ask of it."""

    class_path: str  # for an object, its class's name and a hash of the object
    params: Params
    code: Code
    pickled: bytes | None = None
    curve_of: Task | None = None  # given where each size of the network is scored too
    sweep_rows: int | None = None  # given where its whole grid is scored, in place of one fit
    search: Grid | None = None
    varied: tuple[str, ...] = ()  # the parameters that a sensitivity study has set
    details: str = ""  # for an object, a hash of what `class_path` does not cover

    @property
    def identity(self) -> str:
        """A text that is the same for recipes that build and ask the same."""
        asked = self.curve_of, self.sweep_rows, self.search
        return repr((self.class_path, self.details, self.params, asked))

    def build(self, seed: int, setting: Params | None = None) -> Any:
        """Return a new estimator. `setting` is one of those in `search`."""
        return build_estimator(self.class_path, self.params | (setting or {}), seed, self.pickled)


@dataclass(frozen=True)
class Cell:
    id: CellId  # what its records are filed under
    dataset: str  # this name and `method` seed it, so a variant is paired with its original
    method: str
    task: Task
    arrays: Path
    data_digest: str
    split: Split
    recipe: Recipe
    seed: int
    profile: str
    n_trials: int
    debug: bool = False  # then its times mean nothing, so it has a key of its own
    rescaling: Rescaling | None = None
    revision: int = 0  # how often its scores have moved while all the rest stayed the same

    @cached_property
    def key(self) -> str:
        """A hash of all that its trials depend on. One is reused only under the same key."""
        recipe = self.recipe
        parts: list[Any] = [
            *(self.id, self.dataset, self.method, self.data_digest, self.split.model_dump()),
            *(recipe.class_path, repr(sorted(recipe.params.items())), recipe.code.digest()),
            *(recipe.curve_of, self.seed, self.profile, self.debug),
        ]
        # These count only where they are given, so that a cell without them keeps its key.
        rescaling = self.rescaling.model_dump() if self.rescaling else None
        search = recipe.search and repr(sorted(recipe.search.items()))
        parts += filter(None, [recipe.sweep_rows, rescaling, search, recipe.details])
        key = hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:16]
        return f"{key}r{self.revision}" if self.revision else key


class Repeat(Record):
    """A trial that was run only to see whether it comes out the same. It is never stored."""

    predictions: list[float] | None = None  # of the first test rows


class Job(NamedTuple):
    """One trial of a cell."""

    cell: Cell
    trial: int
    is_repeat: bool = False  # then it is not timed with care, and gives a Repeat

    def record(self, status: Status, **measured: Any) -> Record:
        cell = self.cell
        return (Repeat if self.is_repeat else Record)(
            dataset=cell.id[0],
            method=cell.id[1],
            trial=self.trial,
            status=status,
            metric=METRICS[cell.task],
            seed=cell.seed,
            profile=cell.profile,
            key=cell.key,
            **measured,
        )
