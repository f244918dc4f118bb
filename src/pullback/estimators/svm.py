"""Support vector machines with the RBF kernel: LIBSVM's problems, with kernel values by blocks."""

import warnings
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.exceptions import ConvergenceWarning

from ..numerics.arrays import Array
from ..numerics.svm.expansion import Expansion
from ..numerics.svm.libsvm import EPSILON, TOLERANCE
from ..numerics.svm.problems import MOST_STEPS, Solved, kernel_matrix, solve_svc, solve_svr
from .checks import check_choice, check_count, check_size, prediction_data, training_data


class SupportVectorMixin:
    """Gives a fitted SVM's solution under the names, shapes and signs of `SVC` and `SVR`."""

    expansion_: Expansion

    @property
    def n_support_(self) -> Array:
        """The number of support vectors of each class, or for regression of all."""
        return self.expansion_.to_dual_coef()[1].astype(np.int32)

    @property
    def dual_coef_(self) -> Array:
        """The vectors' coefficients, in n_classes - 1 rows, or for regression in one."""
        return self._sign() * self.expansion_.to_dual_coef()[0]

    @property
    def intercept_(self) -> Array:
        """The constant of each pair of classes, or for regression the only one."""
        return self._sign() * self.expansion_.intercept

    def _sign(self) -> int:
        # For two classes, scikit-learn makes the second the positive one.
        classes = self.expansion_.classes
        return -1 if classes is not None and len(classes) == 2 else 1


class _Rbf(SupportVectorMixin, BaseEstimator):
    C: float
    gamma: float | str
    tol: float
    max_iter: int

    def _check(self, X: Array) -> None:
        check_size("C", self.C)
        check_size("tol", self.tol)
        check_count("max_iter", self.max_iter)
        if isinstance(self.gamma, str):
            check_choice("gamma", self.gamma, ("scale", "auto"))
            spread = X.shape[1] * (X.var() if self.gamma == "scale" else 1.0)
            check_size("The variance of X", spread, or_zero=True)
            self.gamma_ = 1 / float(spread or 1.0)
        else:
            check_size("gamma", self.gamma)
            self.gamma_ = float(self.gamma)

    def _keep(self, X: Array, solved: Solved) -> None:
        self.expansion_, self.n_iter_, gap = solved
        self.support_ = self.expansion_.support
        self.support_vectors_ = X[self.support_]
        self.converged_ = gap < self.tol
        if not self.converged_:
            cut_short = self.n_iter_.max() >= self.max_iter
            cause = f"it met max_iter={self.max_iter}" if cut_short else "rounding hides the rest"
            warnings.warn(
                f"{type(self).__name__} did not converge: the gap is {gap:.3g}, tol is "
                f"{self.tol:g}, and {cause}. Scale the data, lower C, or raise tol or max_iter.",
                ConvergenceWarning,
                stacklevel=3,
            )

    def predict(self, X: Any) -> Array:
        """Predict for X, of shape (n_samples, n_features)."""
        X = prediction_data(self, X)
        return self.expansion_.predict(X, self.support_vectors_, self.gamma_)


