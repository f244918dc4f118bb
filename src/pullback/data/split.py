"""The rows of one trial."""

import hashlib
import json
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..config.dataset import Rescaling, Split
from ..numerics.arrays import Array
from .dataset import Dataset
from .scale import Medians, Range

SAMPLED_ROWS = 16


def derive_seed(*parts: int | str) -> int:
    """Return a 32-bit seed that depends on `parts` and nothing else."""
    return int.from_bytes(hashlib.sha256(json.dumps(parts).encode()).digest()[:4])


def split_rows(dataset: Dataset, split: Split, seed: int) -> tuple[Array, Array]:
    """Return the indices of the training rows and of the test rows."""
    order = np.arange(len(dataset.y))
    if split.order == "publisher":
        return order[: dataset.publisher_train_rows], order[dataset.publisher_train_rows :]
    if split.order == "shuffled":
        order = np.random.default_rng(seed).permutation(order)
    return order[: split.train], order[split.train : split.train + split.test]


class Rows(NamedTuple):
    """Inputs and their targets."""

    X: Array
    y: Array


class TrialRows:
    """Hands out filled, scaled rows. Each call gathers a new copy, which a method may overwrite.

    With `reuse`, the last copy is handed out again if a sample of its rows is unchanged. That is
    for timing alone: on a large set, gathering takes longer than a quick method's fit.
    """

    def __init__(
        self, dataset: Dataset, split: Split, seed: int, rescaling: Rescaling | None = None
    ) -> None:
        self._dataset, self._rescaling = dataset, rescaling or Rescaling()
        self._train, self._test = split_rows(dataset, split, seed)
        self._last: dict[str, Rows] = {}
        self._medians = self._inputs = self._target = None
        self.n_train = len(self._train)
        self.target_span = dataset.target_span
        self.n_classes, self._codes = 0, None
        if dataset.task == "classification":
            # Some libraries refuse a gap in the labels, so classes absent from training go last.
            absent = np.bincount(dataset.y[self._train], minlength=len(dataset.classes)) == 0
            self.n_classes = int((~absent).sum())
            self._codes = np.argsort(np.argsort(absent, kind="stable"))
        if not dataset.scaled or self._rescaling.scale == "training-rows":
            self._medians = Medians.of(dataset.X, self._train)
            self._inputs = Range.of(self._medians.fill(dataset.X[self._train]))
            if dataset.task == "regression":
                self._target = Range.of(dataset.y[self._train])
                self.target_span *= float(self._target.span) or 1.0
        if ends := self._rescaling.target_range:
            self.target_span /= ends[1] - ends[0]

    def train(self, *, reuse: bool = False) -> Rows:
        return self._hand_out("train", self._train, reuse)

    def test(self, *, reuse: bool = False) -> Rows:
        return self._hand_out("test", self._test, reuse)

    def test_targets(self) -> Array:
        return self._targets(self._test)

    def _hand_out(self, name: str, rows: Array, reuse: bool) -> Rows:
        if not (reuse and name in self._last and self._seems_unchanged(self._last[name], rows)):
            self._last.pop(name, None)  # so that two copies are never held
            self._last[name] = self._gather(rows)
        return self._last[name]

    def _seems_unchanged(self, given: Rows, rows: Array) -> bool:
        sample = slice(None, None, 1 + len(rows) // SAMPLED_ROWS)
        X, y = self._gather(rows[sample])
        return np.array_equal(given.X[sample], X) and np.array_equal(given.y[sample], y)

    def _gather(self, rows: Array) -> Rows:
        X = self._dataset.X.take(rows, axis=0)
        if self._medians and self._inputs:
            X = self._inputs.scale_inputs(self._medians.fill(X))
        if self._rescaling.input_range:
            low, high = self._rescaling.input_range
            X *= (high - low) / 2
            X += (high + low) / 2 * self._varies  # a constant column stays 0
        return Rows(X, self._targets(rows))

    @cached_property
    def _varies(self) -> Array:
        return self._inputs.span > 0 if self._inputs else self._dataset.X.min(axis=0) < 0

    def _targets(self, rows: Array) -> Array:
        y = self._dataset.y[rows]
        if self._codes is not None:
            return self._codes[y]
        y = self._target.scale_target(y) if self._target else y
        if ends := self._rescaling.target_range:
            return ends[0] + (ends[1] - ends[0]) * y
        return y
