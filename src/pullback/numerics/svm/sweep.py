"""An SVM's predictions under each setting of the paper's grid, in steps of a factor of 4."""

import warnings
from collections.abc import Iterator

import numpy as np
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
    """`problem` is SVC or SVR. A setting's `stopped` is 1 if its fit ran out of iterations."""
    distances, norms = squared_distances(X), np.vecdot(X, X)
    for g in EXPONENTS:
        kernel = _kernel(distances.copy(), g)
        fits, stopped = zip(
            *(_fit(problem, kernel, y, 2.0**c, epsilon) for c in EXPONENTS), strict=True
        )
        # The fits of one gamma share the test rows' kernel, which is most of the work.
        coef = np.zeros((len(X), len(fits), fits[0].coef.shape[1]))
        for at, fit in enumerate(fits):
            coef[fit.support, at] = fit.coef
        predictions = np.empty((len(fits), len(X_test)), dtype=y.dtype)
        for rows in blocks(len(X_test), 4096):
            sums = np.concatenate(
                [
                    np.tensordot(_kernel(_distances(X_test[rows][part], X, norms), g), coef, 1)
                    for part in blocks(len(X_test[rows]), 128)
                ]
            )
            predictions[:, rows] = [fit.decide(sums[:, at]) for at, fit in enumerate(fits)]
        for c, cut, predicted in zip(EXPONENTS, stopped, predictions, strict=True):
            yield {"log2_C": c, "log2_gamma": g, "stopped": int(cut)}, predicted


def _distances(rows: Array, X: Array, norms: Array) -> Array:
    distances = (-2.0 * rows) @ X.T
    distances += norms
    distances += np.vecdot(rows, rows)[:, None]
    return distances


def _kernel(distances: Array, g: int) -> Array:
    """In place."""
    distances *= -(2.0**g)
    return np.exp(distances.clip(_UNDERFLOW, 0.0, out=distances), out=distances)


def _fit(
    problem: type, kernel: Array, y: Array, C: float, epsilon: float
) -> tuple[Expansion, bool]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ConvergenceWarning)
        fit = solve(problem, kernel, y, C=C, epsilon=epsilon, max_iter=MAX_ITERATIONS)
    return fit, any(warning.category is ConvergenceWarning for warning in caught)
