"""An ELM that searches for the gain of its nodes and for its ridge penalty."""

from collections.abc import Sequence
from time import perf_counter

import numpy as np

from pullback.estimators.base import Network, NetworkRegressor
from pullback.estimators.checks import check_count
from pullback.numerics.arrays import Array, blocks
from pullback.numerics.blocked_ridge import fit_ridge
from pullback.numerics.compiled.sigmoids import scaled_sigmoid
from pullback.numerics.nodes import Seed

from .ridge_search import PENALTIES, TunedClassifier, checked_grid, mean_and_variance, search

GAINS = (0.5, 1.0, 2.0, 4.0, 8.0, 16.0)
BLOCK_ROWS = 1024


def draw_nodes(rng: np.random.Generator, n_nodes: int, n_inputs: int, variance: float) -> Array:
    """A row [w / sqrt(v), b] for each node, with w ~ N(0, I) and b ~ U[-1, 1]."""
    nodes = np.zeros((n_nodes, n_inputs + 1))
    for node in nodes:
        rng.standard_normal(out=node[:-1])
    nodes /= np.sqrt(variance)
    nodes[:, -1] = rng.uniform(-1.0, 1.0, n_nodes)
    return nodes


def layer_features(nodes: Array, inputs: Array, links: Array) -> Array:
    """The nodes' outputs for `inputs`, above `links`. All three have a column for each row of X."""
    features = np.empty((len(nodes) + len(links), inputs.shape[1]))
    sums = np.matmul(nodes[:, :-1], inputs, out=features[: len(nodes)])
    scaled_sigmoid(sums, nodes[:, -1].copy(), np.ones(len(nodes)), np.zeros(len(nodes)))
    features[len(nodes) :] = links
    return features


class TunedLayer(Network):
    """One layer of nodes s(g (w'(x - m) / sqrt(v) + b)), under a ridge regression."""

    _direct_links = False

    def __init__(
        self,
        n_nodes: int = 500,
        *,
        gains: Sequence[float] = GAINS,
        penalties: Sequence[float] = PENALTIES,
        search_rows: int = 4000,
        random_state: Seed = None,
    ) -> None:
        self.n_nodes = n_nodes
        self.gains = gains
        self.penalties = penalties
        self.search_rows = search_rows
        self.random_state = random_state

    def _train(self, X: Array, targets: Array) -> None:
        check_count("n_nodes", self.n_nodes)
        check_count("search_rows", self.search_rows)
        rng = np.random.default_rng(self.random_state)
        sample = rng.permutation(len(X))[: self.search_rows]

        started = perf_counter()
        self.mean_, variance = mean_and_variance(X)
        nodes = draw_nodes(rng, self.n_nodes, X.shape[1], variance)

        paused = perf_counter()
        gain, penalty = self._search(nodes, X[sample], targets[:, sample])
        searching = perf_counter() - paused

        self.nodes_ = np.multiply(nodes, gain, out=nodes)
        level = targets.mean(axis=1)
        n_features = self.n_nodes + (X.shape[1] if self._direct_links else 0)
        parts = (
            (self._features(X[rows]), targets[:, rows] - level[:, None])
            for rows in blocks(len(X), BLOCK_ROWS)
        )
        fit = fit_ridge(parts, (n_features, len(X)), penalty)
        self.coef_, self.intercept_ = fit.coef, fit.intercept + level
        self.refit_time_ = perf_counter() - started - searching
        self.best_params_ = {"gain": gain, "penalty": penalty}
        self.n_nodes_ = self.n_nodes

    def _search(self, nodes: Array, X: Array, targets: Array) -> tuple[float, float]:
        """The best gain and penalty. The nodes' sums are computed once, for all gains."""
        inputs = (X - self.mean_).T
        sums = nodes[:, :-1] @ inputs
        links = self._links(inputs)
        features = np.empty((len(nodes) + len(links), len(X)))
        ones, zeros = np.ones(len(nodes)), np.zeros(len(nodes))

        def features_for(gain: float) -> Array:
            scaled = np.multiply(sums, gain, out=features[: len(nodes)])
            scaled_sigmoid(scaled, gain * nodes[:, -1], ones, zeros)
            features[len(nodes) :] = links
            return features

        # Low gains are more often best, and an early good one lets the search give up on others.
        gains = checked_grid("gains", self.gains)[::-1]
        return search(features_for, gains, targets, checked_grid("penalties", self.penalties))

    def _links(self, inputs: Array) -> Array:
        return inputs if self._direct_links else inputs[:0]

    def _features(self, X: Array) -> Array:
        inputs = (X - self.mean_).T
        return layer_features(self.nodes_, inputs, self._links(inputs))

    def _outputs(self, X: Array) -> Array:
        outputs = [self._features(X[rows]).T @ self.coef_ for rows in blocks(len(X), 256)]
        return np.vstack(outputs) + self.intercept_


class TunedELMRegressor(TunedLayer, NetworkRegressor):
    """Extreme learning machine that picks its gain and penalty by leave-one-out error.

    A node is s(g (w'(x - m) / sqrt(v) + b)), with w ~ N(0, I) and b ~ U[-1, 1]. Here m is the mean
    of the training rows, v the sum of their columns' variances, and g the gain. The output is a
    ridge regression on the nodes, with an unpenalised intercept.

    Parameters
    ----------
    n_nodes : int, default=500
    gains : sequence of float, default=(0.5, 1, 2, 4, 8, 16)
        The gains to try.
    penalties : sequence of float, default=(2**-16, 2**-14, ..., 2**12)
        The ridge penalties to try.
    search_rows : int, default=4000
        The search draws at most this many training rows. The final fit uses them all.
    random_state : int, Generator, RandomState or None, default=None
        Seeds the nodes and the search's rows.

    Attributes
    ----------
    best_params_ : dict
        The chosen "gain" and "penalty".
    refit_time_ : float
        The seconds that the fit took, without its search.
    mean_ : ndarray of shape (n_features,)
    nodes_ : ndarray of shape (n_nodes, n_features + 1)
        Each node's weights for x - m, then its bias, with the gain applied.
    coef_ : ndarray of shape (n_nodes, n_outputs)
    intercept_ : ndarray of shape (n_outputs,)

    Examples
    --------
    >>> from sklearn.datasets import make_friedman1
    >>> from pullback.baselines import TunedELMRegressor
    >>> X, y = make_friedman1(400, n_features=5, noise=0.5, random_state=0)
    >>> model = TunedELMRegressor(100, random_state=0).fit(X[:300], y[:300])
    >>> model.best_params_
    {'gain': 0.5, 'penalty': 1.52587890625e-05}
    >>> round(model.score(X[300:], y[300:]), 2)
    0.99
    """


class TunedELMClassifier(TunedLayer, TunedClassifier):
    """`TunedELMRegressor` on targets of +1 and -1 for each class; the largest output wins.

    It has the regressor's parameters and attributes, and `classes_`. Two classes share one output.

    Examples
    --------
    >>> from sklearn.datasets import load_iris
    >>> from pullback.baselines import TunedELMClassifier
    >>> X, y = load_iris(return_X_y=True)
    >>> model = TunedELMClassifier(100, random_state=0).fit(X[::2], y[::2])
    >>> round(model.score(X[1::2], y[1::2]), 2)
    0.97
    """
