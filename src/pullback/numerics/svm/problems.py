"""C-SVC and epsilon-SVR, each put as the dual problem that `solver` solves."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .bits import BitMatrix
from .expansion import Expansion
from .factors import FactoredMatrix, Patterns
from .libsvm import EPSILON, TOLERANCE
from .matrix import KernelMatrix, RbfMatrix
from .residuals import Residuals
from .solver import Dual, solve_dual

MOST_STEPS = 10**9


class Solved(NamedTuple):
    expansion: Expansion
    n_steps: Array  # for each pair of classes
    gap: float  # the widest that is left


def kernel_matrix(X: Array, gamma: float) -> KernelMatrix:
    if bits := BitMatrix.of(gamma, X):
        return bits
    patterns = Patterns.of(gamma, X)
    return FactoredMatrix(X, gamma, patterns) if patterns else RbfMatrix(X, gamma)


def solve_svc(
    matrix: KernelMatrix, y: Array, C: float, tol: float = TOLERANCE, max_steps: int = MOST_STEPS
) -> Solved:
    """One class against another. t is +1 or -1, and beta = t alpha lies between 0 and t C."""
    classes, codes = np.unique(y, return_inverse=True)
    rough, solutions, supports = matrix.rough(), [], np.zeros(len(y), dtype=bool)
    for first, second in combinations(range(len(classes)), 2):
        rows = np.flatnonzero((codes == first) | (codes == second))
        t = np.where(codes[rows] == first, 1.0, -1.0)
        dual = Dual(np.minimum(t * C, 0), np.maximum(t * C, 0), epsilon=0.0)
        solution = solve_dual(Residuals(matrix, rough, rows, t), dual, tol, max_steps)
        supports[rows] |= solution.beta != 0
        solutions.append((rows, solution))
    support = np.flatnonzero(supports)
    support = support[np.argsort(codes[support], kind="stable")]  # class by class, as in LIBSVM
    coef = np.zeros((len(support), len(solutions)))
    for pair, (rows, solution) in enumerate(solutions):
        beta = np.zeros(len(y))
        beta[rows] = solution.beta
        coef[:, pair] = beta[support]
    return Solved(
        Expansion(support, coef, np.array([each.intercept for _, each in solutions]), classes),
        np.array([each.n_steps for _, each in solutions], dtype=int),
        max((each.gap for _, each in solutions), default=0.0),
    )


def solve_svr(
    matrix: KernelMatrix,
    y: Array,
    C: float,
    tol: float = TOLERANCE,
    max_steps: int = MOST_STEPS,
    epsilon: float = EPSILON,
) -> Solved:
    """t is the target, and beta = alpha - alpha* lies between -C and C."""
    bound = np.full(len(y), float(C))
    state = Residuals(matrix, matrix.rough(), np.arange(len(y)), y)
    beta, intercept, n_steps, gap = solve_dual(
        state, Dual(-bound, bound, float(epsilon)), tol, max_steps
    )
    support = np.flatnonzero(beta)
    expansion = Expansion(support, beta[support, None], np.array([intercept]), None)
    return Solved(expansion, np.array([n_steps]), gap)
