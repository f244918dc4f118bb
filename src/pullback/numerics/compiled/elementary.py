"""exp and log in plain arithmetic, which the compiler can vectorise as it can't a call to libm."""

import math
from typing import Any

import numpy as np
from numpy import float32, float64, int32, int64

from .jit import helper


def _pade(degree: int) -> list[float]:
    """Return the coefficients of P, lowest first, such that 2^r is near P(r) / P(-r)."""
    terms = range(degree + 1)
    return [math.comb(degree, k) / math.perm(2 * degree, k) * math.log(2) ** k for k in terms]


# For |r| <= 1/2, these degrees are exact to the precision of float64 and of float32.
_P, _P_32 = tuple(_pade(6)), tuple(map(float32, _pade(3)))
# Adding one of these rounds a number to a whole n, and leaves the exponent of 2^n in the low bits.
_ROUND, _ROUND_32 = 1.5 * 2**52 + 1023, float32(1.5 * 2**23 + 127)
_LN2, _LOG2_E = math.log(2), 1 / math.log(2)


@helper
def exp_parts(x: Any) -> tuple[Any, Any, Any]:
    """Split e^x into power * (even + odd) / (even - odd), so that callers can share a division.

    With e^x = 2^(n + r), `power` is 2^n, which ends in 0 and infinity. NaN stays NaN.
    """
    t = (710.0 if x > 710.0 else x) * _LOG2_E
    t = -1023.0 if t < -1023.0 else t
    rounded = t + _ROUND
    r = t - (rounded - _ROUND)
    square = r * r
    even = _P[0] + square * (_P[2] + square * (_P[4] + square * _P[6]))
    odd = r * (_P[1] + square * (_P[3] + square * _P[5]))
    return int64(float64(rounded).view(int64) << 52).view(float64), even, odd


@helper
def exp_parts_32(x: Any) -> tuple[Any, Any, Any]:
    """Do the work of `exp_parts` in float32."""
    t = (float32(89) if x > float32(89) else x) * float32(_LOG2_E)
    t = float32(-127) if t < float32(-127) else t
    rounded = t + _ROUND_32
    r = t - (rounded - _ROUND_32)
    square = r * r
    even, odd = _P_32[0] + square * _P_32[2], r * (_P_32[1] + square * _P_32[3])
    return int32(float32(rounded).view(int32) << 23).view(float32), even, odd


@helper
def sigmoid(z: Any) -> Any:
    power, even, odd = exp_parts(-z)
    return (even - odd) / (even - odd + power * (even + odd))


@helper
def sigmoid_32(z: Any) -> Any:
    power, even, odd = exp_parts_32(-z)
    return (even - odd) / (even - odd + power * (even + odd))


@helper
def expm1(x: Any) -> Any:
    """Compute e^x - 1 in the precision of x, for x that is below 0 or not far above it."""
    if isinstance(x, float32):  # type: ignore[misc]
        power_32, even_32, odd_32 = exp_parts_32(x)
        return power_32 * ((odd_32 + odd_32) / (even_32 - odd_32)) + (power_32 - float32(1))
    power, even, odd = exp_parts(x)
    return power * ((odd + odd) / (even - odd)) + (power - 1)


@helper
def logit_parts(p: Any) -> tuple[Any, Any]:
    """Split logit(p) = log(a / b) into n ln 2 + 2 artanh(s), with s = (a - 2^n b) / (a + 2^n b).

    Returns n ln 2, which is infinite or NaN where the logit is, and s.
    """
    a, b = p * 2.0**54, (1 - p) * 2.0**54  # so that neither is subnormal
    # A float's bits, read as a whole number, are nearly its logarithm.
    n = (float64(a).view(int64) - float64(b).view(int64) + (1 << 51)) >> 52
    near = int64(float64(b).view(int64) + (n << 52)).view(float64)
    if a * b > 0:
        return float64(int32(n)) * _LN2, (a - near) / (a + near)
    return (p - 0.5) * np.inf if a * b == 0 else np.nan, 0.0


@helper
def twice_artanh(s: Any) -> Any:
    """Compute 2 artanh(s) by its series, which is exact in float64 for |s| <= 0.21."""
    s2 = s * s
    s4 = s2 * s2
    first = 2 / 3 + s4 * (2 / 7 + s4 * (2 / 11 + s4 * (2 / 15 + s4 * (2 / 19))))
    second = 2 / 5 + s4 * (2 / 9 + s4 * (2 / 13 + s4 * (2 / 17 + s4 * (2 / 21))))
    return s * (2 + s2 * (first + s2 * second))
