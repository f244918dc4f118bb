"""Quick methods in plain NumPy, which score alike on any machine."""

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin


class Waves(RegressorMixin, BaseEstimator):
    def __init__(self, C=1.0, n_nodes=6, direct=True, shape="tanh", unused=0, random_state=None):
        self.C, self.n_nodes, self.direct, self.shape = C, n_nodes, direct, shape
        self.unused, self.random_state = unused, random_state

    def outputs(self, X):
        H = getattr(np, self.shape)(X @ self.weights_)
        return np.c_[np.ones(len(X)), H, X] if self.direct else H[:, :1]

    def fit(self, X, y):
        rng = np.random.default_rng(self.random_state)
        self.weights_ = rng.uniform(-1, 1, (X.shape[1], self.n_nodes))
        H = self.outputs(X)
        self.coef_ = np.linalg.solve(H.T @ H + np.eye(H.shape[1]) / self.C, H.T @ y)
        return self

    def predict(self, X):
        return self.outputs(X) @ self.coef_


class WavesClassifier(ClassifierMixin, Waves):
    def fit(self, X, y):
        self.classes_ = np.arange(y.max() + 1)
        return super().fit(X, np.eye(y.max() + 1)[y])

    def decision_function(self, X):
        return self.outputs(X) @ self.coef_

    def predict(self, X):
        return self.decision_function(X).argmax(axis=1)


class Nearest(BaseEstimator):
    """It has no class scores. If `fragile`, it fails on five inputs, and on four by chance."""

    def __init__(self, fragile=False, random_state=None):
        self.fragile, self.random_state = fragile, random_state

    def fit(self, X, y):
        if self.fragile and (X.shape[1] == 5 or (X.shape[1] == 4 and self.random_state % 3 == 0)):
            raise ValueError("100% wrong")
        self.X_, self.y_ = X[self.fragile :: 1 + self.fragile], y[self.fragile :: 1 + self.fragile]
        return self

    def predict(self, X):
        return self.y_[((X[:, None] - self.X_) ** 2).sum(axis=2).argmin(axis=1)]


class Tuner(Nearest):
    """It picks a value inside its own fit, and trains on only part of a large set."""

    def __init__(self, tol=1.23456e-7, random_state=None):
        super().__init__(random_state=random_state)
        self.tol = tol

    def fit(self, X, y):
        self.best_params_ = {
            "gamma": (1 + self.random_state % 997) / 7001,
            "k": 2 + X.shape[1] // 5,
        }
        self.n_rows_used_ = min(len(X), 47 + self.random_state % 2)
        return super().fit(X[: self.n_rows_used_], y[: self.n_rows_used_])
