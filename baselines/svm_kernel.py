"""An SVM's solution as plain arrays, so that kernels and predictions can go through BLAS."""

from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from sklearn import config_context
from sklearn.svm import SVC

from pullback.numerics.arrays import Array, cached_blocks

from .rbf_bits import BitMatrix
from .rbf_factors import factored_sums
from .rbf_matrix import PROBED_ROWS, SAFETY, RbfMatrix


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


def squared_distances(X: Array) -> Array:
    distances = X @ X.T
    norms = distances.diagonal().copy()
    for rows in cached_blocks(len(X), len(X)):
        block = distances[rows]
        block *= -2.0
        block += norms
        block += norms[rows, None]
    return distances


def rbf_kernel(X: Array, gamma: float) -> Array:
    kernel = squared_distances(X)
    for rows in cached_blocks(len(X), len(X)):
        block = kernel[rows]
        block *= -gamma
        np.exp(block, out=block)
    return kernel


def solve(
    solver: type, X: Array, y: Array, kernel: str = "precomputed", *, epsilon: float, **options: Any
) -> Expansion:
    """Run LIBSVM through `solver`, SVC or SVR. X is the kernel matrix unless `kernel` names one.

    SVC has no use for `epsilon`.
    """
    if solver is SVC and (y == y[0]).all():  # LIBSVM refuses one class; it wins unopposed
        return Expansion(np.empty(0, dtype=int), np.empty((0, 0)), np.empty(0), y[:1])
    if solver is not SVC:
        options["epsilon"] = epsilon
    with config_context(assume_finite=True, skip_parameter_validation=True):
        model = solver(kernel=kernel, cache_size=1000, **options).fit(X, y)
    if solver is not SVC:
        return Expansion(model.support_, model.dual_coef_.T, model.intercept_, None)
    if len(model.classes_) == 2:  # scikit-learn turns the sign round for two classes
        return Expansion(model.support_, -model.dual_coef_.T, -model.intercept_, model.classes_)
    ends = np.cumsum(model.n_support_)
    owned = [slice(end - count, end) for end, count in zip(ends, model.n_support_, strict=True)]
    coef = np.zeros((len(model.support_), len(model.intercept_)))
    for pair, (first, second) in enumerate(combinations(range(len(owned)), 2)):
        coef[owned[first], pair] = model.dual_coef_[second - 1, owned[first]]
        coef[owned[second], pair] = model.dual_coef_[first, owned[second]]
    return Expansion(model.support_, coef, model.intercept_, model.classes_)
