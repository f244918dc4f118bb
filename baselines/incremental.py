"""The steps that I-ELM, EI-ELM and B-ELM share."""

from collections.abc import Iterator

import numpy as np

from pullback.numerics.arrays import Array, cached_blocks
from pullback.numerics.nodes import node_outputs

# A node whose squared norm is below this has underflowed, and carries no signal.
SILENT = 1e-290


def absorb(errors: Array, h: Array) -> Array:
    """The weight E'h / h'h of a node; takes its share out of E' (n_outputs, n_samples)."""
    squared_norm = h.dot(h)
    weight = errors.dot(h) / (squared_norm if squared_norm > SILENT else np.inf)
    errors -= weight[:, None] * h
    return weight


def each_output(nodes: Array, inputs: Array) -> Iterator[Array]:
    """Each node's output in turn, computed a few nodes at a time."""
    for group in cached_blocks(len(nodes), inputs.shape[1], at_least=min(len(inputs) // 2, 16)):
        yield from node_outputs(nodes[group], inputs)
