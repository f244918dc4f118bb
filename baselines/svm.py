"""SVM and epsilon-SVR with the RBF kernel: LIBSVM's solver, and a search on the training rows."""

from time import perf_counter
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.svm import SVC, SVR

from pullback.estimators.checks import check_choice, check_count, prediction_data, training_data
from pullback.numerics.arrays import Array, blocks
from pullback.numerics.nodes import Seed

from .svm_kernel import Expansion, rbf_kernel, solve
from .svm_search import GRIDS, search

# BLAS builds a kernel matrix far faster than LIBSVM does. That pays where rows are long, and
# is affordable up to about 1 GB; elsewhere LIBSVM computes just the kernel rows that it needs.
PRECOMPUTE_FROM_FEATURES = 32
PRECOMPUTE_TO_ROWS = 12_000


class _SVM(BaseEstimator):
    _solver: type

    def __init__(
        self,
        *,
        grid: str = "coarse-to-fine",
        search_rows: int = 2000,
        max_rows: int | None = None,
        random_state: Seed = None,
    ) -> None:
        self.grid = grid
        self.search_rows = search_rows
        self.max_rows = max_rows
        self.random_state = random_state

    def _fit(self, X: Array, y: Array) -> None:
        check_choice("grid", self.grid, GRIDS)
        check_count("search_rows", self.search_rows)
        if self.max_rows is not None:
            check_count("max_rows", self.max_rows)
        rng = np.random.default_rng(self.random_state)
        order = rng.permutation(len(X))
        sample = order[: self.search_rows]
        C, gamma = search(self._solver, X[sample], y[sample], self.grid)
        if self.max_rows is not None and len(X) > self.max_rows:
            X, y = X[order[: self.max_rows]], y[order[: self.max_rows]]

        started = perf_counter()
        if X.shape[1] >= PRECOMPUTE_FROM_FEATURES and len(X) <= PRECOMPUTE_TO_ROWS:
            self.expansion_ = solve(self._solver, rbf_kernel(X, gamma), y, C=C)
        else:
            self.expansion_ = solve(self._solver, X, y, C=C, kernel="rbf", gamma=gamma)
        self.support_vectors_ = X[self.expansion_.support]
        self.refit_time_ = perf_counter() - started
        self.best_params_ = {"C": C, "gamma": gamma}
        self.n_rows_used_ = len(X)

    def _predict(self, X: Any) -> Array:
        X = prediction_data(self, X)
        expansion: Expansion = self.expansion_
        gamma, vectors = self.best_params_["gamma"], self.support_vectors_
        # One product gives the exponents: -||x - v||^2 = [x, ||x||^2, 1] . [2v, -1, -||v||^2]
        right = gamma * np.c_[2 * vectors, -np.ones(len(vectors)), -np.vecdot(vectors, vectors)]
        sums = np.zeros((len(X), expansion.coef.shape[1]))
        for rows in blocks(len(X), 512):
            left = np.c_[X[rows], np.vecdot(X[rows], X[rows]), np.ones(len(X[rows]))]
            for columns in blocks(len(vectors), max(128, X.shape[1])):
                kernel = left @ right[columns].T
                sums[rows] += np.exp(kernel, out=kernel) @ expansion.coef[columns]
        return expansion.decide(sums)


class SVMRegressor(RegressorMixin, _SVM):
    """Epsilon-SVR (epsilon 0.1) that chooses its own C and gamma, as `best_params_`.

    Parameters
    ----------
    grid : {"coarse-to-fine", "full", "small"}
        The (C, gamma) pairs to try: up to 57, all 961 of the paper, or 16.
    search_rows : int
        The search sees at most this many of the training rows.
    max_rows : int or None
        The final fit sees at most this many; `n_rows_used_` says how many it saw.
    """

    _solver = SVR

    def fit(self, X: Any, y: Any) -> Self:
        self._fit(*training_data(self, X, y, labels=False))
        return self

    def predict(self, X: Any) -> Array:
        return self._predict(X)


class SVMClassifier(ClassifierMixin, _SVM):
    """C-SVC, one class against another, with the search and parameters of `SVMRegressor`."""

    _solver = SVC

    def fit(self, X: Any, y: Any) -> Self:
        X, y = training_data(self, X, y, labels=True)
        self.classes_, codes = np.unique(y, return_inverse=True)
        self._fit(X, codes)
        return self

    def predict(self, X: Any) -> Array:
        codes = self._predict(X)
        return self.classes_[codes]
