"""Exact leave-one-out errors of ridge regression, for a whole path of penalties at once.

Leaving row i out turns its residual r_i into r_i / (1 - h_i), where h_i is its leverage. Both
come from (G + penalty I)^-1, for a Gram or kernel matrix G that is reduced only once.
"""

import numpy as np
from scipy.linalg import blas, lapack

from .arrays import Array, blocks
from .compiled.ridge import inverse_forms

_BLOCK_ROWS = 512


class PenaltyPath:
    """(G + penalty I)^-1 for each penalty. Reads the upper triangle of G, and overwrites it.

    G = QSQ' with S tridiagonal is the first half of an eigendecomposition, and is enough:
    S + penalty I = LDL' then costs next to nothing. `usable` is False for a penalty so small
    beside G that rounding leaves the sum indefinite.
    """

    def __init__(self, gram: Array, penalties: Array) -> None:
        size = len(gram)
        if size == 1:  # SciPy's wrappers refuse an empty subdiagonal
            self.Q, diagonal, below = np.ones((1, 1)), gram[0], np.empty(0)
        else:
            options = {"lwork": 64 * size, "overwrite_a": True}
            reflectors, diagonal, below, scales, _ = lapack.dsytrd(gram.T, lower=True, **options)
            self.Q = lapack.dorghr(reflectors, scales, **options)[0]
        self._pivots = diagonal + penalties[:, None]
        self._multipliers = np.zeros_like(self._pivots)
        if size > 1:
            for pivots, multipliers in zip(self._pivots, self._multipliers, strict=True):
                pivots[:], multipliers[1:], _ = lapack.dpttrf(pivots, below)
        self.usable = (self._pivots > 0).all(axis=1)
        self._pivots[~self.usable], self._multipliers[~self.usable] = 1.0, 0.0

    def solve(self, B: Array) -> Array:
        """B (G + penalty I)^-1, of shape (n_penalties, *B.shape)."""
        rotated = B @ self.Q
        if len(self.Q) == 1:
            return rotated / self._pivots[:, None]
        solved = [
            lapack.dpttrs(pivots, multipliers[1:], rotated.T)[0].T
            for pivots, multipliers in zip(self._pivots, self._multipliers, strict=True)
        ]
        return (np.vstack(solved) @ self.Q.T).reshape(-1, *B.shape)

    def forms(self, columns: Array) -> Array:
        """x'(G + penalty I)^-1 x for each column x, of shape (n_penalties, n_columns)."""
        return inverse_forms(self.Q.T @ columns, self._multipliers, self._pivots)

    def diagonals(self) -> Array:
        """The diagonal of each (G + penalty I)^-1, of shape (n_penalties, len(G))."""
        return inverse_forms(np.ascontiguousarray(self.Q.T), self._multipliers, self._pivots)


def leave_one_out_errors(
    features: Array,
    targets: Array,
    penalties: Array,
    *,
    kernel: bool = False,
    give_up_above: float = np.inf,
) -> Array:
    """The sum of the squared leave-one-out residuals, for each penalty.

    Parameters
    ----------
    features : ndarray of shape (n_features, n_samples)
        Overwritten. The model is ridge regression on these, with an unpenalised intercept.
    targets : ndarray of shape (n_outputs, n_samples)
    penalties : ndarray of shape (n_penalties,)
    kernel : bool
        Whether `features` is a kernel matrix. The model is then kernel ridge regression with no
        intercept, on the targets less their mean over all the rows.
    give_up_above : float
        Once every error is known to exceed this, lower bounds that do may be returned instead.

    Returns
    -------
    ndarray of shape (n_penalties,)
        Infinite where there is no such error: for one row, or a penalty that is lost in rounding.
    """
    n_features, n_samples = features.shape
    if n_samples == 1:
        return np.full(len(penalties), np.inf)
    targets = targets - targets.mean(axis=1, keepdims=True)
    if kernel:
        return _dual_errors(features, targets, penalties, 0.0)
    features -= features.mean(axis=1, keepdims=True)
    if n_samples > n_features + 1:
        return _primal_errors(features, targets, penalties, give_up_above)
    # The intercept takes the constant vector's share out of the inverse. Its eigenvalue is 0 after
    # centring, so that share would dwarf the rest: first raise it to the mean eigenvalue.
    gram = features.T @ features
    raised = gram.trace() / n_samples
    gram += raised / n_samples
    return _dual_errors(gram, targets, penalties, 1 / (n_samples * (raised + penalties[:, None])))


def _primal_errors(features: Array, targets: Array, penalties: Array, limit: float) -> Array:
    n_features, n_samples = features.shape
    path = PenaltyPath(blas.dsyrk(1.0, features.T, trans=True, lower=True).T, penalties)
    weights = path.solve(targets @ features.T)
    fitted = weights.reshape(-1, n_features) @ features
    residuals = fitted.reshape(-1, *targets.shape) - targets
    squares = np.einsum("pos,pos->ps", residuals, residuals)
    squares[~path.usable] = np.inf
    # Leaving a row out only enlarges its residual, so the sums are lower bounds all along.
    for rows in blocks(n_samples, _BLOCK_ROWS):
        if squares.sum(axis=1).min() > limit:
            break
        leverages = 1 / n_samples + path.forms(features[:, rows])
        squares[:, rows] = _divided(squares[:, rows], 1 - leverages)
    return squares.sum(axis=1)


def _dual_errors(gram: Array, targets: Array, penalties: Array, share: Array | float) -> Array:
    """With A = (G + penalty I)^-1 less the intercept's share, the residuals are (AT)_i / A_ii."""
    path = PenaltyPath(gram, penalties)
    weights = path.solve(targets)
    squares = np.einsum("pos,pos->ps", weights, weights)
    squares[~path.usable] = np.inf
    return _divided(squares, path.diagonals() - share).sum(axis=1)


def _divided(squares: Array, divisors: Array) -> Array:
    """squares / divisors^2, and infinity where rounding has left a divisor at or under 0."""
    return np.divide(squares, divisors**2, out=np.full(squares.shape, np.inf), where=divisors > 0)
