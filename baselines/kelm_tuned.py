"""Kernel ELM (Huang, Zhou, Ding and Zhang, 2012): ridge regression with the RBF kernel."""

from collections.abc import Sequence
from time import perf_counter

import numpy as np

from pullback.estimators.base import Network, NetworkRegressor
from pullback.estimators.checks import check_count
from pullback.numerics.arrays import Array
from pullback.numerics.compiled.ridge import scaled_exp
from pullback.numerics.kernel_ridge import (
    exact_weights,
    kernel_outputs,
    negative_distances,
    nystrom_fit,
)
from pullback.numerics.nodes import Seed

from .ridge_search import PENALTIES, TunedClassifier, checked_grid, mean_and_variance, search

RELATIVE_GAMMAS = tuple(2.0**k for k in range(-7, 4, 2))


class _KernelELM(Network):
    def __init__(
        self,
        *,
        relative_gammas: Sequence[float] = RELATIVE_GAMMAS,
        penalties: Sequence[float] = PENALTIES,
        search_rows: int = 1000,
        exact_rows: int = 5000,
        n_centres: int = 2000,
        random_state: Seed = None,
    ) -> None:
        self.relative_gammas = relative_gammas
        self.penalties = penalties
        self.search_rows = search_rows
        self.exact_rows = exact_rows
        self.n_centres = n_centres
        self.random_state = random_state

    def _train(self, X: Array, targets: Array) -> None:
        for name in ("search_rows", "exact_rows", "n_centres"):
            check_count(name, getattr(self, name))
        rng = np.random.default_rng(self.random_state)
        sample = rng.permutation(len(X))[: self.search_rows]

        started = perf_counter()
        self.mean_, variance = mean_and_variance(X)

        paused = perf_counter()
        relative_gamma, penalty = self._search(X[sample], targets[:, sample], variance)
        searching = perf_counter() - paused

        self.gamma_ = relative_gamma / variance
        self.intercept_ = targets.mean(axis=1)
        centred = targets - self.intercept_[:, None]
        if len(X) <= self.exact_rows:
            self.solver_, self.centres_ = "exact", X - self.mean_
            self.coef_ = exact_weights(self.centres_, centred, self.gamma_, penalty)
        else:
            drawn = X[rng.permutation(len(X))[: self.n_centres]] - self.mean_
            self.solver_ = "nystrom"
            self.centres_, self.coef_ = nystrom_fit(
                X, centred, drawn, self.gamma_, penalty, origin=self.mean_
            )
        self.refit_time_ = perf_counter() - started - searching
        self.best_params_ = {"relative_gamma": relative_gamma, "penalty": penalty}

    def _search(self, X: Array, targets: Array, variance: float) -> tuple[float, float]:
        """The best gamma times v, and penalty. The distances are computed once, for all gammas."""
        exponents = negative_distances(X - self.mean_)
        kernel = np.empty_like(exponents)
        return search(
            lambda relative_gamma: scaled_exp(exponents, relative_gamma / variance, kernel),
            checked_grid("relative_gammas", self.relative_gammas)[::-1],
            targets,
            checked_grid("penalties", self.penalties),
            kernel=True,
        )

    def _outputs(self, X: Array) -> Array:
        outputs = kernel_outputs(X, self.centres_, self.coef_, self.gamma_, origin=self.mean_)
        return outputs + self.intercept_


class KernelELMRegressor(_KernelELM, NetworkRegressor):
    """Kernel ELM."""


class KernelELMClassifier(_KernelELM, TunedClassifier):
    """`KernelELMRegressor` on targets of +1 and -1 for each class."""
