"""The inner loops of kernel ridge regression, and of leave-one-out errors for many penalties."""

import numpy as np

from ..arrays import Array
from .elementary import expm1
from .jit import compiled_loop

_COLUMNS = 256  # at a time, so that the recurrence stays in the first-level cache


def _scaled_exp(exponents: Array, scale: float, out: Array) -> Array:
    np.expm1(np.multiply(exponents, scale, out=out), out=out)
    out += 1.0
    return out


@compiled_loop(_scaled_exp, "f8[:, ::1](f8[:, ::1], f8, f8[:, ::1])")
def scaled_exp(exponents: Array, scale: float, out: Array) -> Array:
    """out = e^(scale * exponents). Values under 1e-16 become 0, as subnormal ones slow BLAS."""
    source, flat = exponents.reshape(exponents.size), out.reshape(out.size)
    for j in range(len(flat)):
        flat[j] = scale * source[j]
    for j in range(len(flat)):
        flat[j] = expm1(flat[j]) + 1.0
    return out


def _inverse_forms(Z: Array, multipliers: Array, pivots: Array) -> Array:
    forms = np.zeros((len(pivots), Z.shape[1]))
    y = np.zeros_like(forms)
    for z, multiplier, pivot in zip(Z, multipliers.T, pivots.T, strict=True):
        y *= -multiplier[:, None]
        y += z
        forms += y * y / pivot[:, None]
    return forms


@compiled_loop(_inverse_forms, "f8[:, ::1](f8[:, ::1], f8[:, ::1], f8[:, ::1])")
def inverse_forms(Z: Array, multipliers: Array, pivots: Array) -> Array:
    """z'(LDL')^-1 z for each column z of Z, with a row of results for each factorisation.

    A row of `pivots` is the diagonal of one D. The same row of `multipliers` is 0, and then what
    stands under the diagonal of L, which is bidiagonal with ones on its diagonal.
    """
    size, n_columns = Z.shape
    forms = np.zeros((len(pivots), n_columns))
    for start in range(0, n_columns, _COLUMNS):
        stop = min(start + _COLUMNS, n_columns)
        solved = np.zeros((len(pivots), stop - start))
        # Forward substitution, four steps to each load and store of y.
        for k in range(0, size - 3, 4):
            z0, z1 = Z[k, start:stop], Z[k + 1, start:stop]
            z2, z3 = Z[k + 2, start:stop], Z[k + 3, start:stop]
            for i in range(len(pivots)):
                y, total = solved[i], forms[i, start:stop]
                m, d = multipliers[i], pivots[i]
                m0, m1, m2, m3 = m[k], m[k + 1], m[k + 2], m[k + 3]
                w0, w1, w2, w3 = 1 / d[k], 1 / d[k + 1], 1 / d[k + 2], 1 / d[k + 3]
                for j in range(len(y)):
                    y0 = z0[j] - m0 * y[j]
                    y1 = z1[j] - m1 * y0
                    y2 = z2[j] - m2 * y1
                    y3 = z3[j] - m3 * y2
                    y[j] = y3
                    total[j] += w0 * y0 * y0 + w1 * y1 * y1 + w2 * y2 * y2 + w3 * y3 * y3
        for k in range(size - size % 4, size):
            for i in range(len(pivots)):
                y, total = solved[i], forms[i, start:stop]
                for j in range(len(y)):
                    y[j] = Z[k, start + j] - multipliers[i, k] * y[j]
                    total[j] += y[j] * y[j] / pivots[i, k]
    return forms
