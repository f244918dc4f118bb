"""The sums by which candidate nodes are ranked, in float32."""

import numpy as np

from ..arrays import Array
from .elementary import sigmoid_32
from .jit import compiled_loop
from .sigmoids import numpy_sigmoid


def _add_sums(z: Array, errors: Array, products: Array, squares: Array) -> None:
    hidden = numpy_sigmoid(z)
    products += hidden @ errors.T
    squares += np.vecdot(hidden, hidden)


@compiled_loop(_add_sums, "void(f4[:, ::1], f4[:, ::1], f8[:, ::1], f8[::1])")
def add_sums(z: Array, errors: Array, products: Array, squares: Array) -> None:
    """For each row h of s(z), add E'h to `products` and h'h to `squares`. Overwrites z."""
    for node in range(z.shape[0]):
        h, e, product, square = z[node], errors[0], np.float32(0), np.float32(0)
        for j in range(len(h)):
            h[j] = value = sigmoid_32(h[j])
            product += value * e[j]
            square += value * value
        products[node, 0] += product
        squares[node] += square
        for output in range(1, errors.shape[0]):
            e, product = errors[output], np.float32(0)
            for j in range(len(h)):
                product += h[j] * e[j]
            products[node, output] += product
