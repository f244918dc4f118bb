"""The form that every ELM takes once trained: sigmoid nodes under a linear output."""

from collections.abc import Iterator

import numpy as np

from ..numerics.arrays import Array, transposed_with_ones
from ..numerics.nodes import layer_outputs, node_outputs
from .base import Network


class SigmoidLayer(Network):
    """Predicts from `nodes_` (n_nodes, n_features + 1) and `coef_` (n_nodes, n_outputs)."""

    nodes_: Array
    coef_: Array

    def _outputs(self, X: Array) -> Array:
        return layer_outputs(X, self.nodes_, self.coef_)

    def _stages(self, X: Array) -> Iterator[Array]:
        inputs = transposed_with_ones(X)
        total = np.zeros((len(X), self.coef_.shape[1]))
        for node, weight in zip(self.nodes_, self.coef_, strict=True):
            total += node_outputs(node[None], inputs).T * weight
            yield total.copy()
