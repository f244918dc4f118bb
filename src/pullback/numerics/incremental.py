"""The step that I-ELM, EI-ELM and B-ELM share."""

from collections.abc import Iterator

import numpy as np

from .arrays import Array, cached_blocks
from .compiled.sigmoids import absorb


def add_nodes(errors: Array, sums: Array, scale: float = 1.0, offset: float = 0.0) -> Array:
    """Add the node h = scale * s(z) + offset for each row z = Xw + b of `sums`, in turn.

    Returns their weights E'h / h'h, and takes their shares out of E' (n_outputs, n_samples).
    """
    weights = np.empty((len(sums), len(errors)))
    absorb(sums, scale, offset, errors, weights)
    return weights


def grouped_sums(nodes: Array, inputs: Array) -> Iterator[Array]:
    """Yield Xw + b for a few nodes at a time."""
    for group in cached_blocks(len(nodes), inputs.shape[1], at_least=min(len(inputs), 16)):
        yield nodes[group] @ inputs
