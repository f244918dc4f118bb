"""Ridge regression with the RBF kernel: exact, or on some of the rows as centres."""

import numpy as np
from scipy.linalg import blas, lapack

from .arrays import Array, blocks, cached_blocks
from .compiled.ridge import scaled_exp

_LEADING_CENTRES = 256
_LOST = "The penalty is lost in the rounding of the kernel matrix; give larger penalties."


def _left_factor(X: Array) -> Array:
    return np.column_stack([X, np.einsum("ij,ij->i", X, X), np.ones(len(X))])


def _right_factor(X: Array) -> Array:
    return np.column_stack([2 * X, np.full(len(X), -1.0), -np.einsum("ij,ij->i", X, X)])


def negative_distances(X: Array) -> Array:
    """-|x - z|^2 for each pair of rows, as one product. X should be centred, to keep its digits."""
    return _left_factor(X) @ _right_factor(X).T


def _rbf(left: Array, right: Array, gamma: float) -> Array:
    exponents = left @ right.T
    return scaled_exp(exponents, gamma, exponents)


def _upper_kernel(X: Array, gamma: float) -> Array:
    """The kernel matrix of X, of which only the upper triangle is sure to be filled."""
    left, right = _left_factor(X), _right_factor(X)
    kernel = np.zeros((len(X), len(X)))
    for rows in blocks(len(X), 128):
        kernel[rows, rows.start :] = _rbf(left[rows], right[rows.start :], gamma)
    return kernel


def _solve_semidefinite(upper: Array, B: Array, scale: Array) -> Array:
    """A^-1 B from the upper triangle of A, whose diagonal is raised by the rounding of `scale`."""
    for rounding in np.finfo(float).eps * 16.0 ** np.arange(1, 8):
        raised = upper.copy()
        raised.flat[:: len(upper) + 1] += rounding * scale
        factor, failed = lapack.dpotrf(raised.T, lower=True, clean=False, overwrite_a=True)
        if not failed:
            return lapack.dpotrs(factor, B, lower=True)[0]
    raise ValueError(_LOST)


def exact_weights(X: Array, targets: Array, gamma: float, penalty: float) -> Array:
    """(K + penalty I)^-1 T, for T' of shape (n_outputs, n_samples)."""
    kernel = _upper_kernel(X, gamma)
    kernel.flat[:: len(X) + 1] += penalty
    factor, failed = lapack.dpotrf(kernel.T, lower=True, clean=False, overwrite_a=True)
    if failed:
        raise ValueError(_LOST)
    return lapack.dpotrs(factor, targets.T, lower=True)[0]


def nystrom_fit(
    X: Array, targets: Array, centres: Array, gamma: float, penalty: float, *, origin: Array
) -> tuple[Array, Array]:
    """The centres that count, and their weights (K'K + penalty C)^-1 K'T, by blocks of rows.

    K is the kernel between X less `origin` and the centres, and C that among the centres. A
    centre that the others span to rounding, such as a repeated one, is dropped.

    The columns of K are so alike that K'K would round their differences away. So, with C = LL',
    the leading columns K1 become F = K1 L11'^-1, and the others K2 - F L21'. It is the same
    model, and its penalty matrix has the blocks I and C22 - L21 L21'.
    """
    factor, order, size, _ = lapack.dpstrf(
        _upper_kernel(centres, gamma).T, lower=True, overwrite_a=True
    )
    centres = centres[order[:size] - 1]
    lead = min(size, _LEADING_CENTRES)
    L11, L21 = np.asfortranarray(factor[:lead, :lead]), np.asfortranarray(factor[lead:size, :lead])

    gram, cross = np.zeros((size, size)), np.zeros((size, len(targets)))
    left = _left_factor(centres)
    for rows in blocks(len(X), 768):
        K = _rbf(left, _right_factor(X[rows] - origin), gamma).T
        F = blas.dtrsm(1.0, L11, K[:, :lead], side=1, lower=True, trans_a=True, overwrite_b=True)
        if size > lead:
            blas.dgemm(-1.0, F, L21, beta=1.0, c=K[:, lead:], trans_b=True, overwrite_c=True)
        blas.dsyrk(1.0, K, beta=1.0, c=gram.T, trans=True, lower=True, overwrite_c=True)
        cross += K.T @ targets[:, rows].T

    gram[:lead, :lead] += penalty * np.eye(lead)
    gram[lead:, lead:] += penalty * (_upper_kernel(centres[lead:], gamma) - L21 @ L21.T)
    weights = _solve_semidefinite(gram, cross, gram.diagonal() + penalty)
    weights[:lead] = blas.dtrsm(
        1.0, L11, weights[:lead] - L21.T @ weights[lead:], lower=True, trans_a=True
    )
    return centres, weights


def kernel_outputs(
    X: Array, centres: Array, weights: Array, gamma: float, *, origin: Array
) -> Array:
    """K @ weights, where K is the kernel between X less `origin` and the centres."""
    right = _right_factor(centres)
    outputs = np.empty((len(X), weights.shape[1]))
    for rows in cached_blocks(len(X), len(centres), at_least=min(max(X.shape[1], 32), 512)):
        outputs[rows] = _rbf(_left_factor(X[rows] - origin), right, gamma) @ weights
    return outputs
