"""ELM: random sigmoid nodes, and output weights by regularised least squares."""

import numpy as np
from scipy.linalg import blas, lstsq, qr

from pullback.estimators.base import NetworkClassifier, NetworkRegressor
from pullback.estimators.checks import check_count, check_positive
from pullback.estimators.layer import SigmoidLayer
from pullback.numerics.arrays import Array, with_ones
from pullback.numerics.nodes import Seed, hidden_blocks, node_outputs, random_nodes
from pullback.numerics.solve import gram_solver


def ridge_weights(X: Array, targets: Array, nodes: Array, C: float) -> Array:
    """(I/C + H'H)^-1 H'T, summed over blocks of rows."""
    if len(nodes) > len(X):  # the equal H'(I/C + HH')^-1 T is the smaller system
        hidden = node_outputs(nodes, with_ones(X).T)
        return hidden @ gram_solver(hidden.T @ hidden, C)(targets.T)
    gram = np.zeros((len(nodes), len(nodes)), order="F")
    cross = np.zeros((len(nodes), len(targets)))
    for rows, hidden in hidden_blocks(X, nodes, at_least=1024):
        blas.dsyrk(1.0, hidden.T, beta=1.0, c=gram, trans=True, overwrite_c=True)
        cross += hidden @ targets[:, rows].T
    return gram_solver(gram + np.triu(gram, 1).T, C)(cross)


def least_norm_weights(X: Array, targets: Array, nodes: Array) -> Array:
    """H^+ T, through the R of [H T]: H'H would square a condition number that is already huge."""
    n_nodes = len(nodes)
    R = np.empty((0, n_nodes + len(targets)))
    for rows, hidden in hidden_blocks(X, nodes, at_least=8 * n_nodes):
        stacked = np.vstack([R, np.vstack([hidden, targets[:, rows]]).T])
        R = qr(stacked, mode="r", overwrite_a=True)[0][:n_nodes]
    cutoff = np.finfo(float).eps * max(len(X), n_nodes)
    return lstsq(R[:, :n_nodes], R[:, n_nodes:], cond=cutoff)[0]


class _ELM(SigmoidLayer):
    def __init__(self, n_nodes: int = 200, *, C: float = 1.0, random_state: Seed = None) -> None:
        self.n_nodes = n_nodes
        self.C = C
        self.random_state = random_state

    def _train(self, X: Array, targets: Array) -> None:
        check_count("n_nodes", self.n_nodes)
        check_positive("C", self.C)
        rng = np.random.default_rng(self.random_state)
        self.nodes_ = random_nodes(rng, self.n_nodes, X.shape[1])
        self.n_nodes_ = self.n_nodes
        if np.isinf(self.C):
            self.coef_ = least_norm_weights(X, targets, self.nodes_)
        else:
            self.coef_ = ridge_weights(X, targets, self.nodes_, self.C)


class ELMRegressor(_ELM, NetworkRegressor):
    """Extreme learning machine. `C=inf` gives the classical solution of least norm."""


class ELMClassifier(_ELM, NetworkClassifier):
    """`ELMRegressor` on one output per class."""
