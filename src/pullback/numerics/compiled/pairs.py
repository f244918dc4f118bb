"""Plain SMO for an SVM with many classes, whose pairs of classes are many small problems.

One call goes through many pairs with no return to Python. As in LIBSVM, a kernel row is computed
when a step first needs it. A pair that proves large or hard is left unfinished, for the blocked
solver to take over. `up` and `down` mean what they do in `smo`, but are float64 and unscaled.
"""

from typing import Any

import numpy as np

from ..arrays import Array
from .elementary import expm1
from .jit import compiled_loop, helper, read_only, summing_helper
from .smo import FLAT, move_pair, turn_pair

# What one pair may spend here. Either costs about as much as starting the blocked solver.
MOST_KERNEL_VALUES = 512 * 512
MOST_ROWS_TIMES_STEPS = 2_000_000
# As in `smo`, an index rides in a number's low bits so that vector instructions can find it.
_INDEX_BITS = 2**20 - 1


@summing_helper
def _squared_distance(points: Array, a: Any, b: Any) -> float:
    total = 0.0
    for feature in range(points.shape[1]):
        total += (points[a, feature] - points[b, feature]) ** 2
    return total


@helper
def _add_row(kernel: Any, rows: Array, i: Any, cache: Array, slots: Array, slot: int) -> None:
    """Put (K - 1)[rows[i], rows] into `cache[slot]`. `slots` says where each row is, or -1."""
    points, gamma, stored = kernel
    if len(stored):
        for k in range(len(rows)):
            cache[slot, k] = stored[rows[i], rows[k]]
    else:
        for k in range(len(rows)):
            known = slots[k] >= 0  # K is symmetric
            cache[slot, k] = 0.0 if known else -gamma * _squared_distance(points, rows[i], rows[k])
        for k in range(len(rows)):
            cache[slot, k] = expm1(cache[slot, k])
        for k in range(len(rows)):
            if slots[k] >= 0:
                cache[slot, k] = cache[slots[k], i]
    slots[i] = slot


@helper
def _ranked(value: Any, index: int) -> Any:
    """Return a whole number that sorts as `value` does, to 32 bits, and ends in `index`."""
    bits = np.float64(value).view(np.int64)
    return (bits ^ (bits >> 63 & 0x7FFFFFFFFFFFFFFF)) & ~_INDEX_BITS | index


@helper
def _argmax(values: Array) -> Any:
    best = _ranked(values[0], 0)
    for k in range(len(values)):
        best = max(best, _ranked(values[k], k))
    return best & _INDEX_BITS


@helper
def _count_below(values: Array, top: float, tol: float) -> int:
    count = 0
    for k in range(len(values)):
        count += top - values[k] >= tol
    return count


@helper
def _best_partner(top: float, down: Array, kernel_row: Array) -> Any:
    """Return the row whose step gains most. A gain is slope^2 / curvature."""
    best = _ranked(-np.inf, 0)
    for k in range(len(down)):
        slope, curvature = top - down[k], max(-2.0 * kernel_row[k], FLAT)
        best = max(best, _ranked(slope * abs(slope) / curvature, k))
    return best & _INDEX_BITS


@helper
def _intercept(up: Array, down: Array) -> float:
    """Average the residuals of the rows between their bounds, or else take the gap's middle."""
    total, n_free = 0.0, 0
    for k in range(len(up)):
        if up[k] == down[k]:
            total, n_free = total + up[k], n_free + 1
    return total / n_free if n_free else (up.max() + down.min()) / 2


@helper
def _solve_pair(
    kernel: Any, rows: Array, n_first: int, C: float, tol: float, max_steps: int, space: Array
) -> tuple[Array, float, int, float]:
    """Return beta, the intercept, the steps and the gap. The first `n_first` rows have t = 1."""
    size = len(rows)
    beta, low, high = np.zeros(size), np.zeros(size), np.zeros(size)
    up, down = np.empty(size), np.empty(size)
    for k in range(size):
        if k < n_first:
            high[k], up[k], down[k] = C, 1.0, np.inf
        else:
            low[k], up[k], down[k] = -C, -np.inf, -1.0
    n_slots = len(space) // size
    cache, slots = space[: n_slots * size].reshape(n_slots, size), np.full(size, -1)
    n_steps, n_cached, max_steps = 0, 0, min(max_steps, MOST_ROWS_TIMES_STEPS // size)
    while True:
        i = _argmax(up)
        if not _count_below(down, up[i], tol) or n_steps >= max_steps or n_cached + 2 > n_slots:
            return beta, _intercept(up, down), n_steps, up.max() - down.min()
        if slots[i] < 0:
            _add_row(kernel, rows, i, cache, slots, n_cached)
            n_cached += 1
        j = _best_partner(up[i], down, cache[slots[i]])
        if slots[j] < 0:
            _add_row(kernel, rows, j, cache, slots, n_cached)
            n_cached += 1
        row_i, row_j = cache[slots[i]], cache[slots[j]]
        step = move_pair(beta, low, high, i, j, (up[i] - down[j]) / max(-2.0 * row_i[j], FLAT))
        turn_pair(up, down, beta, low, high, i, j, 0.0)
        for k in range(size):
            change = step * (row_i[k] - row_j[k])
            up[k] -= change
            down[k] -= change
        n_steps += 1


def _leave_pairs(*arguments: Any) -> None:
    """Without numba, every pair is left to the blocked solver."""


@compiled_loop(
    _leave_pairs,
    f"void({read_only('f8', 2)}, f8, f4[:, ::1], intp[::1], intp[::1], intp, f8, f8, i8,"
    " f8[:, ::1], f8[::1], i8[::1], f8[::1])",
)
def solve_pairs(
    points: Array,
    gamma: float,
    stored: Array,
    order: Array,
    starts: Array,
    first: int,
    C: float,
    tol: float,
    max_steps: int,
    dual_coef: Array,
    intercepts: Array,
    n_steps: Array,
    gaps: Array,
) -> None:
    """Train class `first` against each later class, as far as each pair's budget goes.

    Kernel values come from `stored`, which is K - 1, or from `points` and `gamma` if it is empty.
    The rows of class c are `order[starts[c] : starts[c + 1]]`. Coefficients go into `dual_coef`,
    in LIBSVM's layout with a column for every row. The last three arrays get a value for each pair.
    """
    space, own = np.empty(MOST_KERNEL_VALUES), order[starts[first] : starts[first + 1]]
    for pair, second in enumerate(range(first + 1, len(starts) - 1)):
        rows = np.concatenate((own, order[starts[second] : starts[second + 1]]))
        beta, intercepts[pair], n_steps[pair], gaps[pair] = _solve_pair(
            (points, gamma, stored), rows, len(own), C, tol, max_steps, space
        )
        for k in range(len(rows)):
            dual_coef[second - 1 if k < len(own) else first, rows[k]] = beta[k]
