"""I-ELM (Huang, Chen and Siew 2006): add random nodes one by one; old weights never change."""

import numpy as np

from pullback.estimators.base import StagedClassifier, StagedRegressor
from pullback.estimators.checks import check_count
from pullback.estimators.layer import SigmoidLayer
from pullback.numerics.arrays import Array, transposed_with_ones
from pullback.numerics.incremental import add_nodes, grouped_sums
from pullback.numerics.nodes import Seed, random_nodes


class _IELM(SigmoidLayer):
    def __init__(self, n_nodes: int = 200, *, random_state: Seed = None) -> None:
        self.n_nodes = n_nodes
        self.random_state = random_state

    def _train(self, X: Array, targets: Array) -> None:
        check_count("n_nodes", self.n_nodes)
        rng = np.random.default_rng(self.random_state)
        self.nodes_ = random_nodes(rng, self.n_nodes, X.shape[1])
        errors = targets.copy()
        groups = grouped_sums(self.nodes_, transposed_with_ones(X))
        self.coef_ = np.vstack([add_nodes(errors, sums) for sums in groups])


class IELMRegressor(_IELM, StagedRegressor):
    """Incremental extreme learning machine.

    Random nodes are added one by one. Each is weighted to fit the error that is left.

    Parameters
    ----------
    n_nodes : int, default=200
        The number of hidden nodes.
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
    >>> from pullback.baselines import IELMRegressor
    >>> X = np.random.default_rng(0).uniform(-1, 1, (300, 3))
    >>> y = np.sin(X[:, 0]) + X[:, 1] / 2
    >>> model = IELMRegressor(random_state=0).fit(X[:200], y[:200])
    >>> round(model.score(X[200:], y[200:]), 2)
    0.99
    """


class IELMClassifier(_IELM, StagedClassifier):
    """Incremental extreme learning machine, as a classifier.

    Each class has an output, with the targets +1 and -1, and the largest output wins.

    Parameters
    ----------
    n_nodes : int, default=200
        The number of hidden nodes.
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
    >>> from pullback.baselines import IELMClassifier
    >>> X = np.random.default_rng(0).uniform(-1, 1, (300, 3))
    >>> y = X.argmax(axis=1)
    >>> model = IELMClassifier(random_state=0).fit(X[:200], y[:200])
    >>> round(model.score(X[200:], y[200:]), 2)
    0.98
    """
