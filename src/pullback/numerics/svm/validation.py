"""An SVM's validation error at many settings, from distances that are computed once."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import issparse
from sklearn.svm import SVC

from ..arrays import Array, blocks
from ..compiled.rbf import apply_expm1
from .bits import BitMatrix
from .expansion import Expansion
from .libsvm import EPSILON, solve, squared_distances
from .matrix import KernelMatrix, StoredMatrix
from .problems import kernel_matrix, solve_svc, solve_svr

Exponents = tuple[int, int]  # of C and of gamma
FLAGS_ABOVE_ROWS = 3000  # a stored matrix has outgrown the CPU's caches by then


class _Fold(NamedTuple):
    """One split. Each X holds rows, or their squared distances from the rows to train on."""

    X: Array
    y: Array
    held_X: Array
    held_y: Array


class Validator:
    """Measures error rates if `problem` is SVC, and RMSEs if it is SVR, with LIBSVM.

    Each mask in `held_out` is a fold. `epsilon` may be changed between calls of `errors`.
    """

    def __init__(
        self,
        problem: type,
        X: Array,
        y: Array,
        held_out: list[Array],
        max_steps: int,
        epsilon: float = EPSILON,
    ) -> None:
        self._problem, self._max_steps, self.epsilon = problem, max_steps, epsilon
        self._folds = list(self._split(X, y, held_out))

    def errors(self, pairs: Iterable[Exponents]) -> dict[Exponents, float]:
        """Return the error over all folds for each pair of exponents."""
        losses = dict.fromkeys(pairs, 0.0)
        for g in {g for _, g in losses}:
            cs = [c for c, other in losses if other == g]
            for fold in self._folds:
                for c, guess in zip(cs, self._guesses(fold, cs, 2.0**g), strict=True):
                    wrong = guess != fold.held_y
                    misses = wrong if self._problem is SVC else (guess - fold.held_y) ** 2
                    losses[c, g] += misses.sum()
        n_held = sum(len(fold.held_y) for fold in self._folds)
        power = 1.0 if self._problem is SVC else 0.5
        return {pair: (loss / n_held) ** power for pair, loss in losses.items()}

    def _split(self, X: Array, y: Array, held_out: list[Array]) -> Iterator[_Fold]:
        distances = squared_distances(X)
        for held in held_out:
            among, across = distances[np.ix_(~held, ~held)], distances[np.ix_(~held, held)]
            yield _Fold(among, y[~held], across, y[held])

    def _guesses(self, fold: _Fold, cs: list[int], gamma: float) -> Iterator[Array]:
        kernel, held_kernel = np.exp(-gamma * fold.X), np.exp(-gamma * fold.held_X)
        for c in cs:
            fit = solve(
                self._problem,
                kernel,
                fold.y,
                C=2.0**c,
                epsilon=self.epsilon,
                max_iter=self._max_steps,
            )
            yield fit.predict_from_kernel(held_kernel[fit.support])


class BlockedValidator(Validator):
    """Measures the same errors with the blocked solver."""

    def _split(self, X: Array, y: Array, held_out: list[Array]) -> Iterator[_Fold]:
        X = X[:, X.min(axis=0) < X.max(axis=0)]
        X -= X.mean(axis=0)
        for held in held_out:
            rows = np.flatnonzero(~held)
            if self._problem is SVC:  # so that a pair of classes reads little of the matrix
                rows = rows[np.argsort(y[rows], kind="stable")]
            yield _Fold(_among(X[rows]), y[rows], _across(X[rows], X[held]), y[held])

    def _guesses(self, fold: _Fold, cs: list[int], gamma: float) -> Iterator[Array]:
        matrix = StoredMatrix(apply_expm1(-gamma * fold.X))
        for c in cs:
            fit = self._solve(matrix, fold.y, 2.0**c)
            if issparse(fit.coef):
                yield fit.predict_from_kernel(apply_expm1(-gamma * fold.held_X[fit.support]))
                continue
            sums = np.zeros((len(fold.held_y), fit.coef.shape[1]))
            for some in blocks(len(fit.support), 64):
                values = apply_expm1(-gamma * fold.held_X[fit.support[some]])
                sums += values.astype(float).T @ fit.coef[some]
            yield fit.decide(sums)

    def _solve(self, matrix: KernelMatrix, y: Array, C: float) -> Expansion:
        if self._problem is SVC:
            return solve_svc(matrix, y, C, max_steps=self._max_steps).expansion
        return solve_svr(matrix, y, C, max_steps=self._max_steps, epsilon=self.epsilon).expansion


class FlagValidator(BlockedValidator):
    """Validates on many rows of flags, whose kernel values are quicker to count than to fetch."""

    def _split(self, X: Array, y: Array, held_out: list[Array]) -> Iterator[_Fold]:
        return (_Fold(X[~held], y[~held], X[held], y[held]) for held in held_out)

    def _guesses(self, fold: _Fold, cs: list[int], gamma: float) -> Iterator[Array]:
        matrix = kernel_matrix(fold.X, gamma)
        for c in cs:
            fit = self._solve(matrix, fold.y, 2.0**c)
            yield fit.predict(fold.held_X, fold.X[fit.support], gamma)


def validator_for(X: Array, *, blocked: bool) -> type[Validator]:
    """Choose the class of validator that suits the solver and the rows."""
    if not blocked:
        return Validator
    return FlagValidator if len(X) > FLAGS_ABOVE_ROWS and BitMatrix.of(1, X) else BlockedValidator


def _across(X: Array, others: Array) -> Array:
    """Compute squared distances in float64, so that their float32 is the same on every CPU."""
    distances, norms = np.empty((len(X), len(others)), dtype=np.float32), np.vecdot(others, others)
    partners = np.c_[-2 * others, norms, np.ones(len(others))]
    for rows in blocks(len(X), 512):
        points = np.c_[X[rows], np.ones(len(X[rows])), np.vecdot(X[rows], X[rows])]
        with np.errstate(over="ignore"):
            np.maximum(points @ partners.T, 0, out=distances[rows], casting="same_kind")
    return distances


def _among(X: Array) -> Array:
    """Compute the symmetric matrix of squared distances among the rows X."""
    distances = np.empty((len(X), len(X)), dtype=np.float32)
    for rows in blocks(len(X), 512):
        block = _across(X[rows.start :], X[rows])
        distances[rows.start :, rows], distances[rows, rows.start :] = block, block.T
    np.fill_diagonal(distances, 0)
    return distances
