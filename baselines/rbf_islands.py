"""The RBF kernel where categories part the points into islands, between which K is 0 to rounding.

At a large gamma, rows of different one-hot categories are that far apart whatever their other
inputs. Only the blocks within islands are then computed, and in those the flags are constant.
"""

from collections.abc import Iterator
from typing import Self

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from pullback.numerics.arrays import Array, cached_blocks

from .rbf_matrix import KernelMatrix, RbfMatrix

# Beyond these exponents, K is no larger than the rounding of a product in float64 and in float32.
APART, ROUGHLY_APART = 30.0, 15.0
FEWEST_ROWS, MOST_PATTERNS = 5000, 256  # otherwise the blocks are too small to pay


def find_islands(gamma: float, apart: float, *parts: Array) -> Array | None:
    """An island's number for each row of all `parts` in turn, or None if there would be just one.

    Between islands, the columns that take two values alone make gamma ||x - v||^2 >= `apart`.
    """
    if sum(map(len, parts)) < FEWEST_ROWS:
        return None
    pieces = [X[rows] for X in parts for rows in cached_blocks(*X.shape)]
    low, high = np.min([X.min(0) for X in parts], 0), np.max([X.max(0) for X in parts], 0)
    flags = np.flatnonzero(low < high)
    for X in pieces:
        flags = flags[((X[:, flags] == low[flags]) | (X[:, flags] == high[flags])).all(axis=0)]
    if not len(flags):
        return None
    packed = np.vstack([np.packbits(X[:, flags] == high[flags], axis=1) for X in pieces])
    keys = np.ascontiguousarray(packed).view(f"V{packed.shape[1]}")[:, 0]
    _, first, pattern = np.unique(keys, return_index=True, return_inverse=True)
    if len(first) > MOST_PATTERNS:
        return None
    corners = np.where(np.unpackbits(packed[first], 1, len(flags)), high[flags], low[flags])
    near = cdist(corners, corners, "sqeuclidean") < apart / gamma
    n_islands, island = connected_components(near, directed=False)
    return island[pattern].astype(np.int16) if n_islands > 1 else None


def _members(islands: Array, n_islands: int) -> list[Array]:
    order = np.argsort(islands, kind="stable")
    return np.split(order, np.searchsorted(islands[order], np.arange(1, n_islands)))


class IslandMatrix(KernelMatrix):
    def __init__(self, islands: Array, matrices: list[RbfMatrix]) -> None:
        self._islands, self._matrices = islands, matrices
        self._place = np.empty(len(islands), dtype=int)  # of each point, in its island's matrix
        for members in _members(islands, len(matrices)):
            self._place[members] = np.arange(len(members))

    @classmethod
    def of(cls, X: Array, gamma: float, apart: float) -> Self | None:
        if (islands := find_islands(gamma, apart, X)) is None:
            return None
        groups = _members(islands, islands.max() + 1)
        return cls(islands, [RbfMatrix(X[members], gamma) for members in groups])

    def rough(self) -> Self:
        return type(self)(self._islands, [matrix.rough() for matrix in self._matrices])

    def square(self, rows: Array) -> Array:
        squares = [(at, matrix.square(self._place[rows[at]])) for matrix, at in self._split(rows)]
        dtype = np.result_type(*{square.dtype for _, square in squares})
        values = np.full((len(rows), len(rows)), -1, dtype=dtype)
        for at, square in squares:
            values[np.ix_(at, at)] = square
        return values

    def times(self, rows: Array, columns: Array, weights: Array) -> Array:
        sums, partners = np.full(len(rows), -weights.sum()), dict(self._split(columns))
        for matrix, at in self._split(rows):
            if (some := partners.get(matrix)) is not None:
                places = self._place[rows[at]], self._place[columns[some]]
                sums[at] += matrix.times(*places, weights[some]) + weights[some].sum()
        return sums

    def _split(self, rows: Array) -> Iterator[tuple[RbfMatrix, Array]]:
        """Each island that has some of `rows`, and where in `rows` they are."""
        groups = _members(self._islands[rows], len(self._matrices))
        return (pair for pair in zip(self._matrices, groups, strict=True) if len(pair[1]))


class NearlyIslands(KernelMatrix):
    """For islands that are far enough apart for float32, though not for float64."""

    def __init__(self, exact: RbfMatrix, islands: IslandMatrix) -> None:
        self._exact, self._rough = exact, islands.rough()

    def square(self, rows: Array) -> Array:
        return self._exact.square(rows)

    def times(self, rows: Array, columns: Array, weights: Array) -> Array:
        return self._exact.times(rows, columns, weights)

    def rough(self) -> KernelMatrix:
        return self._rough


def island_sums(X: Array, vectors: Array, gamma: float, coef: Array) -> Array | None:
    """K(X, vectors) @ coef, or None if they form no islands."""
    if (islands := find_islands(gamma, APART, X, vectors)) is None:
        return None
    sums = np.zeros((len(X), coef.shape[1]))
    for members in _members(islands, islands.max() + 1):
        rows, some = members[members < len(X)], members[members >= len(X)] - len(X)
        if len(rows) and len(some):
            matrix = RbfMatrix(vectors[some], gamma)
            sums[rows] = matrix.new_times(X[rows], coef[some]) + coef[some].sum(axis=0)
    return sums
