"""Ensemble deep RVFL (Shi, Katuwal, Suganthan and Tanveer, 2021): the mean of stacked RVFLs."""

from collections.abc import Iterator, Sequence
from time import perf_counter

import numpy as np

from pullback.estimators.base import NetworkRegressor
from pullback.estimators.checks import check_count
from pullback.estimators.ridge_search import (
    PENALTIES,
    TunedClassifier,
    checked_grid,
    mean_and_variance,
    usable_variance,
)
from pullback.estimators.tuned_layer import (
    BLOCK_ROWS,
    GAINS,
    TunedLayer,
    draw_nodes,
    layer_features,
)
from pullback.numerics.arrays import Array, blocks
from pullback.numerics.blocked_ridge import fit_ridge
from pullback.numerics.leave_one_out import leave_one_out_errors
from pullback.numerics.nodes import Seed

# A layer's features are kept for the next up to this size. The other rows' are computed anew.
KEPT_BYTES = 700 * 10**6


def stacked_features(layers: Sequence[Array], inputs: Array) -> Iterator[Array]:
    """The features of each layer in turn: its nodes' outputs, above the inputs."""
    features = inputs
    for nodes in layers:
        features = layer_features(nodes, features, inputs)
        yield features


class _TopLayer:
    """The features of a growing stack's last layer, by blocks of the rows of X less `mean`."""

    def __init__(self, X: Array, mean: Array, parts: list[Array]) -> None:
        self._X, self._mean, self._parts = X, mean, parts
        self._kept: dict[int, tuple[int, Array]] = {}  # by block: the depth, and its features
        self._room = KEPT_BYTES

    def features(self, layers: Sequence[Array], block: int) -> Array:
        """Compute them from the deepest features that were kept for this block, if any."""
        inputs = (self._X[self._parts[block]] - self._mean).T
        depth, features = self._kept.get(block, (0, inputs))
        for nodes in layers[depth:]:
            features = layer_features(nodes, features, inputs)
        if depth == 0:
            self._room -= features.nbytes
        if depth > 0 or self._room >= 0:
            self._kept[block] = len(layers), features
        return features


class _EDRVFL(TunedLayer):
    _direct_links = True

    def __init__(
        self,
        n_nodes: int = 500,
        *,
        n_layers: int = 4,
        gains: Sequence[float] = GAINS,
        penalties: Sequence[float] = PENALTIES,
        search_rows: int = 4000,
        random_state: Seed = None,
    ) -> None:
        self.n_nodes = n_nodes
        self.n_layers = n_layers
        self.gains = gains
        self.penalties = penalties
        self.search_rows = search_rows
        self.random_state = random_state

    def _train(self, X: Array, targets: Array) -> None:
        for name in ("n_nodes", "n_layers", "search_rows"):
            check_count(name, getattr(self, name))
        penalties = checked_grid("penalties", self.penalties)
        rng = np.random.default_rng(self.random_state)
        sample, rest = np.split(rng.permutation(len(X)), [self.search_rows])
        # The search's rows are the first block, so that it shares their features with the fit.
        parts = [sample, *(rest[rows] for rows in blocks(len(rest), BLOCK_ROWS))]

        started = perf_counter()
        self.mean_, variance = mean_and_variance(X)
        nodes = draw_nodes(rng, self.n_nodes, X.shape[1], variance)

        paused = perf_counter()
        gain, penalty = self._search(nodes, X[sample], targets[:, sample])
        searching = perf_counter() - paused

        level, width = targets.mean(axis=1), self.n_nodes + X.shape[1]
        top = _TopLayer(X, self.mean_, parts)
        self.layers_: list[Array] = []
        self.coefs_: list[Array] = []
        self.intercepts_: list[Array] = []
        self.best_params_ = {"gain": gain}
        for layer in range(1, self.n_layers + 1):
            self.layers_.append(np.multiply(nodes, gain, out=nodes))
            if layer > 1:
                features = top.features(self.layers_, 0)
                paused = perf_counter()
                errors = leave_one_out_errors(features.copy(), targets[:, sample], penalties)
                penalty = float(penalties[errors.argmin()])
                searching += perf_counter() - paused
            data = (
                (top.features(self.layers_, block), targets[:, rows] - level[:, None])
                for block, rows in enumerate(parts)
            )
            fit = fit_ridge(data, (width, len(X)), penalty)
            self.coefs_.append(fit.coef)
            self.intercepts_.append(fit.intercept + level)
            self.best_params_[f"penalty_{layer}"] = penalty
            if layer < self.n_layers:  # the next layer's m and v are those of this one's features
                variance = usable_variance(fit.variance, fit.means)
                nodes = draw_nodes(rng, self.n_nodes, width, variance)
                nodes[:, -1] -= nodes[:, :-1] @ fit.means
        self.refit_time_ = perf_counter() - started - searching
        self.n_nodes_ = self.n_layers * self.n_nodes

    def _outputs(self, X: Array) -> Array:
        total = np.zeros((len(X), self.coefs_[0].shape[1]))
        for rows in blocks(len(X), 512):
            layers = stacked_features(self.layers_, (X[rows] - self.mean_).T)
            for features, coef in zip(layers, self.coefs_, strict=True):
                total[rows] += features.T @ coef
        return (total + sum(self.intercepts_)) / len(self.layers_)


class EDRVFLRegressor(_EDRVFL, NetworkRegressor):
    """Ensemble deep RVFL: the mean output of a stack of RVFL layers.

    The first layer is `RVFLRegressor`. Each later one draws its nodes on the previous layer's
    nodes and the inputs together, keeps the first layer's gain, and searches for its own penalty.

    Parameters
    ----------
    n_nodes : int, default=500
        The nodes in each layer.
    n_layers : int, default=4
    gains, penalties, search_rows, random_state
        As for `TunedELMRegressor`.

    Attributes
    ----------
    best_params_ : dict
        The chosen "gain", and "penalty_1", "penalty_2" and so on for the layers.
    refit_time_ : float
        The seconds that fitting all the layers took, without their searches.
    layers_, coefs_, intercepts_ : list of ndarray
        For each layer, what `RVFLRegressor` holds as `nodes_`, `coef_` and `intercept_`.

    Examples
    --------
    >>> from sklearn.datasets import make_friedman1
    >>> from pullback.baselines import EDRVFLRegressor
    >>> X, y = make_friedman1(400, n_features=5, noise=0.5, random_state=0)
    >>> model = EDRVFLRegressor(100, n_layers=2, random_state=0).fit(X[:300], y[:300])
    >>> list(model.best_params_)
    ['gain', 'penalty_1', 'penalty_2']
    >>> round(model.score(X[300:], y[300:]), 2)
    0.99
    """


class EDRVFLClassifier(_EDRVFL, TunedClassifier):
    """`EDRVFLRegressor` on targets of +1 and -1 for each class; the largest output wins.

    It has the regressor's parameters and attributes, and `classes_`. Two classes share one output.

    Examples
    --------
    >>> from sklearn.datasets import load_iris
    >>> from pullback.baselines import EDRVFLClassifier
    >>> X, y = load_iris(return_X_y=True)
    >>> model = EDRVFLClassifier(100, random_state=0).fit(X[::2], y[::2])
    >>> round(model.score(X[1::2], y[1::2]), 2)
    0.97
    """
