"""The RBF kernel K(x, v) = exp(-gamma ||x - v||^2), computed a block at a time.

All of it is K - 1. An SVM's coefficients sum to 0, so that changes no result, and it keeps the
digits that tell values apart when gamma is small and all of K is near 1.
"""

from copy import copy
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import DTypeLike
from scipy.spatial.distance import cdist

from ..arrays import Array, blocks, cached_blocks
from ..compiled import rbf

# A product errs in the exponent by the rounding of gamma ||x||^2. Where that is above the first of
# these, float32 is of no use; above the second, even float64 needs the differences themselves.
FLOAT32_TO, PRODUCT_TO = 1e3, 1e6
BLOCK_COLUMNS = 1024
# float32's error is measured on a few rows. No other is taken to err by SAFETY times their worst.
PROBED_ROWS, SAFETY = 32, 50


class KernelSource(NamedTuple):
    """What a compiled loop gets kernel values from: the points and gamma, or a stored K - 1."""

    points: Array = np.empty((0, 0))
    gamma: float = 0.0
    stored: Array = np.empty((0, 0), dtype=np.float32)


class KernelMatrix:
    """K - 1 among some points, which are named by their row numbers."""

    source: KernelSource  # set by `kernel_matrix`, and by a `StoredMatrix`

    def square(self, rows: Array) -> Array:
        """Return (K - 1)[rows, rows], with exact zeros on its diagonal."""
        raise NotImplementedError

    def times(self, rows: Array, columns: Array, weights: Array) -> Array:
        """Compute (K - 1)[rows, columns] @ weights."""
        raise NotImplementedError

    def rough(self) -> Self:
        """Return a quicker copy in float32, or this matrix if that would be of no use."""
        return self


class RbfMatrix(KernelMatrix):
    """Computes K - 1 for any points, with one matrix product for each block of exponents."""

    def __init__(self, X: Array, gamma: float) -> None:
        self._gamma, self._by_product = gamma, True
        self._varying = X.min(axis=0) < X.max(axis=0)
        with np.errstate(over="ignore", invalid="ignore"):
            self._centre = np.where(self._varying, X.mean(axis=0), X[0])
        self._points = self._lift(X, np.float64)
        self._reach = -self._points[:, -2].min()
        if not self._reach < PRODUCT_TO:
            self._points, self._by_product = X, False

    def rough(self) -> Self:
        if not self._reach < FLOAT32_TO:
            return self
        rough = copy(self)
        rough._points = self._points.astype(np.float32)
        return rough

    def square(self, rows: Array) -> Array:
        points = self._points[rows]
        values = rbf.apply_expm1(self._exponents(points, self._partners(points)))
        np.fill_diagonal(values, 0)
        return values

    def times(self, rows: Array, columns: Array, weights: Array) -> Array:
        sums = np.zeros(len(rows))
        for some in blocks(len(columns), BLOCK_COLUMNS):
            partners = self._partners(self._points[columns[some]])
            for part in cached_blocks(len(rows), len(partners), at_least=self._fewest_rows()):
                exponents = self._exponents(self._points[rows[part]], partners)
                rbf.add_expm1_sums(exponents, weights[some], sums[part])
        return sums

    def new_times(self, new: Array, weights: Array) -> Array:
        """Compute (K(new, X) - 1) @ weights. The columns of `weights` share each kernel value."""
        sums, size = np.zeros((len(new), weights.shape[1])), max(256, self._fewest_rows())
        groups = []
        for some in blocks(len(weights), size):
            used = np.flatnonzero(weights[some].any(axis=0))  # a class is in few of the pairs
            groups.append((self._partners(self._points[some]), used, weights[some][:, used]))
        for part in blocks(len(new), size):
            points = self._lift(new[part], self._points.dtype)
            for partners, used, some_weights in groups:
                exponents = self._exponents(points, partners)
                if weights.shape[1] == len(used) == 1:
                    rbf.add_expm1_sums(exponents, some_weights[:, 0], sums[part, 0])
                else:
                    sums[part, used] += rbf.apply_expm1(exponents) @ some_weights
        return sums

    def new_columns(self, new: Array) -> Array:
        """Compute K(X, new) - 1."""
        partners = self._partners(self._lift(new, self._points.dtype))
        return rbf.apply_expm1(self._exponents(self._points, partners))

    def _lift(self, X: Array, dtype: DTypeLike) -> Array:
        """Return [p, -||p||^2 / 2, 1], where p is x centred and multiplied by sqrt(2 gamma)."""
        if not self._by_product:
            return X
        lifted = np.ones((len(X), self._varying.sum() + 2), dtype=dtype)
        with np.errstate(over="ignore", invalid="ignore"):
            for part in cached_blocks(*X.shape):
                p = (X[part] - self._centre) * np.sqrt(2 * self._gamma)
                norms = np.vecdot(p, p)
                p[~(norms < 1e30)] = 0  # so far out that K is 0, and a product might overflow
                lifted[part, :-2] = p.compress(self._varying, axis=1)  # the others add nothing
                lifted[part, -2] = np.fmin(norms, 1e30) / -2
        return lifted

    def _partners(self, points: Array) -> Array:
        """Return [q, 1, -||q||^2 / 2], whose product with a lifted p is -||p - q||^2 / 2."""
        return np.hstack([points[:, :-2], points[:, :-3:-1]]) if self._by_product else points

    def _exponents(self, points: Array, partners: Array) -> Array:
        if self._by_product:
            return points @ partners.T
        return -self._gamma * cdist(points, partners, "sqeuclidean")

    def _fewest_rows(self) -> int:
        # BLAS copies the partners anew for each block, which must outweigh that.
        return min(4 * self._points.shape[1], 1024)


class StoredMatrix(KernelMatrix):
    """Holds all of K - 1, for the fits of a search to share. It is float32, like LIBSVM's cache."""

    def __init__(self, values: Array) -> None:
        self._values, self.source = values, KernelSource(stored=values)

    def square(self, rows: Array) -> Array:
        values = np.empty((len(rows), len(rows)), dtype=np.float32)
        rbf.take_square(self._values, rows.view(np.uintp), values)
        return values

    def times(self, rows: Array, columns: Array, weights: Array) -> Array:
        sums = np.zeros(len(self._values))
        rbf.add_rows(self._values, columns, weights, rows.min(), sums[rows.min() : rows.max() + 1])
        return sums[rows]
