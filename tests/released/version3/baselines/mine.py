"""mine: starts out as ridge regression. Put your own algorithm in its place.

X arrives scaled to [-1, 1]. Take any randomness from `self.random_state`, which the runner sets.
"""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin


class _Mine(BaseEstimator):
    def __init__(self, alpha: float = 1.0, random_state: int | None = None) -> None:
        self.alpha = alpha
        self.random_state = random_state

    def _train(self, X: np.ndarray, targets: np.ndarray) -> None:
        means = X.mean(axis=0)
        centred = X - means
        penalty = self.alpha * np.eye(X.shape[1])
        self.coef_ = np.linalg.solve(centred.T @ centred + penalty, centred.T @ targets)
        self.intercept_ = targets.mean(axis=0) - means @ self.coef_

    def _outputs(self, X: np.ndarray) -> np.ndarray:
        return X @ self.coef_ + self.intercept_


class MineRegressor(RegressorMixin, _Mine):
    def fit(self, X: Any, y: Any) -> Self:
        self._train(X, y)
        return self

    def predict(self, X: Any) -> np.ndarray:
        return self._outputs(X)


class MineClassifier(ClassifierMixin, _Mine):
    def fit(self, X: Any, y: Any) -> Self:
        self.classes_ = np.unique(y)
        self._train(X, np.where(y[:, None] == self.classes_, 1.0, -1.0))
        return self

    def predict(self, X: Any) -> np.ndarray:
        return self.classes_[self._outputs(X).argmax(axis=1)]
