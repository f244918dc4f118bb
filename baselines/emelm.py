"""EM-ELM (Feng, Huang, Lin and Gay 2009): add nodes, keeping the exact least-squares weights.

The update is a growing QR factorisation of H. The textbook recursion on the pseudo-inverse
breaks down once a new node is nearly dependent on the others.
"""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import solve_triangular

from pullback.estimators.base import NetworkRegressor
from pullback.estimators.checks import check_count
from pullback.estimators.layer import SigmoidLayer
from pullback.numerics.arrays import Array, transposed_with_ones
from pullback.numerics.nodes import Seed, node_outputs, random_nodes

# Nearer to 1 than this, a row's leave-one-out error is 0/0.
LARGEST_LEVERAGE = 1 - 1e-8
# A node is dependent to rounding if less than this share of its norm is new.
DEPENDENT = 1e-12


class GrowingQR:
    """Factors H = QR by Gram-Schmidt, a node at a time. It stores Q', for contiguous columns."""

    def __init__(self, hidden: Array) -> None:
        """Take over H' (n_nodes, n_samples), which turns into Q' in place."""
        self.Q = hidden
        self.R = np.zeros((len(hidden), len(hidden)))
        self.kept: list[int] = []
        self._norms = np.sqrt(np.vecdot(hidden, hidden))

    def grow(self) -> Iterator[Array]:
        """Yield the new column of Q that each node adds; skip the nodes that add none."""
        return self._grow(0, len(self.Q), 0)

    def _grow(self, start: int, stop: int, since: int) -> Iterator[Array]:
        # Nodes start..stop are clear of Q's first `since` columns. Halving the range lets the
        # waiting nodes be cleared of new columns by matrix products, not one vector at a time.
        self._clear(slice(start, stop), since)
        since = len(self.kept)
        if stop - start > 1:
            middle = (start + stop) // 2
            yield from self._grow(start, middle, since)
            yield from self._grow(middle, stop, since)
            return
        norm = np.linalg.norm(self.Q[start])
        if norm > DEPENDENT * self._norms[start]:
            self.R[since, start] = norm
            self.kept.append(start)
            yield np.divide(self.Q[start], norm, out=self.Q[since])

    def _clear(self, waiting: slice, since: int) -> None:
        size = len(self.kept)
        if since == size:
            return
        block = self.Q[waiting]
        before = np.vecdot(block, block)
        self._project(waiting, slice(since, size))
        # Where most of a node has cancelled, what is left is rounded along all of Q.
        if (np.vecdot(block, block) < 1e-2 * before).any():
            self._project(waiting, slice(0, size))

    def _project(self, waiting: slice, columns: slice) -> None:
        shares = self.Q[waiting] @ self.Q[columns].T
        self.Q[waiting] -= shares.dot(self.Q[columns])
        self.R[columns, waiting] += shares.T


class EMELMRegressor(SigmoidLayer, NetworkRegressor):
    """Error-minimised extreme learning machine.

    It grows node by node, and keeps the size with the least leave-one-out error.

    Parameters
    ----------
    n_nodes : int, default=200
        The largest size to try.
    random_state : int, Generator, RandomState or None, default=None
        Seeds the nodes.

    Attributes
    ----------
    n_nodes_ : int
        The size kept.
    loo_errors_ : ndarray of shape (n_sizes,)
        The leave-one-out mean squared error of each size.
    nodes_ : ndarray of shape (n_nodes_, n_features + 1)
        Each node's input weights, then its bias.
    coef_ : ndarray of shape (n_nodes_, n_outputs)
        The output weights.

    Examples
    --------
    >>> import numpy as np
    >>> from pullback.baselines import EMELMRegressor
    >>> X = np.random.default_rng(0).uniform(-1, 1, (300, 3))
    >>> y = np.sin(X[:, 0]) + X[:, 1] / 2
    >>> model = EMELMRegressor(10, random_state=0).fit(X[:200], y[:200])
    >>> model.n_nodes_
    10
    >>> round(model.score(X[200:], y[200:]), 2)
    1.0
    """

    def __init__(self, n_nodes: int = 200, *, random_state: Seed = None) -> None:
        self.n_nodes = n_nodes
        self.random_state = random_state

    def _train(self, X: Array, targets: Array) -> None:
        check_count("n_nodes", self.n_nodes)
        nodes = random_nodes(np.random.default_rng(self.random_state), self.n_nodes, X.shape[1])
        qr = GrowingQR(node_outputs(nodes, transposed_with_ones(X)))
        errors, slack = targets.copy(), np.ones(len(X))  # slack = 1 - leverage
        projections, loo_errors = [], []
        for q in qr.grow():
            projections.append(errors @ q)
            errors -= projections[-1][:, None] * q
            slack -= q * q
            if 1 - slack.min() >= LARGEST_LEVERAGE:
                break  # leverage only rises, so no later size can be kept
            left_out = errors / slack
            loo_errors.append(np.vdot(left_out, left_out) / left_out.size)
        size = int(np.argmin(loo_errors)) + 1 if loo_errors else len(projections)
        kept = qr.kept[:size]
        projected = np.reshape(projections[:size], (size, len(targets)))
        self.coef_ = solve_triangular(qr.R[:size, kept], projected)
        self.nodes_, self.n_nodes_, self.loo_errors_ = nodes[kept], size, np.array(loo_errors)
