"""The choice of an SVM's C and gamma, both powers of two, by validation."""

import warnings
from collections.abc import Iterable
from itertools import product

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.svm import SVC

from pullback.numerics.arrays import Array

from .svm_kernel import solve, squared_distances

Exponents = tuple[int, int]  # of C and of gamma

_PAPER = range(-15, 16)
GRIDS = {
    "coarse-to-fine": (range(-3, 16, 3), range(-15, 4, 3)),
    "full": (_PAPER, _PAPER),
    "small": (range(-1, 9, 3), range(-11, 2, 4)),
}
FOLDS, FOLDS_TO_ROWS = 5, 1100
MAX_ITERATIONS = 20_000


def validation_sets(y: Array, *, stratified: bool) -> list[Array]:
    """Masks of the rows to hold out, for shuffled rows: five folds, or a quarter if many."""
    order = np.argsort(y, kind="stable") if stratified else np.arange(len(y))
    turn = np.empty(len(y), dtype=int)
    turn[order] = np.arange(len(y))  # dealing rows out in turn copes with classes of any size
    if len(y) > FOLDS_TO_ROWS:
        return [turn % 4 == 0]
    return [turn % FOLDS == fold for fold in range(min(FOLDS, len(y)))]


def pick(errors: dict[Exponents, float]) -> Exponents:
    """The smallest C, then the smallest gamma, within 1% of the least error."""
    limit = 1.01 * min(errors.values())
    return min(pair for pair, error in errors.items() if error <= limit)


class _Validator:
    """Validation errors, as error rate or RMSE, from distances that are computed once."""

    def __init__(self, solver: type, X: Array, y: Array) -> None:
        self._solver = solver
        distances = squared_distances(X)
        self._folds = [
            (distances[np.ix_(~held, ~held)], y[~held], distances[np.ix_(~held, held)], y[held])
            for held in validation_sets(y, stratified=solver is SVC)
        ]

    def errors(self, pairs: Iterable[Exponents]) -> dict[Exponents, float]:
        losses = dict.fromkeys(pairs, 0.0)
        for g in {g for _, g in losses}:
            for distances, y, held_distances, held_y in self._folds:
                kernel, held_kernel = (np.exp(-(2.0**g) * d) for d in (distances, held_distances))
                for c in (c for c, other in losses if other == g):
                    fit = solve(self._solver, kernel, y, C=2.0**c, max_iter=MAX_ITERATIONS)
                    guess = fit.decide(held_kernel[fit.support].T @ fit.coef)
                    misses = guess != held_y if self._solver is SVC else (guess - held_y) ** 2
                    losses[c, g] += misses.sum()
        n_held = sum(len(fold[3]) for fold in self._folds)
        power = 1.0 if self._solver is SVC else 0.5
        return {pair: (loss / n_held) ** power for pair, loss in losses.items()}


def search(solver: type, X: Array, y: Array, grid: str) -> tuple[float, float]:
    """C and gamma for the shuffled rows X, y."""
    if len(y) < 2:
        raise ValueError("The search needs a row to train on and one to validate; got 1 sample.")
    validator = _Validator(solver, X, y)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # search fits are cut short by design
        errors = validator.errors(product(*GRIDS[grid]))
        if grid == "coarse-to-fine":
            around = ([e for e in (at - 1, at, at + 1) if e in _PAPER] for at in pick(errors))
            errors |= validator.errors((c, g) for c, g in product(*around) if (c, g) not in errors)
    c, g = pick(errors)
    return 2.0**c, 2.0**g
