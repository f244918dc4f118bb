"""Ridge regression with an unpenalised intercept, on features that come in blocks of rows."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas

from .arrays import Array
from .solve import gram_solver

# The features (n_features, n_rows) and the targets (n_outputs, n_rows) of each block.
Blocks = Iterable[tuple[Array, Array]]


class Moments(NamedTuple):
    """F'F and F'T for features F less their means. Only the upper triangle of F'F is filled."""

    gram: Array
    cross: Array
    means: Array


class RidgeFit(NamedTuple):
    """The model F @ coef + intercept, with the means of F and the sum of its variances."""

    coef: Array
    intercept: Array
    means: Array
    variance: float


def centred_moments(blocks: Blocks) -> Moments:
    """Sum the moments in one pass, leaving the blocks unchanged. The targets must be centred."""
    n_rows = 0
    for features, targets in blocks:
        if n_rows == 0:
            # Sums about a point near the mean lose no digits when they are centred afterwards.
            origin = features.mean(axis=1)
            gram = np.zeros((len(origin), len(origin)), order="F")
            products = np.zeros((len(targets) + 1, len(origin)))
        shifted = features - origin[:, None]
        blas.dsyrk(1.0, shifted.T, beta=1.0, c=gram, trans=True, lower=True, overwrite_c=True)
        products += np.vstack([targets, np.ones(targets.shape[1])]) @ shifted.T
        n_rows += targets.shape[1]
    offset = products[-1] / n_rows
    blas.dsyr(-n_rows, offset, a=gram, lower=True, overwrite_a=True)
    return Moments(gram.T, products[:-1].T, origin + offset)


def fit_ridge(blocks: Blocks, shape: tuple[int, int], penalty: float) -> RidgeFit:
    """Fit centred targets, given the (n_features, n_rows) of all the blocks together."""
    n_features, n_rows = shape
    if n_rows < n_features:  # the equal F'(FF' + penalty I)^-1 T is the smaller system
        features, targets = (np.hstack(parts) for parts in zip(*blocks, strict=True))
        means = features.mean(axis=1)
        features -= means[:, None]
        gram = features.T @ features
        variance = gram.trace() / n_rows
        coef = features @ gram_solver(gram, 1 / penalty)(targets.T)
    else:
        gram, cross, means = centred_moments(blocks)
        variance = gram.trace() / n_rows
        coef = gram_solver(gram + np.triu(gram, 1).T, 1 / penalty)(cross)
    return RidgeFit(coef, -means @ coef, means, variance)
