"""One method on one data set: all that a worker needs to run any of its trials."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from ..config.base import METRICS, Task
from ..config.dataset import Split
from ..config.method import Params
from ..store.records import CellId, Record, Status
from .code import Code


class Recipe(NamedTuple):
    """How to build a method's estimator."""

    class_path: str
    params: Params
    code: Code


@dataclass(frozen=True)
class Cell:
    id: CellId  # what its records are filed under
    dataset: str  # this and `method` seed it, so a variant is paired with its original
    method: str
    task: Task
    arrays: Path
    data_digest: str
    split: Split
    recipe: Recipe
    curve: bool
    seed: int
    profile: str
    n_trials: int

    @cached_property
    def key(self) -> str:
        """A stored trial is reused only under the same key."""
        class_path, params, code = self.recipe
        parts = [
            *(self.id, self.dataset, self.method, self.data_digest, self.split.model_dump()),
            *(class_path, repr(sorted(params.items())), code.digest()),
            *(self.curve, self.seed, self.profile),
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
