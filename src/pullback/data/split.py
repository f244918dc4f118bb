"""The rows of one trial: how they are picked, filled, scaled and given noise."""

import hashlib
import json
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from ..config.dataset import Rescaling, Split
from ..numerics.arrays import Array
from .dataset import Dataset

SAMPLED_ROWS = 16


class Medians(NamedTuple):
    """What fills the gaps, which are NaN, in the columns that have any."""

    columns: Array
    values: Array

    @classmethod
    def of(cls, X: Array, rows: Array | slice) -> Self:
        """Take the medians of these rows alone. A column with no value in them gets 0."""
        columns = np.flatnonzero(np.isnan(X.min(axis=0)))
        known = (values[~np.isnan(values)] for values in (X[rows, at] for at in columns))
        return cls(columns, np.array([np.median(v) if len(v) else 0.0 for v in known]))

    def fill(self, X: Array) -> Array:
        """Fill the gaps of X in place, and return it."""
        if len(self.columns):
            values = np.zeros(X.shape[1])
            values[self.columns] = self.values
            np.copyto(X, values, where=np.isnan(X))
        return X


class Range(NamedTuple):
    """The least value and the span of each column, by which other rows are scaled too."""

    least: Array
    span: Array

    @classmethod
    def of(cls, values: Array) -> Self:
        least = values.min(axis=0)
        return cls(least, values.max(axis=0) - least)

    def scale_target(self, y: Array) -> Array:
        return (y - self.least) / (self.span or 1.0)

    def scale_inputs(self, X: Array) -> Array:
        """Scale X to [-1, 1] in place, and return it. A column that was constant becomes 0."""
        varies = self.span > 0
        X -= self.least
        X /= np.where(varies, self.span, np.inf)
        X *= 2.0
        X -= varies
        return X


def derive_seed(*parts: int | str) -> int:
    """Return a 32-bit seed that depends on `parts` and nothing else."""
    return int.from_bytes(hashlib.sha256(json.dumps(parts).encode()).digest()[:4])


class Draw(NamedTuple):
    """All that a trial's rows and noise depend on."""

    base_seed: int
    dataset: str  # its `seed_name`
    trial: int

    @property
    def seed(self) -> int:
        return derive_seed(*self)


def split_rows(dataset: Dataset, split: Split, draw: Draw) -> tuple[Array, Array]:
    """Return the indices of the training rows and of the test rows."""
    if split.order == "listed":
        return dataset.listed[draw.trial]
    if split.folds:
        return _fold(dataset, split.folds, draw)
    order = np.arange(len(dataset.y))
    if split.order == "publisher":
        return order[: dataset.publisher_train_rows], order[dataset.publisher_train_rows :]
    if split.order == "shuffled":
        order = np.random.default_rng(draw.seed).permutation(order)
    return order[: split.train], order[split.train : split.train + split.test]


def _fold(dataset: Dataset, n_folds: int, draw: Draw) -> tuple[Array, Array]:
    """Return fold t mod K of shuffle t div K, in the shuffle's order."""
    shuffle, fold = divmod(draw.trial, n_folds)
    order = np.random.default_rng(draw._replace(trial=shuffle).seed).permutation(len(dataset.y))
    # Dealt out class by class, the folds differ by at most one row, in all and in each class.
    dealt = np.arange(len(order))
    if dataset.task == "classification":
        dealt = np.argsort(dataset.y[order], kind="stable")
    tested = np.zeros(len(order), bool)
    tested[dealt[fold::n_folds]] = True
    return order[~tested], order[tested]


def with_noise(y: Array, level: float, draw: Draw, *, classes: bool) -> Array:
    """Return training targets of which round(level N) are replaced.

    A class becomes one of the other classes in `y`, and a scaled target a draw from U[0, 1].
    """
    rng = np.random.default_rng(derive_seed(*draw, "noise"))
    # Every row gets its draw whatever the level, so a level holds those of the levels below it.
    order, uniform = rng.permutation(len(y)), rng.random(len(y))
    rows, noisy = order[: round(level * len(y))], y.copy()
    if not classes:
        noisy[rows] = uniform[rows]
        return noisy
    present, place = np.unique(y, return_inverse=True)
    steps = 1 + (uniform[rows] * (len(present) - 1)).astype(np.int64)
    noisy[rows] = present[(place[rows] + steps) % len(present)]
    return noisy


