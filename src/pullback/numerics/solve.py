"""Ridge regression, A = (I/C + X'X)^-1 X'Z, by whichever form is cheapest."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import sparse
from scipy.linalg import lapack, pinvh
from scipy.sparse.linalg import LinearOperator, lsqr

from .arrays import Array, Matrix, blocks

# Above this side, the dense Gram matrix of a sparse X would dwarf X itself.
LARGEST_SPARSE_GRAM = 4096


def gram_solver(gram: Array, C: float) -> Callable[[Array], Array]:
    """Factor I/C + gram, and return the function that solves with it. Overwrites `gram`."""
    gram.flat[:: len(gram) + 1] += 1.0 / C
    if np.isfinite(C):
        factor, failed = lapack.dpotrf(gram.T, lower=True, clean=False)
        if not failed:
            return lambda B: lapack.dpotrs(factor, B, lower=True)[0]
    # There is no penalty, or it was lost in rounding: take the solution of least norm.
    return partial(np.matmul, pinvh(gram))


def require_finite(summary: Array) -> None:
    """Check X through sums of its squares, which cost no extra pass over it."""
    if not np.isfinite(summary).all():
        raise ValueError("Input X contains NaN, infinity or a value too large to square.")


class RidgeSolver:
    """Solves ridge regressions for one X and any number of targets, factoring X once.

    With `centred`, they are the solutions for X less its column means, which leaves the
    intercept unpenalised. A sparse X stays sparse.
    """

    def __init__(self, X: Matrix, C: float, *, centred: bool = False) -> None:
        self._C = C
        self._factored: Callable[[Array], Array] | None = None
        self._shift: Array | None = None  # the part of the centring that is applied implicitly
        self._removed: Array | float = 0.0  # the part already subtracted from X
        if centred:
            means = np.asarray(X.mean(axis=0)).ravel()
            require_finite(means)
            if sparse.issparse(X):
                self._shift = means
            else:
                X, self._removed = X - means, means
        self._X = X

    def solve(self, Z: Array) -> tuple[Array, Array]:
        """Return A and the column means of Z - XA, given Z' of shape (n_outputs, n_samples)."""
        X = self._X
        with np.errstate(over="ignore", invalid="ignore"):  # require_finite reports these
            if sparse.issparse(X) and min(X.shape) > LARGEST_SPARSE_GRAM:
                A, means = self._iterate(Z)
            elif X.shape[1] > X.shape[0]:
                A, means = self._dual(Z)
            else:
                A, means = self._primal(Z)
        return A, Z.sum(axis=1) / X.shape[0] - (means + self._removed) @ A

    def _primal(self, Z: Array) -> tuple[Array, Array]:
        n_samples = Z.shape[1]
        gram, cross, sums = _moments(self._X, Z, with_gram=self._factored is None)
        if self._factored is None:
            require_finite(gram.diagonal())
            if self._shift is not None:
                gram -= n_samples * np.outer(self._shift, self._shift)
            self._factored = gram_solver(gram, self._C)
        if self._shift is not None:
            cross -= np.outer(Z.sum(axis=1), self._shift)
        return self._factored(cross.T), sums / n_samples

    def _dual(self, Z: Array) -> tuple[Array, Array]:
        """Compute the same A as X'(I/C + XX')^-1 Z, which is an N x N system."""
        X = self._X
        if self._factored is None:
            kernel = _dense(X @ X.T)
            require_finite(kernel.diagonal())
            if self._shift is not None:
                kernel -= kernel.mean(axis=0)
                kernel -= kernel.mean(axis=1, keepdims=True)
            self._factored = gram_solver(kernel, self._C)
        dual = self._factored(Z.T).T
        _, A, sums = _moments(X, dual, with_gram=False)
        if self._shift is not None:
            A -= np.outer(dual.sum(axis=1), self._shift)
        return A.T, sums / X.shape[0]

    def _iterate(self, Z: Array) -> tuple[Array, Array]:
        X = self._X
        require_finite(X.data @ X.data)
        shift = np.zeros(X.shape[1]) if self._shift is None else self._shift
        shifted = LinearOperator(
            X.shape, lambda a: X @ a - shift @ a, lambda z: X.T @ z - shift * z.sum(), dtype=float
        )
        A = [lsqr(shifted, z, damp=self._C**-0.5, atol=1e-14, btol=1e-14, conlim=0)[0] for z in Z]
        return np.transpose(A), np.asarray(X.mean(axis=0)).ravel()


def _dense(product: Matrix) -> Array:
    return product.toarray() if sparse.issparse(product) else product


def _moments(X: Matrix, Z: Array, *, with_gram: bool) -> tuple[Array, Array, Array]:
    """Compute X'X (if asked for), Z'X and the column sums of X, in one pass over X."""
    n_samples, n_features = X.shape
    weights = np.empty((len(Z) + 1, n_samples))
    weights[:-1] = Z
    weights[-1] = 1.0
    if sparse.issparse(X):
        gram = _dense(X.T @ X) if with_gram else np.empty(0)
        products = weights @ X
    else:
        gram = np.zeros((n_features, n_features) if with_gram else 0)
        products = np.zeros((len(weights), n_features))
        # Each block is read twice while it is in cache; a wide one must outweigh its d x d sum.
        for rows in blocks(n_samples, max(2**16 // n_features, 8 * n_features)):
            block = X[rows]
            if with_gram:
                gram += block.T @ block
            products += weights[:, rows] @ block
    return gram, products[:-1], products[-1]
