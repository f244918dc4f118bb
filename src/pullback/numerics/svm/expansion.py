"""An SVM's solution as plain arrays, so that kernels and predictions can go through BLAS."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .bits import BitMatrix
from .factors import factored_sums
from .matrix import PROBED_ROWS, SAFETY, RbfMatrix


class Expansion(NamedTuple):
    """Decision values K(x, support) @ coef + intercept: one for SVR, one a class pair for SVC."""

    support: Array
    coef: Array
    intercept: Array
    classes: Array | None

    def sums(self, X: Array, vectors: Array, gamma: float, *, to_vote: bool = False) -> Array:
        """K(X, vectors) @ coef, where `vectors` are the training rows that `support` names.

        With `to_vote`, a row may be computed in float32 if that leaves all its votes clear.
        """
        ones = self.coef.sum(axis=0)  # the matrices hold K - 1
        if not len(vectors):
            return np.zeros((len(X), len(ones)))
        if bits := BitMatrix.of(gamma, vectors, X):
            rows = np.arange(len(vectors) + len(X))
            return bits.times(rows[len(vectors) :], rows[: len(vectors)], self.coef) + ones
        if (sums := factored_sums(X, vectors, gamma, self.coef)) is not None:
            return sums
        exact = RbfMatrix(vectors, gamma)
        if not to_vote or len(X) < 8 * PROBED_ROWS or (rough := exact.rough()) is exact:
            return exact.new_times(X, self.coef) + ones
        sums, probed = rough.new_times(X, self.coef), slice(None, None, len(X) // PROBED_ROWS)
        seen = np.abs(exact.new_times(X[probed], self.coef) - sums[probed]).max()
        expected = np.finfo(np.float32).eps * np.linalg.norm(self.coef, axis=0) / 4
        clear = np.abs(sums + ones + self.intercept) > SAFETY * np.maximum(seen, expected)
        if len(unclear := np.flatnonzero(~clear.all(axis=1))):
            sums[unclear] = exact.new_times(X[unclear], self.coef)
        return sums + ones

    def predict(self, X: Array, vectors: Array, gamma: float) -> Array:
        return self.decide(self.sums(X, vectors, gamma, to_vote=self.classes is not None))

    def decide(self, sums: Array) -> Array:
        """Predictions from K @ coef. As in LIBSVM, pairs vote and a tie goes to the first."""
        values = sums + self.intercept
        if self.classes is None:
            return values[:, 0]
        return self.classes[self.votes(values).argmax(axis=0)]

    def votes(self, values: Array) -> Array:
        """How many pairs each class wins, of shape (n_classes, n_samples)."""
        assert self.classes is not None
        votes = np.zeros((len(self.classes), len(values)), dtype=int)
        for pair, (first, second) in enumerate(combinations(range(len(self.classes)), 2)):
            first_wins = values[:, pair] > 0
            votes[first] += first_wins
            votes[second] += ~first_wins
        return votes
