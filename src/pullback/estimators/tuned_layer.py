"""A layer of random nodes that searches for their gain and for its ridge penalty."""

from collections.abc import Sequence
from time import perf_counter

import numpy as np

from ..numerics.arrays import Array, blocks
from ..numerics.blocked_ridge import fit_ridge
from ..numerics.compiled.sigmoids import scaled_sigmoid
from ..numerics.nodes import Seed
from .base import Network
from .checks import check_count
from .ridge_search import PENALTIES, checked_grid, mean_and_variance, search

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
