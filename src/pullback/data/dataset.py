"""A parsed data set, and its folder of arrays. Nothing in that folder is pickled."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from ..config.base import Task
from ..files import replacing, write_text
from ..numerics.arrays import Array

# For each trial, the indices of its training rows and of its test rows.
Listed = tuple[tuple[Array, Array], ...]


@dataclass(frozen=True)
class Dataset:
    """The rows of a data set, as `load_dataset` returns them.

    The arrays may be read-only maps of the cache, so copy one before you change it.

    Attributes
    ----------
    X : ndarray of shape (n_samples, n_features)
        The inputs.
    y : ndarray of shape (n_samples,)
        A regression target, or each row's index into `classes`.
    task : {"regression", "classification"}
        What the target asks of a method.
    classes : tuple of str
        The names of the classes. It is empty for regression.
    scaled : bool
        Whether gaps are filled, the inputs lie in [-1, 1] and a regression target in [0, 1].
        It is always true of what `load_dataset` returns.
    target_span : float
        One unit of a scaled `y`, in the target's own units. Multiply an RMSE by it.
    publisher_train_rows : int
        How many of the first rows come from the training files; any others are from test files.
    listed : tuple of (ndarray, ndarray)
        Each trial's training rows and test rows, where the files give them. Otherwise it is empty.

    Examples
    --------
    >>> import pullback
    >>> wine = pullback.load_dataset("wine")
    >>> wine.task, wine.classes
    ('regression', ())
    >>> wine.target_span  # the grades run from 3 to 9
    6.0
    """

    X: Array
    y: Array
    task: Task
    classes: tuple[str, ...]
    scaled: bool = False
    target_span: float = 1.0
    publisher_train_rows: int = 0
    listed: Listed = ()

    def arrays(self) -> dict[str, Array]:
        """Return the arrays by name, with the listed rows as one."""
        parts = [rows for trial in self.listed for rows in trial]
        return {"X": self.X, "y": self.y} | ({"listed": np.concatenate(parts)} if parts else {})

    def facts(self) -> dict[str, object]:
        """Return every attribute but the arrays, and the sizes of any listed trials."""
        facts = {key: value for key, value in vars(self).items() if key not in ("X", "y", "listed")}
        sizes = [len(rows) for trial in self.listed for rows in trial]
        return facts | ({"listed": sizes} if sizes else {})

    def digest(self) -> str:
        """Return a checksum of the arrays and the facts."""
        arrays = self.arrays().values()
        layout = [(array.shape, array.dtype.str) for array in arrays]
        hashed = hashlib.sha256(json.dumps([self.facts(), layout]).encode())
        for array in arrays:
            hashed.update(np.ascontiguousarray(array).data)
        return hashed.hexdigest()


def in_pairs(rows: Array, sizes: Sequence[int]) -> Listed:
    """Cut `rows` into the training rows and the test rows of each trial in turn.

    With the sizes 2, 1, 2, 1, the rows `abcdef` give `(ab, c)` and `(de, f)`.
    """
    parts = [rows[start:end] for start, end in pairwise(np.cumsum([0, *sizes]))]
    return tuple(zip(parts[::2], parts[1::2], strict=True))


def save_arrays(dataset: Dataset, folder: Path) -> None:
    for name, array in dataset.arrays().items():
        with replacing(folder / f"{name}.npy") as scratch, scratch.open("wb") as out:
            np.save(out, array, allow_pickle=False)
    write_text(folder / "facts.json", json.dumps(dataset.facts()))


def open_arrays(folder: Path) -> Dataset:
    """Map the arrays into memory, so that workers share one copy and read only what they need."""

    def mapped(name: str) -> Array:
        return np.asarray(np.lib.format.open_memmap(folder / f"{name}.npy", "r"))

    facts = json.loads((folder / "facts.json").read_bytes())
    facts["classes"] = tuple(facts["classes"])
    if "listed" in facts:
        facts["listed"] = in_pairs(mapped("listed"), facts["listed"])
    return Dataset(mapped("X"), mapped("y"), **facts)
