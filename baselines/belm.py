"""B-ELM (Yang, Wang and Yuan 2012): random nodes alternate with nodes fitted to the error."""

from itertools import chain

import numpy as np
from scipy.linalg import pinv

from pullback.estimators.base import NetworkRegressor
from pullback.estimators.checks import check_count
from pullback.estimators.layer import SigmoidLayer
from pullback.numerics.activations import SIGMOID
from pullback.numerics.arrays import Array, transposed_with_ones
from pullback.numerics.incremental import add_nodes, grouped_sums
from pullback.numerics.nodes import Seed, random_nodes


def _node_fitter(X: Array) -> Array:
    """Return the matrix that takes z to a node [a, b]. The authors' fit is linear in z."""
    inverse, means, mean = pinv(X, check_finite=False), X.mean(axis=0), 1 / len(X)
    first_bias = mean - means @ inverse  # b0 = mean(z - X a0), where a0 = X^+ z
    weights = inverse - np.outer(inverse.sum(axis=1), first_bias)  # a = X^+ (z - b0)
    return np.ascontiguousarray(np.vstack([weights, mean - means @ weights]))  # b = mean(z - Xa)


class BELMRegressor(SigmoidLayer, NetworkRegressor):
    """Bidirectional extreme learning machine, for one output.

    Random nodes alternate with nodes that are fitted to the error.

    Parameters
    ----------
    n_nodes : int, default=200
        The number of hidden nodes, of both kinds together.
    random_state : int, Generator, RandomState or None, default=None
        Seeds the random nodes.

    Attributes
    ----------
    nodes_ : ndarray of shape (n_nodes, n_features + 1)
        Each node's input weights, then its bias.
    coef_ : ndarray of shape (n_nodes, 1)
        The output weights.
    intercept_ : ndarray of shape (1,)
        The output's constant.

    Examples
    --------
    >>> import numpy as np
    >>> from pullback.baselines import BELMRegressor
    >>> X = np.random.default_rng(0).uniform(-1, 1, (300, 3))
    >>> y = np.sin(X[:, 0]) + X[:, 1] / 2
    >>> model = BELMRegressor(20, random_state=0).fit(X[:200], y[:200])
    >>> round(model.score(X[200:], y[200:]), 2)
    1.0
    """

    _several_outputs = False

    def __init__(self, n_nodes: int = 200, *, random_state: Seed = None) -> None:
        self.n_nodes = n_nodes
        self.random_state = random_state

    def _train(self, X: Array, targets: Array) -> None:
        check_count("n_nodes", self.n_nodes)
        rng = np.random.default_rng(self.random_state)
        inputs, errors, fitter = transposed_with_ones(X), targets.copy(), _node_fitter(X)
        nodes = np.empty((self.n_nodes, len(inputs)))
        nodes[::2] = random_nodes(rng, len(nodes[::2]), X.shape[1])
        random_sums = chain.from_iterable(grouped_sums(nodes[::2], inputs))
        weights, intercept = np.empty((self.n_nodes, 1)), 0.0
        for index in range(self.n_nodes):
            if index % 2 == 0:
                weights[index] = add_nodes(errors, next(random_sums)[None])
                continue
            # The paper pulls back e / beta. That only rescales g, which its own weight undoes.
            z, scale, offset = (part[0] for part in SIGMOID.pull_back(errors))
            nodes[index] = fitter.dot(z)
            sums = nodes[index].dot(inputs)
            weight = add_nodes(errors, sums[None], scale, offset).item()  # g = u^-1(s(Xa + b))
            weights[index] = weight * scale
            intercept += weight * offset
        self.nodes_, self.coef_, self.intercept_ = nodes, weights, np.array([intercept])

    def _outputs(self, X: Array) -> Array:
        return super()._outputs(X) + self.intercept_
