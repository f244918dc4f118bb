"""Array types, and the row blocks that keep work inside the CPU's cache."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
# A dense array or a scipy.sparse matrix.
Matrix: TypeAlias = Any

# 512 kB of float64: half of a typical L2 cache.
CACHED_VALUES = 2**16


def blocks(length: int, size: int) -> Iterator[slice]:
    """Yield consecutive slices of at most `size` that cover range(length)."""
    for start in range(0, length, size):
        yield slice(start, min(start + size, length))


def cached_blocks(length: int, width: int, *, at_least: int = 1) -> Iterator[slice]:
    """Split rows that are `width` values wide into blocks that fit the CPU's cache."""
    return blocks(length, max(at_least, CACHED_VALUES // max(width, 1)))


def with_ones(X: Array) -> Array:
    """Return [X 1], so that one product applies both the weights and the bias."""
    padded = np.empty((X.shape[0], X.shape[1] + 1))
    padded[:, :-1] = X
    padded[:, -1] = 1.0
    return padded


def transposed_with_ones(X: Array) -> Array:
    """Return [X 1]', stored so that each input is contiguous."""
    padded = np.empty((X.shape[1] + 1, X.shape[0]))
    padded[:-1] = X.T
    padded[-1] = 1.0
    return padded
