"""Layers of sigmoid nodes. A node is one row: its input weights, then its bias."""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from .arrays import Array, cached_blocks, transposed_with_ones, with_ones
from .compiled.sigmoids import apply_sigmoid

Seed: TypeAlias = int | np.random.Generator | np.random.RandomState | None


def random_nodes(rng: np.random.Generator, n_nodes: int, n_features: int) -> Array:
    """Draw nodes with weights from U[-1, 1] and biases from U[0, 1].

    Drawn node by node, so one call for many nodes equals many calls for one.
    """
    nodes = rng.random((n_nodes, n_features + 1))
    weights = nodes[:, :-1]
    weights *= 2.0
    weights -= 1.0
    return nodes


def node_outputs(nodes: Array, inputs: Array) -> Array:
    """Compute H' of shape (n_nodes, n_samples) from `inputs` = [X 1]'."""
    return apply_sigmoid(nodes @ inputs)


def hidden_blocks(X: Array, nodes: Array, *, at_least: int = 128) -> Iterator[tuple[slice, Array]]:
    """Yield H' for one block of rows at a time, so that the whole of H is never held."""
    n_samples, n_features = X.shape
    if n_samples <= at_least:
        yield slice(0, n_samples), node_outputs(nodes, with_ones(X).T)
        return
    for rows in cached_blocks(n_samples, max(len(nodes), n_features), at_least=at_least):
        # Short rows are copied faster column by column, long ones row by row.
        inputs = transposed_with_ones(X[rows]) if n_features < 32 else with_ones(X[rows]).T
        yield rows, node_outputs(nodes, inputs)


def layer_outputs(X: Array, nodes: Array, output_weights: Array) -> Array:
    """Compute H @ output_weights, of shape (n_samples, n_outputs)."""
    outputs = np.empty((len(X), output_weights.shape[1]))
    for rows, hidden in hidden_blocks(X, nodes):
        np.matmul(hidden.T, output_weights, out=outputs[rows])
    return outputs
