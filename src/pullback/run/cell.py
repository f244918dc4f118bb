"""One method on one data set: all that a worker needs to run any of its trials."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from ..config.base import METRICS, Task
from ..config.dataset import Rescaling, Split
from ..config.method import Params
from ..store.records import CellId, Record, Status
from .build import build_estimator
from .code import Code


class Recipe(NamedTuple):
    """How to build a method's estimator."""

    class_path: str  # for an object, its class's name and a hash of all that it is
    params: Params
    code: Code
    pickled: bytes | None = None
    curve_of: Task | None = None  # given where each size of the network is scored too
    sweep_rows: int | None = None  # given where its whole grid is scored, in place of one fit

    def build(self, seed: int) -> Any:
        return build_estimator(self.class_path, self.params, seed, self.pickled)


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

    @cached_property
    def key(self) -> str:
        """A stored trial is reused only under the same key."""
        class_path, params, code, _, curve_of, sweep_rows = self.recipe
        parts = [
            *(self.id, self.dataset, self.method, self.data_digest, self.split.model_dump()),
            *(class_path, repr(sorted(params.items())), code.digest()),
            *(curve_of, self.seed, self.profile, self.debug),
            *filter(None, [sweep_rows, self.rescaling and self.rescaling.model_dump()]),
        ]
        return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:16]


class Job(NamedTuple):
    cell: Cell
    trial: int

    def record(self, status: Status, **measured: Any) -> Record:
        cell = self.cell
        return Record(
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
