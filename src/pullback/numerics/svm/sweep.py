"""An SVM's predictions under each setting of the paper's grid, in steps of a factor of 4."""

import warnings
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse import issparse
from sklearn.exceptions import ConvergenceWarning

from ..arrays import Array, blocks
from .expansion import Expansion
from .libsvm import solve, squared_distances

EXPONENTS = range(-15, 16, 2)
MAX_ITERATIONS = 100_000
_UNDERFLOW = -300.0  # exp() and products are many times slower on numbers too small to matter


def sweep_grid(
    problem: type, X: Array, y: Array, X_test: Array, epsilon: float
) -> Iterator[tuple[dict[str, int], Array]]:
    """Yield each setting with its predictions for `X_test`. `problem` is SVC or SVR.

    A setting's `stopped` is 1 if its fit ran out of iterations.
    """
    distances = squared_distances(X)
    for g in EXPONENTS:
        kernel = _kernel(distances.copy(), g)
        fits, stopped = zip(
            *(_fit(problem, kernel, y, 2.0**c, epsilon) for c in EXPONENTS), strict=True
        )
        if issparse(fits[0].coef):  # too many pairs of classes to hold them all at once
            predictions = np.array([fit.predict(X_test, X[fit.support], 2.0**g) for fit in fits])
        else:
            predictions = _predict_together(fits, X, X_test, g).astype(y.dtype)
        for c, cut, predicted in zip(EXPONENTS, stopped, predictions, strict=True):
            yield {"log2_C": c, "log2_gamma": g, "stopped": int(cut)}, predicted


def _predict_together(fits: Sequence[Expansion], X: Array, X_test: Array, g: int) -> Array:
    """Predict with all the fits of one gamma, so that the test rows' kernel is computed once."""
    coef = np.zeros((len(X), len(fits), fits[0].coef.shape[1]))
    for at, fit in enumerate(fits):
        coef[fit.support, at] = fit.coef
    norms, predictions = np.vecdot(X, X), []
    for rows in blocks(len(X_test), 4096):
        new = X_test[rows]
        kernels = (_kernel(_distances(new[part], X, norms), g) for part in blocks(len(new), 128))
        sums = np.concatenate([np.tensordot(kernel, coef, 1) for kernel in kernels])
        predictions.append([fit.decide(sums[:, at]) for at, fit in enumerate(fits)])
    return np.hstack(predictions)


def _distances(rows: Array, X: Array, norms: Array) -> Array:
    distances = (-2.0 * rows) @ X.T
    distances += norms
    distances += np.vecdot(rows, rows)[:, None]
    return distances


def _kernel(distances: Array, g: int) -> Array:
    """Turn squared distances into kernel values, in place."""
    distances *= -(2.0**g)
    return np.exp(distances.clip(_UNDERFLOW, 0.0, out=distances), out=distances)


def _fit(
    problem: type, kernel: Array, y: Array, C: float, epsilon: float
) -> tuple[Expansion, bool]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ConvergenceWarning)
        fit = solve(problem, kernel, y, C=C, epsilon=epsilon, max_iter=MAX_ITERATIONS)
    return fit, any(warning.category is ConvergenceWarning for warning in caught)
