"""SVM and epsilon-SVR with the RBF kernel, which search for C and gamma on the training rows."""

import warnings
from collections.abc import Iterator
from time import perf_counter
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.svm import SVC, SVR
from sklearn.utils.validation import check_is_fitted

from pullback.estimators.checks import (
    check_choice,
    check_count,
    check_size,
    prediction_data,
    training_data,
)
from pullback.estimators.svm import RbfSVC, RbfSVR, SupportVectorMixin
from pullback.numerics.arrays import Array
from pullback.numerics.nodes import Seed
from pullback.numerics.svm.expansion import Expansion
from pullback.numerics.svm.libsvm import EPSILON, rbf_kernel, solve
from pullback.numerics.svm.problems import MOST_STEPS, load_solver
from pullback.numerics.svm.search import (
    CLIMB_ABOVE_ROWS,
    CLIMB_ROWS,
    EPSILON_SHARE,
    GRIDS,
    MAX_ITERATIONS,
    climb_from,
    make_validator,
    search,
    search_epsilon,
)
from pullback.numerics.svm.sweep import sweep_grid
from pullback.numerics.svm.validation import Validator

SOLVERS = ("libsvm", "blocked", "auto")
LIBSVM_TO_ROWS = 1000  # under "auto"
# BLAS builds a kernel matrix far faster than LIBSVM does. That pays where rows are long, and
# is affordable up to about 1 GB; elsewhere LIBSVM computes just the kernel rows that it needs.
PRECOMPUTE_FROM_FEATURES = 32
PRECOMPUTE_TO_ROWS = 12_000


class _SVM(SupportVectorMixin, BaseEstimator):
    _libsvm: type
    # Defaults for pickles that were made without these parameters.
    solver, climb = "libsvm", False
    epsilon: float | str = EPSILON

    def __init__(
        self,
        *,
        grid: str = "coarse-to-fine",
        search_rows: int = 2000,
        max_rows: int | None = None,
        solver: str = "libsvm",
        climb: bool = False,
        random_state: Seed = None,
    ) -> None:
        self.grid = grid
        self.search_rows = search_rows
        self.max_rows = max_rows
        self.solver = solver
        self.climb = climb
        self.random_state = random_state

    def _fit(self, X: Array, y: Array) -> None:
        check_choice("grid", self.grid, [*GRIDS, "none"])
        check_count("search_rows", self.search_rows)
        if self.max_rows is not None:
            check_count("max_rows", self.max_rows)
        check_choice("solver", self.solver, SOLVERS)
        if not isinstance(self.climb, bool | np.bool_):
            raise ValueError(f"climb must be True or False, not {self.climb!r}.")
        order = np.random.default_rng(self.random_state).permutation(len(X))
        chosen = self._search(X, y, order)
        if self.max_rows is not None and len(X) > self.max_rows:
            X, y = X[order[: self.max_rows]], y[order[: self.max_rows]]

        if self._solver_for(X) == "blocked":
            load_solver(len(getattr(self, "classes_", ())))  # so that compiling is not timed
        started = perf_counter()
        self.expansion_ = self._solve(X, y, chosen)
        self.support_vectors_ = X[self.expansion_.support]
        self.refit_time_ = perf_counter() - started
        self.best_params_ = chosen
        self.n_rows_used_, self.solver_ = len(X), self._solver_for(X)

    def _search(self, X: Array, y: Array, order: Array) -> dict[str, float]:
        """Choose C and gamma, and epsilon if it is to be searched for."""
        if self.grid == "none":
            return {"C": 1.0, "gamma": 1 / X.shape[1]}
        blocked, epsilon = self._solver_for(X) == "blocked", self._first_epsilon(y)

        def validator_on(rows: Array, max_steps: int) -> Validator:
            return make_validator(
                self._libsvm,
                X[rows],
                y[rows],
                blocked=blocked,
                epsilon=epsilon,
                max_steps=max_steps,
            )

        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)  # search fits are cut short
            validator = validator_on(order[: self.search_rows], MAX_ITERATIONS)
            c, g = search(validator, self.grid)
            if self.climb and len(X) > CLIMB_ABOVE_ROWS:
                validator = validator_on(order[:CLIMB_ROWS], MOST_STEPS)
                c, g = climb_from((c, g), validator)
            chosen = {"C": 2.0**c, "gamma": 2.0**g}
            if self.epsilon == "search":
                chosen["epsilon"] = search_epsilon((c, g), validator)
        return chosen

    def _first_epsilon(self, y: Array) -> float:
        return EPSILON_SHARE * float(y.std()) if self.epsilon == "search" else float(self.epsilon)

    def _solver_for(self, X: Array) -> str:
        if self.solver != "auto":
            return self.solver
        return "blocked" if len(X) > LIBSVM_TO_ROWS else "libsvm"

    def _solve(self, X: Array, y: Array, chosen: dict[str, float]) -> Expansion:
        C, gamma = chosen["C"], chosen["gamma"]
        epsilon = chosen["epsilon"] if "epsilon" in chosen else float(self.epsilon)
        if self._solver_for(X) == "blocked":
            model = RbfSVC(C, gamma) if self._libsvm is SVC else RbfSVR(C, gamma, epsilon)
            return model.fit(X, y).expansion_
        if X.shape[1] >= PRECOMPUTE_FROM_FEATURES and len(X) <= PRECOMPUTE_TO_ROWS:
            return solve(self._libsvm, rbf_kernel(X, gamma), y, C=C, epsilon=epsilon)
        return solve(self._libsvm, X, y, C=C, epsilon=epsilon, kernel="rbf", gamma=gamma)

    def sweep(self, X: Array, y: Array, X_test: Array) -> Iterator[tuple[dict[str, int], Array]]:
        """Yield settings from all over the paper's grid, each with its predictions for `X_test`."""
        return sweep_grid(self._libsvm, X, y, X_test, self._first_epsilon(y))

    def _predict(self, X: Any) -> Array:
        X = prediction_data(self, X)
        return self.expansion_.predict(X, self.support_vectors_, self.best_params_["gamma"])