def number_classes(trained: Array, n_all: int) -> tuple[Array, int]:
    """Return a new number for each class, so that those in `trained` are 0 to k-1; and k.

    Some libraries refuse a gap in the labels. If only 0 and 2 of three classes are trained on, the
    new numbers are [0, 2, 1], and k is 2.
    """
    absent = np.bincount(trained, minlength=n_all) == 0
    return np.argsort(np.argsort(absent, kind="stable")), int((~absent).sum())


class Rows(NamedTuple):
    """Inputs and their targets."""

    X: Array
    y: Array


class TrialRows:
    """Hands out filled, scaled rows. Each call gathers a new copy, which a method may overwrite.

    `noise` is the share of the training targets to replace; the test rows stay clean.

    With `reuse`, the last copy is handed out again if a sample of its rows is unchanged. That is
    for timing alone: on a large set, gathering takes longer than a quick method's fit.
    """

    def __init__(
        self,
        dataset: Dataset,
        split: Split,
        draw: Draw,
        rescaling: Rescaling | None = None,
        *,
        noise: float = 0.0,
    ) -> None:
        self._dataset, self._rescaling = dataset, rescaling or Rescaling()
        train, test = split_rows(dataset, split, draw)
        self._rows = {"train": train, "test": test}
        self._y = {part: dataset.y[rows] for part, rows in self._rows.items()}
        self._last: dict[str, Rows] = {}
        self._medians = self._inputs = None
        self._gathered: dict[str, Array] = {}  # rows that were taken for their ranges
        self.n_train, self.n_classes = len(train), 0
        self.target_span = dataset.target_span
        classes = dataset.task == "classification"
        if not dataset.scaled or self._rescaling.scale == "training-rows":
            self._medians = Medians.of(dataset.X, train)
            self._gathered["train"] = self._medians.fill(dataset.X.take(train, axis=0))
            self._inputs = Range.of(self._gathered["train"])
            if not classes:
                target = Range.of(self._y["train"])
                self._map_targets(target.scale_target)
                self.target_span *= float(target.span) or 1.0
        if noise:
            self._y["train"] = with_noise(self._y["train"], noise, draw, classes=classes)
        if classes:
            codes, self.n_classes = number_classes(self._y["train"], len(dataset.classes))
            self._map_targets(codes.take)
        elif ends := self._rescaling.target_range:
            low, high = ends
            self._map_targets(lambda y: low + (high - low) * y)
            self.target_span /= high - low

    def train(self, *, reuse: bool = False) -> Rows:
        return self._hand_out("train", reuse)

    def test(self, *, reuse: bool = False) -> Rows:
        return self._hand_out("test", reuse)

    def test_targets(self) -> Array:
        return self._y["test"].copy()

    def _map_targets(self, function: Callable[[Array], Array]) -> None:
        self._y = {part: function(y) for part, y in self._y.items()}

    def _hand_out(self, part: str, reuse: bool) -> Rows:
        if not (reuse and part in self._last and self._seems_unchanged(part)):
            self._last.pop(part, None)  # so that two copies are never held
            self._last[part] = self._gather(part, slice(None))
        return self._last[part]

    def _seems_unchanged(self, part: str) -> bool:
        sample = slice(None, None, 1 + len(self._rows[part]) // SAMPLED_ROWS)
        given, (X, y) = self._last[part], self._gather(part, sample)
        return np.array_equal(given.X[sample], X) and np.array_equal(given.y[sample], y)

    def _gather(self, part: str, sample: slice) -> Rows:
        X = self._gathered.pop(part, None)  # the first call asks for all the rows
        if X is None:
            X = self._dataset.X.take(self._rows[part][sample], axis=0)
        if self._medians and self._inputs:
            X = self._inputs.scale_inputs(self._medians.fill(X))
        if self._rescaling.input_range:
            low, high = self._rescaling.input_range
            X *= (high - low) / 2
            X += (high + low) / 2 * self._varies  # a constant column stays 0
        return Rows(X, self._y[part][sample].copy())

    @cached_property
    def _varies(self) -> Array:
        return self._inputs.span > 0 if self._inputs else self._dataset.X.min(axis=0) < 0
