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
    """Compute (I/C + H'H)^-1 H'T, summing over blocks of rows."""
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
    """Compute H^+ T from the R of [H T], as H'H would square a huge condition number."""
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
    """Extreme learning machine.

    The sigmoid nodes are random, and only the output weights are fitted, by ridge regression.

    Parameters
    ----------
    n_nodes : int, default=200
        The number of hidden nodes.
    C : float, default=1.0
        The inverse of the ridge penalty. `inf` gives the classical solution of least norm.
    random_state : int, Generator, RandomState or None, default=None
        Seeds the nodes.

    Attributes
    ----------
    nodes_ : ndarray of shape (n_nodes, n_features + 1)
        Each node's input weights, then its bias.
    coef_ : ndarray of shape (n_nodes, n_outputs)
        The output weights.

    Examples
    --------
    >>> import numpy as np
    >>> from pullback.baselines import ELMRegressor
    >>> X = np.random.default_rng(0).uniform(-1, 1, (300, 3))
    >>> y = np.sin(X[:, 0]) + X[:, 1] / 2
    >>> model = ELMRegressor(50, random_state=0).fit(X[:200], y[:200])
    >>> round(model.score(X[200:], y[200:]), 2)
    1.0
    """


class ELMClassifier(_ELM, NetworkClassifier):
    """Extreme learning machine, as a classifier.

    Each class has an output, with the targets +1 and -1, and the largest output wins.

    Parameters
    ----------
    n_nodes : int, default=200
        The number of hidden nodes.
    C : float, default=1.0
        The inverse of the ridge penalty. `inf` gives the classical solution of least norm.
    random_state : int, Generator, RandomState or None, default=None
        Seeds the nodes.

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
    nodes_ : ndarray of shape (n_nodes, n_features + 1)
        Each node's input weights, then its bias.
    coef_ : ndarray of shape (n_nodes, n_classes)
        The output weights.

    Examples
    --------
    >>> import numpy as np
    >>> from pullback.baselines import ELMClassifier
    >>> X = np.random.default_rng(0).uniform(-1, 1, (300, 3))
    >>> y = X.argmax(axis=1)
    >>> model = ELMClassifier(50, random_state=0).fit(X[:200], y[:200])
    >>> round(model.score(X[200:], y[200:]), 2)
    0.98
    """
