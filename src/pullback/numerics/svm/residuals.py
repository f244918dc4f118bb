"""The residuals t - K beta of an SVM's dual problem, kept up to date as beta changes.

Two shortcuts save most of the work, and both are made good before the solver stops. Rows that
play no part are set aside, and catch up later. And kernel values may start as float32; once they
are sharpened to float64, a row's residual is stale until it is computed afresh.
"""

import numpy as np

from ..arrays import Array
from .matrix import PROBED_ROWS, SAFETY, KernelMatrix


class Residuals:
    """Holds beta and the residuals `values`, which are up to date for the `active` rows.

    A stale residual may be off by as much as `doubt`.
    """

    def __init__(
        self, exact: KernelMatrix, rough: KernelMatrix, points: Array, targets: Array
    ) -> None:
        """Row k of the problem is row `points[k]` of both matrices."""
        self._exact, self._matrix, self._points, self._targets = exact, rough, points, targets
        self.beta, self.values = np.zeros(len(points)), targets.copy()
        self.active = np.arange(len(points))
        self._aside: list[tuple[Array, Array]] = []  # rows, and the beta that their values are for
        self._stale, self.doubt = np.zeros(len(points), dtype=bool), 0.0

    def square(self, rows: Array) -> Array:
        return self._matrix.square(self._points[rows])

    def move(self, rows: Array, beta: Array) -> None:
        """Give `rows` new coefficients, and update the active rows' residuals."""
        change = beta - self.beta[rows]
        self.beta[rows] = beta
        self._subtract(self.active, rows[change != 0], change[change != 0])

    def set_aside(self, idle: Array) -> None:
        """Shrink the problem by the active rows that the mask `idle` marks."""
        self._aside.append((self.active[idle], self.beta.copy()))
        self.active = self.active[~idle]

    def restore(self) -> None:
        """Make all rows active again, and bring their residuals up to date."""
        while self._aside:
            rows, then = self._aside.pop()
            moved = np.flatnonzero(self.beta != then)
            self._subtract(rows, moved, self.beta[moved] - then[moved])
        self.active = np.arange(len(self.beta))

    def drift(self) -> float:
        """Measure how far rounding has moved the residuals, on a sample of the fresh ones."""
        rows, support = self.active[~self._stale[self.active]], np.flatnonzero(self.beta)
        if not (len(rows) and len(support)):
            return 0.0
        rows = rows[:: 1 + len(rows) // PROBED_ROWS]
        sums = self._exact.times(self._points[rows], self._points[support], self.beta[support])
        return float(np.abs(self._targets[rows] - sums - self.values[rows]).max())

    def sharpen(self) -> bool:
        """Use exact kernel values from now on. Return False if they are in use already."""
        if self._matrix is self._exact:
            return False
        self.doubt, self._matrix = SAFETY * self.drift(), self._exact
        self._stale[:] = True
        return True

    def refresh(self, rows: Array) -> bool:
        """Recompute the stale residuals among some active rows. Return whether there were any."""
        rows = rows[self._stale[rows]]
        if len(rows):
            support = np.flatnonzero(self.beta)
            self.values[rows], self._stale[rows] = self._targets[rows], False
            self._subtract(rows, support, self.beta[support])
        return len(rows) > 0

    def _subtract(self, rows: Array, columns: Array, weights: Array) -> None:
        self.values[rows] -= self._matrix.times(self._points[rows], self._points[columns], weights)
