"""The RBF kernel for inputs that mix numbers with flags, if the flags show few patterns.

K is then a product: a factor F for the two patterns, which is looked up, times the kernel of the
numbers alone. Their rows are shorter, and where F is lost in rounding they are not needed at all.
"""

from collections.abc import Iterator
from copy import copy
from typing import NamedTuple, Self

import numpy as np
from scipy.spatial.distance import cdist

from ..arrays import Array, cached_blocks
from .matrix import KernelMatrix, RbfMatrix

# Below these, F is no larger than the rounding of a product in float64 and in float32.
NEGLIGIBLE, ROUGHLY_NEGLIGIBLE = 1e-13, 3e-7
FEWEST_ROWS, FEWEST_FLAGS, MOST_PATTERNS = 20_000, 16, 256  # otherwise it does not pay


class Patterns(NamedTuple):
    """The combinations of flags that occur in the rows. A flag is a column with two values."""

    is_flag: Array  # for each column
    of_row: Array
    exponents: Array  # log F, for each two patterns

    @classmethod
    def of(cls, gamma: float, *parts: Array) -> Self | None:
        """Find the patterns in the rows of all `parts`, or return None if using them won't pay."""
        if sum(map(len, parts)) < FEWEST_ROWS:
            return None
        pieces = [X[rows] for X in parts for rows in cached_blocks(*X.shape)]
        low, high = np.min([X.min(0) for X in parts], 0), np.max([X.max(0) for X in parts], 0)
        flags = np.flatnonzero(low < high)
        for X in pieces:
            flags = flags[((X[:, flags] == low[flags]) | (X[:, flags] == high[flags])).all(axis=0)]
        if not FEWEST_FLAGS <= len(flags) < len(low):
            return None
        packed = np.vstack([np.packbits(X[:, flags] == high[flags], axis=1) for X in pieces])
        keys = np.ascontiguousarray(packed).view(f"V{packed.shape[1]}")[:, 0]
        _, first, of_row = np.unique(keys, return_index=True, return_inverse=True)
        if len(first) > MOST_PATTERNS:
            return None
        corners = np.where(np.unpackbits(packed[first], 1, len(flags)), high[flags], low[flags])
        exponents = -gamma * cdist(corners, corners, "sqeuclidean")
        return cls(np.isin(np.arange(len(low)), flags), of_row.astype(np.uint8), exponents)

    def groups(self, rows: Array, columns: Array) -> Iterator[tuple[Array, Array]]:
        """Yield each pattern's places in `rows`, and its log F with each of `columns`."""
        patterns, partners = self.of_row[rows], self.of_row[columns]
        order, counts = np.argsort(patterns, kind="stable"), np.bincount(patterns)
        for pattern, end in enumerate(counts.cumsum()):
            if counts[pattern]:
                yield order[end - counts[pattern] : end], self.exponents[pattern].take(partners)


class FactoredMatrix(KernelMatrix):
    """Computes K - 1 from the flags' factor and the kernel of the other columns."""

    def __init__(self, X: Array, gamma: float, patterns: Patterns) -> None:
        self._patterns, self._negligible = patterns, NEGLIGIBLE
        self._whole = RbfMatrix(X, gamma)
        self._numbers = RbfMatrix(X.compress(~patterns.is_flag, axis=1), gamma)

    def rough(self) -> Self:
        rough = copy(self)
        rough._whole, rough._numbers = self._whole.rough(), self._numbers.rough()
        rough._negligible = ROUGHLY_NEGLIGIBLE
        return rough

    def square(self, rows: Array) -> Array:
        return self._whole.square(rows)

    def times(self, rows: Array, columns: Array, weights: Array) -> Array:
        """Use K - 1 = F (K of the numbers - 1) + (F - 1), and take a negligible F as 0."""
        sums = np.empty(len(rows))
        for at, exponents in self._patterns.groups(rows, columns):
            near = exponents > np.log(self._negligible)
            scaled = weights[near] * np.exp(exponents[near])
            rest = weights[near] @ np.expm1(exponents[near]) - weights[~near].sum()
            sums[at] = self._numbers.times(rows[at], columns[near], scaled) + rest
        return sums


def factored_sums(X: Array, vectors: Array, gamma: float, coef: Array) -> Array | None:
    """Compute K(X, vectors) @ coef, or return None if the rows show no such patterns."""
    patterns = Patterns.of(gamma, X, vectors)
    if patterns is None:
        return None
    sums, rows = np.zeros((len(X), coef.shape[1])), np.arange(len(X) + len(vectors))
    X, vectors = (each.compress(~patterns.is_flag, axis=1) for each in (X, vectors))
    for at, exponents in patterns.groups(rows[: len(X)], rows[len(X) :]):
        near = exponents > np.log(NEGLIGIBLE)
        if near.any():
            scaled = coef[near] * np.exp(exponents[near, None])
            sums[at] = RbfMatrix(vectors[near], gamma).new_times(X[at], scaled) + scaled.sum(axis=0)
    return sums