class SVMRegressor(RegressorMixin, _SVM):
    """Support vector regressor with the RBF kernel, which chooses its settings by validation.

    Parameters
    ----------
    grid : {"coarse-to-fine", "full", "small", "none"}, default="coarse-to-fine"
        The (C, gamma) pairs to try: up to 57, all 961 of the paper, or 16. "none" skips the search
        and takes LIBSVM's defaults, C = 1 and gamma = 1 / n_features.
    search_rows : int, default=2000
        The search sees at most this many of the training rows.
    max_rows : int or None, default=None
        The final fit sees at most this many.
    solver : {"libsvm", "blocked", "auto"}, default="libsvm"
        "blocked" is the solver of `RbfSVR`, and "auto" takes it for more than 1,000 rows.
    climb : bool, default=False
        Whether, given more than 25,000 training rows, the search goes on from its pick to better
        settings nearby, with up to 20 fits on 10,000 rows.
    epsilon : float or "search", default=0.1
        Errors up to this size cost nothing. With "search", C and gamma are chosen with a fifth of
        the targets' standard deviation. Then 1/4, 1/2, 2 and 4 times that are tried at the pick.
    random_state : int, Generator, RandomState or None, default=None
        Seeds the rows that the search and the final fit see.

    Attributes
    ----------
    best_params_ : dict
        The chosen "C" and "gamma", and "epsilon" if it was searched for.
    refit_time_ : float
        The seconds that the final fit took.
    n_rows_used_ : int
        The number of rows that the final fit saw.
    solver_ : {"libsvm", "blocked"}
        The solver that made the final fit.
    support_vectors_, n_support_, dual_coef_, intercept_ : ndarray
        The solution, laid out as in `SVR`.

    Examples
    --------
    >>> import numpy as np
    >>> from pullback.baselines import SVMRegressor
    >>> X = np.random.default_rng(0).uniform(-1, 1, (300, 3))
    >>> y = np.sin(X[:, 0]) + X[:, 1] / 2
    >>> model = SVMRegressor(grid="small", epsilon="search", random_state=0).fit(X[:200], y[:200])
    >>> list(model.best_params_)
    ['C', 'gamma', 'epsilon']
    >>> round(model.score(X[200:], y[200:]), 2)
    1.0
    """

    _libsvm = SVR

    def __init__(
        self,
        *,
        grid: str = "coarse-to-fine",
        search_rows: int = 2000,
        max_rows: int | None = None,
        solver: str = "libsvm",
        climb: bool = False,
        epsilon: float | str = EPSILON,
        random_state: Seed = None,
    ) -> None:
        super().__init__(
            grid=grid,
            search_rows=search_rows,
            max_rows=max_rows,
            solver=solver,
            climb=climb,
            random_state=random_state,
        )
        self.epsilon = epsilon

    def fit(self, X: Any, y: Any) -> Self:
        """Search, and then fit to X (n_samples, n_features) and y (n_samples,)."""
        if isinstance(self.epsilon, str):
            check_choice("epsilon", self.epsilon, ["search"])
            if self.grid == "none":
                raise ValueError("epsilon='search' needs a search, and grid='none' has none.")
        else:
            check_size("epsilon", self.epsilon, or_zero=True)
        self._fit(*training_data(self, X, y, labels=False))
        return self

    def predict(self, X: Any) -> Array:
        """Predict for X, of shape (n_samples, n_features)."""
        return self._predict(X)


