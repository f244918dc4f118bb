"""What turns a network, which maps X to T, into a scikit-learn regressor or classifier."""

from collections.abc import Iterator
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.utils import Tags

from ..numerics.arrays import Array, Matrix
from ..numerics.targets import code_targets, decision_scores, distinct_labels, winners
from .checks import prediction_data, training_data


class Network(BaseEstimator):
    """The base of all networks. A subclass defines `_train` and `_outputs`.

    One that grows node by node also defines `_stages`.
    """

    _accepts_sparse = False
    _several_outputs = True
    # True where training meets any NaN in X by itself, which saves a pass over X.
    _checks_finite = False

    def _train(self, X: Matrix, targets: Array) -> None:
        """Fit to T' of shape (n_outputs, n_samples), leaving it and X unchanged."""
        raise NotImplementedError

    def _outputs(self, X: Matrix) -> Array:
        """Compute the outputs, of shape (n_samples, n_outputs)."""
        raise NotImplementedError

    def _stages(self, X: Matrix) -> Iterator[Array]:
        """Yield the outputs after each node."""
        raise NotImplementedError

    def _training_data(self, X: Any, y: Any, *, labels: bool) -> tuple[Matrix, Array]:
        return training_data(
            self,
            X,
            y,
            labels=labels,
            multi_output=self._several_outputs and not labels,
            accept_sparse=self._accepts_sparse,
            check_finite=not self._checks_finite,
        )

    def _checked(self, X: Any) -> Matrix:
        return prediction_data(self, X, accept_sparse=self._accepts_sparse)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = self._accepts_sparse
        return tags


class NetworkRegressor(RegressorMixin, Network):
    """Makes a network a scikit-learn regressor."""

    def fit(self, X: Any, y: Any) -> Self:
        """Fit to X (n_samples, n_features) and y (n_samples,) or (n_samples, n_outputs)."""
        X, y = self._training_data(X, y, labels=False)
        self._flat_target = y.ndim == 1
        self._train(X, np.ascontiguousarray(y.reshape(len(y), -1).T))
        return self

    def predict(self, X: Any) -> Array:
        """Predict for X (n_samples, n_features). The result has as many dimensions as y had."""
        return self._shaped(self._outputs(self._checked(X)))

    def _shaped(self, outputs: Array) -> Array:
        return outputs[:, 0] if self._flat_target else outputs

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.multi_output = self._several_outputs
        return tags


class NetworkClassifier(ClassifierMixin, Network):
    """Makes a network a scikit-learn classifier, with an output for each class."""

    def fit(self, X: Any, y: Any) -> Self:
        """Fit to X (n_samples, n_features) and labels y (n_samples,), coded as +1 and -1."""
        X, y = self._training_data(X, y, labels=True)
        self.classes_ = distinct_labels(y)
        self._train_labels(X, y)
        return self

    def _train_labels(self, X: Matrix, y: Array) -> None:
        self._train(X, code_targets(y, self.classes_))

    def decision_function(self, X: Any) -> Array:
        """Return the scores of the classes, of shape (n_samples, n_classes).

        For two classes the shape is (n_samples,), and a positive score means the second.
        """
        return decision_scores(self._outputs(self._checked(X)))

    def predict(self, X: Any) -> Array:
        """Predict the class with the largest output."""
        scores = self.decision_function(X)
        return self.classes_[winners(scores)]


class StagedRegressor(NetworkRegressor):
    """A regressor that can also predict with its first nodes alone."""

    def staged_predict(self, X: Any) -> Iterator[Array]:
        """Yield the predictions of the first node, of the first two, and so on."""
        return map(self._shaped, self._stages(self._checked(X)))


class StagedClassifier(NetworkClassifier):
    """A classifier that can also predict with its first nodes alone."""

    def staged_decision_function(self, X: Any) -> Iterator[Array]:
        """Yield the scores of the first node, of the first two, and so on."""
        return map(decision_scores, self._stages(self._checked(X)))

    def staged_predict(self, X: Any) -> Iterator[Array]:
        """Yield the classes that the first node predicts, the first two, and so on."""
        return (self.classes_[winners(scores)] for scores in self.staged_decision_function(X))
