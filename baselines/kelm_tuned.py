"""Kernel ELM (Huang, Zhou, Ding and Zhang, 2012): ridge regression with the RBF kernel."""

from collections.abc import Sequence
from time import perf_counter

import numpy as np

from pullback.estimators.base import Network, NetworkRegressor
from pullback.estimators.checks import check_count
from pullback.estimators.ridge_search import (
    PENALTIES,
    TunedClassifier,
    checked_grid,
    mean_and_variance,
    search,
)
from pullback.numerics.arrays import Array
from pullback.numerics.compiled.ridge import scaled_exp
from pullback.numerics.kernel_ridge import (
    exact_weights,
    kernel_outputs,
    negative_distances,
    nystrom_fit,
)
from pullback.numerics.nodes import Seed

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
    """Kernel ridge regression that picks its RBF kernel and penalty by leave-one-out error.

    The kernel is exp(-gamma |x - z|^2). The targets are centred, in place of an intercept.

    Parameters
    ----------
    relative_gammas : sequence of float, default=(2**-7, 2**-5, ..., 2**3)
        The values of gamma times v to try, where v is the sum of the columns' variances.
    penalties : sequence of float, default=(2**-16, 2**-14, ..., 2**12)
        The ridge penalties to try.
    search_rows : int, default=1000
        The search draws at most this many training rows. The final fit uses them all.
    exact_rows : int, default=5000
        With more training rows than this, the final fit is Nystrom's approximation.
    n_centres : int, default=2000
        The number of training rows that Nystrom's fit draws as centres. It drops any that add
        nothing to the others, such as repeats.
    random_state : int, Generator, RandomState or None, default=None
        Seeds the search's rows and the centres.

    Attributes
    ----------
    best_params_ : dict
        The chosen "relative_gamma" and "penalty".
    gamma_ : float
    refit_time_ : float
        The seconds that the fit took, without its search.
    solver_ : {"exact", "nystrom"}
        The kind of the final fit.
    mean_ : ndarray of shape (n_features,)
    centres_ : ndarray of shape (n_used, n_features)
        The rows that carry a weight, less `mean_`.
    coef_ : ndarray of shape (n_used, n_outputs)
    intercept_ : ndarray of shape (n_outputs,)

    Examples
    --------
    >>> from sklearn.datasets import make_friedman1
    >>> from pullback.baselines import KernelELMRegressor
    >>> X, y = make_friedman1(400, n_features=5, noise=0.5, random_state=0)
    >>> model = KernelELMRegressor(random_state=0).fit(X[:300], y[:300])
    >>> model.solver_
    'exact'
    >>> round(model.score(X[300:], y[300:]), 2)
    0.99
    """


class KernelELMClassifier(_KernelELM, TunedClassifier):
    """`KernelELMRegressor` on targets of +1 and -1 for each class; the largest output wins.

    It has the regressor's parameters and attributes, and `classes_`. Two classes share one output.

    Examples
    --------
    >>> from sklearn.datasets import load_iris
    >>> from pullback.baselines import KernelELMClassifier
    >>> X, y = load_iris(return_X_y=True)
    >>> model = KernelELMClassifier(random_state=0).fit(X[::2], y[::2])
    >>> round(model.score(X[1::2], y[1::2]), 2)
    0.97
    """
