"""LIBSVM through scikit-learn, and the whole kernel matrices that it can be given."""

from typing import Any

import numpy as np
from sklearn import config_context
from sklearn.svm import SVC

from ..arrays import Array, cached_blocks
from .expansion import Expansion

TOLERANCE, EPSILON = 1e-3, 0.1  # LIBSVM's defaults


def squared_distances(X: Array) -> Array:
    """Compute the squared distance between each two rows."""
    distances = X @ X.T
    norms = distances.diagonal().copy()
    for rows in cached_blocks(len(X), len(X)):
        block = distances[rows]
        block *= -2.0
        block += norms
        block += norms[rows, None]
    return distances


def rbf_kernel(X: Array, gamma: float) -> Array:
    """Compute the whole kernel matrix of the rows X."""
    kernel = squared_distances(X)
    for rows in cached_blocks(len(X), len(X)):
        block = kernel[rows]
        block *= -gamma
        np.exp(block, out=block)
    return kernel


def solve(
    solver: type,
    X: Array,
    y: Array,
    kernel: str = "precomputed",
    *,
    epsilon: float = EPSILON,
    **options: Any,
) -> Expansion:
    """Run LIBSVM through `solver`, SVC or SVR. X is the kernel matrix unless `kernel` names one.

    SVC has no use for `epsilon`.
    """
    if solver is SVC and (y == y[0]).all():  # LIBSVM refuses one class; it wins unopposed
        return Expansion(np.empty(0, dtype=int), np.empty((0, 0)), np.empty(0), y[:1])
    if solver is not SVC:
        options["epsilon"] = epsilon
    with config_context(assume_finite=True, skip_parameter_validation=True):
        model = solver(kernel=kernel, cache_size=1000, **options).fit(X, y)
    if solver is not SVC:
        return Expansion(model.support_, model.dual_coef_.T, model.intercept_, None)
    if len(model.classes_) == 2:  # scikit-learn turns the sign round for two classes
        return Expansion(model.support_, -model.dual_coef_.T, -model.intercept_, model.classes_)
    codes = np.repeat(np.arange(len(model.classes_)), model.n_support_)
    return Expansion.from_dual_coef(
        model.support_, codes, model.dual_coef_, model.intercept_, model.classes_
    )