class RbfSVC(ClassifierMixin, _Rbf):
    """Support vector classifier with the RBF kernel, by the blocked solver.

    It solves the problem of scikit-learn's `SVC`, one class against another.

    Parameters
    ----------
    C : float, default=1.0
        The inverse of the penalty on the weights.
    gamma : float or {"scale", "auto"}, default="scale"
        The kernel is exp(-gamma ||x - v||^2). "scale" is 1 / (n_features * X.var()), and "auto" is
        1 / n_features.
    tol : float, default=1e-3
        LIBSVM's stopping tolerance.
    max_iter : int, default=10**9
        The most SMO steps for one pair of classes.

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
    support_, support_vectors_, n_support_, dual_coef_, intercept_ : ndarray
        The solution, laid out as in `SVC`.
    gamma_ : float
        The gamma that was used.
    n_iter_ : ndarray of shape (n_pairs,)
        The steps that each pair of classes took.
    converged_ : bool
        Whether the fit reached `tol`. It warns if not.

    Examples
    --------
    >>> import numpy as np
    >>> from pullback.baselines import RbfSVC
    >>> X = np.random.default_rng(0).uniform(-1, 1, (300, 3))
    >>> y = X.argmax(axis=1)
    >>> model = RbfSVC(C=4).fit(X[:200], y[:200])
    >>> model.n_support_.shape
    (3,)
    >>> round(model.score(X[200:], y[200:]), 2)
    0.98
    """

    def __init__(
        self,
        C: float = 1.0,
        gamma: float | str = "scale",
        tol: float = TOLERANCE,
        *,
        max_iter: int = MOST_STEPS,
    ) -> None:
        self.C = C
        self.gamma = gamma
        self.tol = tol
        self.max_iter = max_iter

    def fit(self, X: Any, y: Any) -> Self:
        """Fit to X (n_samples, n_features) and labels y (n_samples,)."""
        X, y = training_data(self, X, y, labels=True)
        self._check(X)
        self.classes_ = np.unique(y)
        matrix = kernel_matrix(X, self.gamma_)
        self._keep(X, solve_svc(matrix, y, self.C, self.tol, self.max_iter))
        return self

    def decision_function(self, X: Any) -> Array:
        """Return scores as `SVC` does.

        Two classes get one score, which is positive for the second. With more, each class gets
        its votes, plus a fraction that grows with its pairs' decision values.
        """
        X = prediction_data(self, X)
        parts = self.expansion_.sums_by_block(X, self.support_vectors_, self.gamma_)
        return np.concatenate([self._scores(sums + self.expansion_.intercept) for sums in parts])

    def _scores(self, values: Array) -> Array:
        if len(self.classes_) == 2:
            return -values[:, 0]
        votes = self.expansion_.class_totals(values > 0, values <= 0)
        totals = self.expansion_.class_totals(values, -values)
        return votes + totals / (3 * (np.abs(totals) + 1))


class RbfSVR(RegressorMixin, _Rbf):
    """Support vector regressor with the RBF kernel, by the blocked solver.

    It solves the problem of scikit-learn's `SVR`.

    Parameters
    ----------
    C : float, default=1.0
        The inverse of the penalty on the weights.
    gamma : float or {"scale", "auto"}, default="scale"
        The kernel is exp(-gamma ||x - v||^2). "scale" is 1 / (n_features * X.var()), and "auto" is
        1 / n_features.
    epsilon : float, default=0.1
        Errors up to this size cost nothing.
    tol : float, default=1e-3
        LIBSVM's stopping tolerance.
    max_iter : int, default=10**9
        The most SMO steps.

    Attributes
    ----------
    support_, support_vectors_, n_support_, dual_coef_, intercept_ : ndarray
        The solution, laid out as in `SVR`.
    gamma_ : float
        The gamma that was used.
    n_iter_ : int
        The steps that the fit took.
    converged_ : bool
        Whether the fit reached `tol`. It warns if not.

    Examples
    --------
    >>> import numpy as np
    >>> from pullback.baselines import RbfSVR
    >>> X = np.random.default_rng(0).uniform(-1, 1, (300, 3))
    >>> y = np.sin(X[:, 0]) + X[:, 1] / 2
    >>> model = RbfSVR(C=4).fit(X[:200], y[:200])
    >>> model.converged_
    True
    >>> round(model.score(X[200:], y[200:]), 2)
    0.99
    """

    def __init__(
        self,
        C: float = 1.0,
        gamma: float | str = "scale",
        epsilon: float = EPSILON,
        tol: float = TOLERANCE,
        *,
        max_iter: int = MOST_STEPS,
    ) -> None:
        self.C = C
        self.gamma = gamma
        self.epsilon = epsilon
        self.tol = tol
        self.max_iter = max_iter

    def fit(self, X: Any, y: Any) -> Self:
        """Fit to X (n_samples, n_features) and y (n_samples,)."""
        X, y = training_data(self, X, y, labels=False)
        self._check(X)
        check_size("epsilon", self.epsilon, or_zero=True)
        if np.abs(y).max() > 1e300:
            raise ValueError("The targets span more than float64 can hold; rescale y.")
        matrix = kernel_matrix(X, self.gamma_)
        self._keep(X, solve_svr(matrix, y, self.C, self.tol, self.max_iter, self.epsilon))
        self.n_iter_ = self.n_iter_.item()
        return self
