"""The RBF kernel for inputs that are all flags, such as one-hot categories.

A squared distance is then a multiple of the number of flags that differ. Counting those takes one
step for 64 inputs, and the few values that K can take are looked up, exact to float64.
"""

import math
from typing import Self

import numpy as np

from ..arrays import Array, blocks, cached_blocks
from ..compiled.rbf import add_bit_sums, look_up_bits
from .matrix import BLOCK_COLUMNS, KernelMatrix


class BitMatrix(KernelMatrix):
    """Computes K - 1 by counting the flags in which two points differ."""

    def __init__(self, words: Array, table: Array) -> None:
        """`words` has a column of bits for each point, and `table[k]` is K - 1 if k differ."""
        self._words, self._table = words, table

    @classmethod
    def of(cls, gamma: float, *parts: Array) -> Self | None:
        """Build the matrix for the rows of all `parts` in turn, or return None if it can't.

        Each column must take at most two values, equally far apart in every column.
        """
        first, second, words = parts[0][0], parts[0][0].copy(), []
        for X in parts:
            for rows in cached_blocks(*X.shape):
                flags = X[rows] != first
                unseen = np.flatnonzero(second == first)
                second[unseen] = X[rows][flags[:, unseen].argmax(axis=0), unseen]
                if (flags & (X[rows] != second)).any():
                    return None
                words.append(np.packbits(flags, axis=1))
        with np.errstate(over="ignore"):
            steps = np.unique(np.abs(second - first)[second != first])
            if len(steps) != 1:
                return None
            exponents = -gamma * steps**2 * np.arange(1, len(first) + 1)
        table = np.array([0, *map(math.expm1, exponents)])  # NumPy's last digit depends on the CPU
        packed = np.pad(np.vstack(words), [(0, 0), (0, -words[0].shape[1] % 16)])
        return cls(np.ascontiguousarray(packed).view(np.uint64).T.copy(), table)

    def square(self, rows: Array) -> Array:
        words = self._words.take(rows, axis=1)
        return self._values(words, words)

    def times(self, rows: Array, columns: Array, weights: Array) -> Array:
        """Compute (K - 1)[rows, columns] @ weights, where `weights` may have several columns."""
        sums = np.zeros((len(rows), *weights.shape[1:]))
        if len(self._words) == 2 and weights.ndim == 1:  # few enough bits to stay in registers
            partners = self._words.take(columns, axis=1)
            for part in blocks(len(rows), BLOCK_COLUMNS):
                points = self._words.take(rows[part], axis=1)
                add_bit_sums(points, partners, self._table, weights, sums[part])
            return sums
        for some in blocks(len(columns), BLOCK_COLUMNS):
            partners = self._words.take(columns[some], axis=1)
            for part in cached_blocks(len(rows), 2 * partners.shape[1]):
                points = self._words.take(rows[part], axis=1)
                sums[part] += self._values(points, partners) @ weights[some]
        return sums

    def _values(self, points: Array, partners: Array) -> Array:
        values = np.empty((points.shape[1], partners.shape[1]))
        look_up_bits(points, partners, self._table, values)
        return values
