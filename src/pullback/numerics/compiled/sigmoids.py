"""The sigmoid and its inverse, fused with the steps around them. A row is a node or an output."""

import numpy as np

from ..arrays import Array
from .elementary import logit_parts, sigmoid, twice_artanh
from .jit import compiled_loop, read_only

# A node whose squared norm is below this has underflowed, and carries no signal.
SILENT = 1e-290

_VALUES = read_only("f8", 1)


def numpy_sigmoid(z: Array) -> Array:
    with np.errstate(over="ignore"):  # exp gives inf, and 1 / inf is the right limit
        np.exp(np.negative(z, out=z), out=z)
    z += 1
    return np.divide(1, z, out=z)


@compiled_loop(numpy_sigmoid, "f8[:, ::1](f8[:, ::1])")
def apply_sigmoid(z: Array) -> Array:
    """Replace each z by s(z)."""
    flat = z.reshape(z.size)
    for j in range(len(flat)):
        flat[j] = sigmoid(flat[j])
    return z


def _scaled_sigmoid(z: Array, bias: Array, scale: Array, offset: Array) -> Array:
    z += bias[:, None]
    numpy_sigmoid(z)
    z *= scale[:, None]
    z += offset[:, None]
    return z


@compiled_loop(_scaled_sigmoid, f"f8[:, ::1](f8[:, ::1], {_VALUES}, {_VALUES}, {_VALUES})")
def scaled_sigmoid(z: Array, bias: Array, scale: Array, offset: Array) -> Array:
    """Replace z by scale * s(z + bias) + offset, with a bias, scale and offset for each row."""
    for i in range(z.shape[0]):
        row, shift, times, plus = z[i], bias[i], scale[i], offset[i]
        for j in range(len(row)):
            row[j] = times * sigmoid(row[j] + shift) + plus
    return z


def _scaled_logit(errors: Array, least: Array, scale: Array, low: float, out: Array) -> None:
    p = np.subtract(errors, least[:, None], out=out)
    p /= scale[:, None]
    p += low
    p /= 1.0 - p
    np.log(p, out=p)


@compiled_loop(_scaled_logit, f"void({read_only('f8', 2)}, {_VALUES}, {_VALUES}, f8, f8[:, ::1])")
def scaled_logit(errors: Array, least: Array, scale: Array, low: float, out: Array) -> None:
    """Set `out` to logit(low + (errors - least) / scale), with a least and a scale for each row."""
    for i in range(errors.shape[0]):
        row, z, start, slope = errors[i], out[i], least[i], 1 / scale[i]
        # The CPU overlaps more steps of two short loops than of one long one.
        for j in range(len(row)):
            z[j] = logit_parts((row[j] - start) * slope + low)[1]
        for j in range(len(row)):
            z[j] = logit_parts((row[j] - start) * slope + low)[0] + twice_artanh(z[j])


def _absorb(z: Array, scale: float, offset: float, errors: Array, weights: Array) -> None:
    numpy_sigmoid(z)
    if (scale, offset) != (1, 0):
        z *= scale
        z += offset
    for h, weight in zip(z, weights, strict=True):
        squared_norm = h.dot(h)
        weight[:] = errors.dot(h) / (squared_norm if squared_norm > SILENT else np.inf)
        errors -= weight[:, None] * h


@compiled_loop(_absorb, "void(f8[:, ::1], f8, f8, f8[:, ::1], f8[:, ::1])")
def absorb(z: Array, scale: float, offset: float, errors: Array, weights: Array) -> None:
    """Add the nodes h = scale * s(z) + offset to a network, one after another.

    Each gets the weight E'h / h'h, in its row of `weights` (n_nodes, n_outputs), and its share is
    taken out of `errors`, which is E' (n_outputs, n_samples). h overwrites z.
    """
    for node in range(z.shape[0]):
        h, squared_norm = z[node], 0.0
        for j in range(len(h)):
            h[j] = scale * sigmoid(h[j]) + offset
            squared_norm += h[j] * h[j]
        for output in range(errors.shape[0]):
            e, product = errors[output], 0.0
            for j in range(len(h)):
                product += e[j] * h[j]
            weight = product / (squared_norm if squared_norm > SILENT else np.inf)
            for j in range(len(h)):
                e[j] -= weight * h[j]
            weights[node, output] = weight
