"""C-SVC and epsilon-SVR, each put as the dual problem that `solver` solves."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..compiled import rbf, smo
from ..compiled.jit import load_loops
from ..compiled.pairs import solve_pairs
from .bits import BitMatrix
from .expansion import FEW_CLASSES, Expansion
from .factors import FactoredMatrix, Patterns
from .libsvm import EPSILON, TOLERANCE
from .matrix import KernelMatrix, KernelSource, RbfMatrix
from .residuals import Residuals
from .solver import Dual, solve_dual

MOST_STEPS = 10**9


class Solved(NamedTuple):
    expansion: Expansion
    n_steps: Array  # for each pair of classes
    gap: float  # the widest that is left


def load_solver(n_classes: int) -> None:
    """Compile or load now the loops that a fit needs."""
    load_loops([rbf.__name__, smo.__name__])
    if n_classes > FEW_CLASSES:
        solve_pairs.load()


def kernel_matrix(X: Array, gamma: float) -> KernelMatrix:
    """Choose the quickest way to compute the kernel among the rows X."""
    matrix: KernelMatrix | None = BitMatrix.of(gamma, X)
    if matrix is None:
        patterns = Patterns.of(gamma, X)
        matrix = FactoredMatrix(X, gamma, patterns) if patterns else RbfMatrix(X, gamma)
    matrix.source = KernelSource(X, gamma)
    return matrix


class _Pairs:
    """The solutions so far, for every pair of classes."""

    def __init__(self, codes: Array, n_classes: int) -> None:
        self.codes = codes
        self.first, self.second = np.triu_indices(n_classes, 1)
        # LIBSVM's layout: a row of the data has a coefficient for each class but its own.
        self.dual_coef = np.zeros((n_classes - 1, len(codes)))
        self.intercepts = np.zeros(len(self.first))
        self.n_steps = np.zeros(len(self.first), dtype=np.int64)
        self.gaps = np.full(len(self.first), np.inf)

    def start_all(self, source: KernelSource, C: float, tol: float, max_steps: int) -> None:
        """Give every pair a brief run of plain SMO, which is enough to solve the small ones."""
        kernel = np.ascontiguousarray(source.points), source.gamma, source.stored
        order = np.argsort(self.codes, kind="stable")
        starts = np.r_[0, np.bincount(self.codes).cumsum()]
        for first in range(len(self.dual_coef)):
            at = np.searchsorted(self.first, first)
            results = self.dual_coef, self.intercepts[at:], self.n_steps[at:], self.gaps[at:]
            solve_pairs(*kernel, order, starts, first, float(C), float(tol), max_steps, *results)

    def finish(
        self,
        pair: int,
        exact: KernelMatrix,
        rough: KernelMatrix,
        C: float,
        tol: float,
        max_steps: int,
    ) -> None:
        """Solve one pair by the blocked solver, from where it stands."""
        first, second = self.first[pair], self.second[pair]
        rows = np.flatnonzero((self.codes == first) | (self.codes == second))
        t = np.where(self.codes[rows] == first, 1.0, -1.0)
        places = np.where(t > 0, second - 1, first), rows
        state = Residuals(exact, rough, rows, t)
        if self.n_steps[pair]:
            state.move(np.arange(len(rows)), self.dual_coef[places])
        dual = Dual(np.minimum(t * C, 0), np.maximum(t * C, 0), epsilon=0.0)
        solution = solve_dual(state, dual, tol, max_steps - int(self.n_steps[pair]))
        self.dual_coef[places], self.intercepts[pair] = solution.beta, solution.intercept
        self.n_steps[pair] += solution.n_steps
        self.gaps[pair] = solution.gap


def solve_svc(
    matrix: KernelMatrix, y: Array, C: float, tol: float = TOLERANCE, max_steps: int = MOST_STEPS
) -> Solved:
    """Train each class against each other. t is +1 or -1, and beta lies between 0 and t C."""
    classes, codes = np.unique(y, return_inverse=True)
    pairs, rough = _Pairs(codes, len(classes)), matrix.rough()
    if len(classes) > FEW_CLASSES:
        pairs.start_all(matrix.source, C, tol, min(max_steps, MOST_STEPS))
    for pair in np.flatnonzero(~(pairs.gaps < tol) & (pairs.n_steps < max_steps)):
        pairs.finish(int(pair), matrix, rough, C, tol, max_steps)
    support = np.flatnonzero(pairs.dual_coef.any(axis=0))
    support = support[np.argsort(codes[support], kind="stable")]  # class by class, as in LIBSVM
    expansion = Expansion.from_dual_coef(
        support, codes[support], pairs.dual_coef[:, support], pairs.intercepts, classes
    )
    return Solved(expansion, pairs.n_steps, float(max(pairs.gaps, default=0.0)))


def solve_svr(
    matrix: KernelMatrix,
    y: Array,
    C: float,
    tol: float = TOLERANCE,
    max_steps: int = MOST_STEPS,
    epsilon: float = EPSILON,
) -> Solved:
    """Train an SVR. t is the target, and beta = alpha - alpha* lies between -C and C."""
    bound = np.full(len(y), float(C))
    state = Residuals(matrix, matrix.rough(), np.arange(len(y)), y)
    beta, intercept, n_steps, gap = solve_dual(
        state, Dual(-bound, bound, float(epsilon)), tol, max_steps
    )
    support = np.flatnonzero(beta)
    expansion = Expansion(support, beta[support, None], np.array([intercept]), None)
    return Solved(expansion, np.array([n_steps]), gap)
