"""A parsed data set, and its folder of arrays. Nothing in that folder is pickled."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..config.base import Task
from ..files import replacing, write_text
from ..numerics.arrays import Array


@dataclass(frozen=True)
class Dataset:
    """X (n_samples, n_features) and y (n_samples,), read-only. Class y[i] is `classes[y[i]]`."""

    X: Array
    y: Array
    task: Task
    classes: tuple[str, ...]
    scaled: bool  # False where each trial fills gaps (NaN) and scales by its own training rows
    target_span: float  # one unit of a scaled y, in the target's own units
    publisher_train_rows: int

    def facts(self) -> dict[str, object]:
        return {key: value for key, value in vars(self).items() if key not in ("X", "y")}

    def digest(self) -> str:
        layout = [(array.shape, array.dtype.str) for array in (self.X, self.y)]
        hashed = hashlib.sha256(json.dumps([self.facts(), layout]).encode())
        for array in (self.X, self.y):
            hashed.update(np.ascontiguousarray(array).data)
        return hashed.hexdigest()


def save_arrays(dataset: Dataset, folder: Path) -> None:
    for name, array in (("X", dataset.X), ("y", dataset.y)):
        with replacing(folder / f"{name}.npy") as scratch, scratch.open("wb") as out:
            np.save(out, array, allow_pickle=False)
    write_text(folder / "facts.json", json.dumps(dataset.facts()))


def open_arrays(folder: Path) -> Dataset:
    """Memory-mapped, so that workers share one copy and read only the rows that they need."""
    facts = json.loads((folder / "facts.json").read_bytes())
    X, y = (np.asarray(np.lib.format.open_memmap(folder / f"{name}.npy", "r")) for name in "Xy")
    return Dataset(X, y, **{**facts, "classes": tuple(facts["classes"])})