class SVMClassifier(ClassifierMixin, _SVM):
    """Support vector classifier with the RBF kernel, which chooses C and gamma by validation.

    Parameters
    ----------
    grid : {"coarse-to-fine", "full", "small", "none"}, default="coarse-to-fine"
        The (C, gamma) pairs to try: up to 57, all 961 of the paper, or 16. "none" skips the search
        and takes LIBSVM's defaults, C = 1 and gamma = 1 / n_features.
    search_rows : int, default=2000
        The search sees at most this many of the training rows.
    max_rows : int or None, default=None
        The final fit sees at most this many.
    solver : {"libsvm", "blocked", "auto"}, default="libsvm"
        "blocked" is the solver of `RbfSVC`, and "auto" takes it for more than 1,000 rows.
    climb : bool, default=False
        Whether, given more than 25,000 training rows, the search goes on from its pick to better
        settings nearby, with up to 20 fits on 10,000 rows.
    random_state : int, Generator, RandomState or None, default=None
        Seeds the rows that the search and the final fit see.

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
    best_params_ : dict
        The chosen "C" and "gamma".
    refit_time_ : float
        The seconds that the final fit took.
    n_rows_used_ : int
        The number of rows that the final fit saw.
    solver_ : {"libsvm", "blocked"}
        The solver that made the final fit.
    support_vectors_, n_support_, dual_coef_, intercept_ : ndarray
        The solution, laid out as in `SVC`.

    Examples
    --------
    >>> import numpy as np
    >>> from pullback.baselines import SVMClassifier
    >>> X = np.random.default_rng(0).uniform(-1, 1, (300, 3))
    >>> y = X.argmax(axis=1)
    >>> model = SVMClassifier(grid="small", random_state=0).fit(X[:200], y[:200])
    >>> model.best_params_
    {'C': 256.0, 'gamma': 0.125}
    >>> round(model.score(X[200:], y[200:]), 2)
    0.99
    """

    _libsvm = SVC

    def fit(self, X: Any, y: Any) -> Self:
        """Search, and then fit to X (n_samples, n_features) and labels y (n_samples,)."""
        X, y = training_data(self, X, y, labels=True)
        self.classes_, codes = np.unique(y, return_inverse=True)
        self._fit(X, codes)
        return self

    def predict(self, X: Any) -> Array:
        """Predict the class that wins most of its pairs."""
        codes = self._predict(X)
        return self.classes_[codes]

    def decision_function(self, X: Any) -> Array:
        """Return scores as `SVC` does: one for two classes, and otherwise one for each."""
        check_is_fitted(self)
        solved = RbfSVC()  # which keeps its solution in the same attributes
        solved.__dict__.update(vars(self), gamma_=self.best_params_["gamma"])
        return solved.decision_function(X)
