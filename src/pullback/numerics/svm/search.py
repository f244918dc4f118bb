"""The choice of C and gamma, both powers of two, and of an SVR's epsilon, by validation."""

from itertools import product

import numpy as np
from sklearn.svm import SVC

from ..arrays import Array
from .validation import Exponents, Validator, validator_for

_PAPER = range(-15, 16)
GRIDS = {
    "coarse-to-fine": (range(-3, 16, 3), range(-15, 4, 3)),
    "full": (_PAPER, _PAPER),
    "small": (range(-1, 9, 3), range(-11, 2, 4)),
}
FOLDS, FOLDS_TO_ROWS = 5, 1100
MAX_ITERATIONS = 20_000
CLIMB_ABOVE_ROWS, CLIMB_ROWS, CLIMB_FITS = 25_000, 10_000, 20
# A small sample leaves its pick far out on a ridge of constant C gamma. The first two go along it.
CLIMB_MOVES = ((-2, 2), (-4, 4), (-2, 0), (2, 0), (0, 1), (0, -1))
EPSILON_SHARE = 0.2  # of the targets' standard deviation, where epsilon is searched for
EPSILON_FACTORS = (1, 1 / 4, 1 / 2, 2, 4)  # a tie goes to the earlier


def validation_sets(y: Array, *, stratified: bool) -> list[Array]:
    """Return masks of the shuffled rows to hold out: five folds, or a quarter if there are many."""
    order = np.argsort(y, kind="stable") if stratified else np.arange(len(y))
    turn = np.empty(len(y), dtype=int)
    turn[order] = np.arange(len(y))  # dealing rows out in turn copes with classes of any size
    if len(y) > FOLDS_TO_ROWS:
        return [turn % 4 == 0]
    return [turn % FOLDS == fold for fold in range(min(FOLDS, len(y)))]


def pick(errors: dict[Exponents, float]) -> Exponents:
    """Pick the smallest C, then the smallest gamma, within 1% of the least error."""
    limit = 1.01 * min(errors.values())
    return min(pair for pair, error in errors.items() if error <= limit)


def make_validator(
    problem: type, X: Array, y: Array, *, blocked: bool, epsilon: float, max_steps: int
) -> Validator:
    """Set up the validation of `problem`, which is SVC or SVR, on the shuffled rows X, y."""
    if len(y) < 2:
        raise ValueError("The search needs a row to train on and one to validate; got 1 sample.")
    held_out = validation_sets(y, stratified=problem is SVC)
    return validator_for(X, blocked=blocked)(problem, X, y, held_out, max_steps, epsilon)


def search(validator: Validator, grid: str) -> Exponents:
    """Try every pair of `grid`, and for "coarse-to-fine" the neighbours of the best. Pick one."""
    errors = validator.errors(product(*GRIDS[grid]))
    if grid == "coarse-to-fine":
        around = ([e for e in (at - 1, at, at + 1) if e in _PAPER] for at in pick(errors))
        errors |= validator.errors((c, g) for c, g in product(*around) if (c, g) not in errors)
    return pick(errors)


def climb_from(start: Exponents, validator: Validator) -> Exponents:
    """Move from `start` to a better neighbour for as long as one lowers the error by over 1%."""
    errors, here = validator.errors([start]), start
    while len(errors) < CLIMB_FITS:
        steps = [(here[0] + c, here[1] + g) for c, g in CLIMB_MOVES]
        new = [(c, g) for c, g in steps if c in _PAPER and g in _PAPER and (c, g) not in errors]
        errors |= validator.errors(new[: CLIMB_FITS - len(errors)])
        best = min((step for step in steps if step in errors), key=errors.__getitem__)
        if not errors[best] < 0.99 * errors[here]:
            break
        here = best
    return pick(errors)


def search_epsilon(pair: Exponents, validator: Validator) -> float:
    """Try multiples of the validator's epsilon at `pair`, and return the one of least error."""
    start, errors = validator.epsilon, {}
    for factor in EPSILON_FACTORS:
        validator.epsilon = factor * start
        errors[validator.epsilon] = validator.errors([pair])[pair]
    validator.epsilon = start
    return min(errors, key=errors.__getitem__)
