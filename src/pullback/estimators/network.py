"""The proposed method: Algorithms 1 and 2 of the paper."""

from typing import NamedTuple

import numpy as np

from ..numerics.activations import Activation
from ..numerics.arrays import Array, Matrix
from ..numerics.solve import RidgeSolver

BIAS_RULES = ("mean", "rms", "joint")


class Node(NamedTuple):
    """F = u^-1(h(X @ coef + intercept)), where u^-1(p) = scale * p + offset."""

    coef: Array  # (n_features, n_outputs)
    intercept: Array  # this and the rest: (n_outputs,)
    scale: Array
    offset: Array


def node_output(node: Node, X: Matrix, activation: Activation) -> Array:
    """Compute the node's output F', of shape (n_outputs, n_samples)."""
    sums = np.ascontiguousarray(node.coef.T @ X.T)
    return activation.forward(sums, node.intercept, node.scale, node.offset)


def grow_network(
    X: Matrix, targets: Array, *, n_nodes: int, C: float, activation: Activation, bias: str
) -> list[Node]:
    """Fit each node to what the nodes before it left of T' (n_outputs, n_samples)."""
    ridge = RidgeSolver(X, C, centred=bias == "joint")
    errors = targets
    nodes: list[Node] = []
    while True:
        Z, scale, offset = activation.pull_back(errors)  # Z = h^-1(u(E))
        coef, intercept = ridge.solve(Z)  # A = (I/C + X'X)^-1 X'Z, b = mean(Z - XA)
        if bias == "rms":  # as printed: b = sqrt(mse(Z - XA))
            intercept = np.sqrt(np.mean((Z - coef.T @ X.T) ** 2, axis=1))
        nodes.append(Node(coef, intercept, scale, offset))
        if len(nodes) == n_nodes:
            return nodes
        errors = errors - node_output(nodes[-1], X, activation)


def mirrored(node: Node) -> Node:
    """Turn a sigmoid node for t into the node for the columns [-t, t], by s(-z) = 1 - s(z)."""
    return Node(
        np.hstack([-node.coef, node.coef]),
        np.hstack([-node.intercept, node.intercept]),
        np.hstack([node.scale, node.scale]),
        np.hstack([-node.scale - node.offset, node.offset]),
    )
