"""LIBSVM's dual problem, solved a working set at a time (Joachims 1999; Fan, Chen and Lin 2005):

maximise t'beta - epsilon |beta|_1 - beta'K beta / 2,  where sum(beta) = 0, low <= beta <= high.
"""

from itertools import count
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..compiled.smo import MOST_POINTS, smo
from .residuals import Residuals

FEWEST_POINTS = 512  # in a working set
INNER_SHARE = 0.1  # a round ends when its working set's gap is this share of the whole gap
SMALL_SHARE = 1e-4  # the same where that set is the whole problem
STEPS_A_ROUND = 100_000  # Python, and so Ctrl-C, gets its turn after each round
SHRINK_SHARE = 0.1  # fewer idle rows than this are not worth setting aside
PROBE_EVERY = 16  # rounds between looks at how far rounding has moved the residuals


class Dual(NamedTuple):
    """The bounds on beta, and the epsilon, of one dual problem."""

    low: Array
    high: Array
    epsilon: float

    def slopes(self, state: Residuals, rows: Array) -> tuple[Array, Array]:
        """Return the objective's slope as each beta rises (-inf if it can't) and falls (inf)."""
        beta, residuals = state.beta[rows], state.values[rows]
        up, down = residuals, residuals.copy()
        if self.epsilon:
            up -= np.where(beta < 0, -self.epsilon, self.epsilon)
            down += np.where(beta > 0, -self.epsilon, self.epsilon)
        up[beta == self.high[rows]], down[beta == self.low[rows]] = -np.inf, np.inf
        return up, down


class Solution(NamedTuple):
    beta: Array
    intercept: float
    n_steps: int
    gap: float  # LIBSVM's measure: the largest slope up less the smallest slope down


def solve_dual(state: Residuals, dual: Dual, tol: float, max_steps: int) -> Solution:
    """Improve beta until the gap is under `tol` or lost in rounding, or for `max_steps` of SMO."""
    working, n_steps = np.empty(0, dtype=int), 0
    for n_rounds in count(1):
        up, down = dual.slopes(state, state.active)
        gap = up.max() - down.min()
        # A row that can join no pair that gains is idle. All others need sound residuals.
        idle = (up + state.doubt < down.min()) & (down - state.doubt > up.max())
        if state.refresh(state.active[~idle]):
            continue
        if gap < tol and len(state.active) < len(state.beta):  # the last check is over all rows
            state.restore()
        elif not gap >= tol or (n_rounds % PROBE_EVERY == 0 and state.drift() > gap / 10):
            if not state.sharpen():
                break
        elif n_steps >= max_steps:
            break
        else:
            working = _working_set(state.active, up, down, idle, working)
            if idle.mean() > SHRINK_SHARE and len(idle) > MOST_POINTS:
                state.set_aside(idle)
            budget = min(STEPS_A_ROUND, max_steps - n_steps)
            n_steps += max(1, _improve(state, dual, working, gap, tol, budget))
    state.restore()
    up, down = dual.slopes(state, state.active)
    free = up[up == down]
    intercept = free.mean() if len(free) else (up.max() + down.min()) / 2
    return Solution(state.beta, float(intercept), n_steps, float(up.max() - down.min()))


def _working_set(active: Array, up: Array, down: Array, idle: Array, last: Array) -> Array:
    """Choose half of the last set, and the rows that gain most by rising and by falling."""
    if len(active) <= FEWEST_POINTS:
        return active
    # Many rows between their bounds settle sooner in large sets, and few in small ones.
    # A round also passes over every active row, so a large problem needs fewer, larger rounds.
    size = min(max((up == down).sum() // 2, len(active) // 64, FEWEST_POINTS), MOST_POINTS)
    if (~idle).sum() <= min(2 * size, MOST_POINTS):
        return active[~idle]
    at = np.searchsorted(active, last)
    at = at[~idle[at]]
    # Those rows come first, then the newest: they are the likeliest to move again.
    kept = at[np.argsort(up[at] != down[at], kind="stable")][: size // 2]
    taken, parts = idle.copy(), []
    taken[kept] = True
    for gains in (up, -down):
        parts.append(_best(np.where(taken, -np.inf, gains), (size - len(kept)) // 2))
        taken[parts[-1]] = True
    return active[np.concatenate([*parts, kept])]


def _best(gains: Array, n: int) -> Array:
    """Find the n largest finite gains. Ties go by position, and so alike on every CPU."""
    least = np.partition(gains, -n)[-n]
    tied = np.flatnonzero(gains == least) if least > -np.inf else np.empty(0, dtype=int)
    return np.r_[np.flatnonzero(gains > least), tied][:n]


def _improve(
    state: Residuals, dual: Dual, rows: Array, gap: float, tol: float, max_steps: int
) -> int:
    """Run SMO on `rows` alone, and return its number of steps."""
    up, down = dual.slopes(state, rows)
    with np.errstate(over="ignore"):
        top = up.max()
        up, down = (((slopes - top) / gap).astype(np.float32) for slopes in (up, down))
    beta, bounds = state.beta[rows], (dual.low[rows], dual.high[rows])
    share = INNER_SHARE if len(state.beta) > FEWEST_POINTS else SMALL_SHARE
    kink, aim = 2 * dual.epsilon / gap, max(share, 0.9 * tol / gap)
    n_steps = smo(state.square(rows), up, down, beta, *bounds, kink, gap, aim, max_steps)
    state.move(rows, beta)
    return n_steps
