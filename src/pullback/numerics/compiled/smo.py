"""Sequential minimal optimisation (SMO) with second-order selection (Fan, Chen and Lin 2005).

Each step raises one coefficient and lowers another by as much. `up[k]` is the objective's gain for
each unit that coefficient k rises, or -inf if it can't; `down[k]` is its loss for each unit that k
falls, or inf. At the optimum no `up` is above any `down`. Both are float32, and in multiples of
`unit`: the caller shifts and scales them so that the values that matter are of the order of 1.
"""

from typing import Any

import numpy as np
from numpy import float32, int32

from ..arrays import Array
from .jit import compiled_loop, helper

MOST_POINTS = 2048
_INDEX_BITS = MOST_POINTS - 1
# LIBSVM's stand-in for the curvature between two equal points.
FLAT = float32(1e-12)


@helper
def move_pair(beta: Array, low: Array, high: Array, i: Any, j: Any, wanted: float) -> float:
    """Raise beta[i] and lower beta[j] by `wanted`, or until one meets its bound or 0."""
    ceiling = 0.0 if beta[i] < 0 else high[i]
    floor = 0.0 if beta[j] > 0 else low[j]
    step = min(wanted, ceiling - beta[i], beta[j] - floor)
    beta[i] = ceiling if step == ceiling - beta[i] else min(beta[i] + step, ceiling)
    beta[j] = floor if step == beta[j] - floor else max(beta[j] - step, floor)
    return step


@helper
def turn_pair(
    up: Array, down: Array, beta: Array, low: Array, high: Array, i: Any, j: Any, kink: float
) -> None:
    """Update the slopes of i and j after a step. Either may now go back the way it came.

    Going further is impossible from a bound, and costs `kink` more from 0.
    """
    down[i], up[j] = up[i], down[j]
    up[i] -= np.inf if beta[i] == high[i] else kink if beta[i] == 0 else 0.0
    down[j] += np.inf if beta[j] == low[j] else kink if beta[j] == 0 else 0.0


@helper
def _ranked(value: Any, index: int) -> Any:
    """Return a whole number that sorts as `value` does, to 12 bits, and ends in `index`.

    The largest of these can be found with vector instructions, as an argmax can't.
    """
    bits = float32(value).view(int32)
    return int32((bits ^ (bits >> 31 & 0x7FFFFFFF)) & ~_INDEX_BITS | index)


def _smo(
    K: Array,
    up: Array,
    down: Array,
    beta: Array,
    low: Array,
    high: Array,
    kink: float,
    unit: float,
    tolerance: float,
    max_steps: int,
) -> int:
    for n_steps in range(max_steps):
        i = int(up.argmax())
        slopes = np.maximum(up[i] - down, 0)
        if not slopes.max() > tolerance:
            return n_steps
        curvatures = np.maximum(-2 * K[i], FLAT)
        j = int((slopes * slopes / curvatures).argmax())
        step = move_pair(beta, low, high, i, j, unit * float(slopes[j] / curvatures[j]))
        change = (K[i] - K[j]) * (step / unit)
        up -= change
        down -= change
        turn_pair(up, down, beta, low, high, i, j, kink)
    return max_steps


_REST = "f4[::1], f4[::1], f8[::1], f8[::1], f8[::1], f8, f8, f8, i8"


@compiled_loop(_smo, f"i8(f4[:, ::1], {_REST})", f"i8(f8[:, ::1], {_REST})")
def smo(
    K: Array,
    up: Array,
    down: Array,
    beta: Array,
    low: Array,
    high: Array,
    kink: float,
    unit: float,
    tolerance: float,
    max_steps: int,
) -> int:
    """Step until no `up` is `tolerance` above a `down`, and return the number of steps.

    K is the kernel matrix less 1, of at most MOST_POINTS points, with 0 on its diagonal.
    """
    first = lowest = int32(-(2**31))
    for k in range(len(up)):
        first = max(first, _ranked(up[k], k))
    for n_steps in range(max_steps):
        i = first & _INDEX_BITS
        top, second, n_violations = up[i], lowest, int32(0)
        for k in range(len(up)):
            slope = top - down[k]
            n_violations = int32(n_violations + (slope > float32(tolerance)))
            gain = slope * abs(slope) / max(float32(-2) * float32(K[i, k]), FLAT)
            second = max(second, _ranked(gain, k))
        j = second & _INDEX_BITS
        if n_violations == 0 or not top > down[j]:
            return n_steps
        step = move_pair(
            beta, low, high, i, j, unit * ((top - down[j]) / max(-2.0 * K[i, j], FLAT))
        )
        turn_pair(up, down, beta, low, high, i, j, kink)
        first, scaled = lowest, float32(step / unit)
        for k in range(len(up)):
            change = float32(K[i, k] - K[j, k]) * scaled
            up[k] -= change
            down[k] -= change
            first = max(first, _ranked(up[k] - top, k))
    return max_steps
