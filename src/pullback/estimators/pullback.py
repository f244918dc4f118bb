"""The proposed network as scikit-learn estimators."""

from collections.abc import Iterator
from functools import reduce
from itertools import accumulate

import numpy as np

from ..numerics.activations import ACTIVATIONS
from ..numerics.arrays import Array, Matrix
from ..numerics.targets import code_targets
from .base import Network, StagedClassifier, StagedRegressor
from .checks import check_choice, check_count, check_positive
from .network import BIAS_RULES, grow_network, mirrored, node_output


class _Pullback(Network):
    _accepts_sparse = True
    _checks_finite = True

    def __init__(
        self, n_nodes: int = 1, *, C: float = 1.0, activation: str = "sigmoid", bias: str = "mean"
    ) -> None:
        self.n_nodes = n_nodes
        self.C = C
        self.activation = activation
        self.bias = bias

    def _train(self, X: Matrix, targets: Array) -> None:
        check_count("n_nodes", self.n_nodes)
        check_positive("C", self.C)
        check_choice("activation", self.activation, ACTIVATIONS)
        check_choice("bias", self.bias, BIAS_RULES)
        activation = ACTIVATIONS[self.activation]
        self.nodes_ = grow_network(
            X, targets, n_nodes=self.n_nodes, C=self.C, activation=activation, bias=self.bias
        )

    def _node_outputs(self, X: Matrix) -> Iterator[Array]:
        return (node_output(node, X, ACTIVATIONS[self.activation]).T for node in self.nodes_)

    def _outputs(self, X: Matrix) -> Array:
        return reduce(np.add, self._node_outputs(X))

    def _stages(self, X: Matrix) -> Iterator[Array]:
        return (total.copy() for total in accumulate(self._node_outputs(X)))

    @property
    def coef_(self) -> Array:
        """Input weights, of shape (n_nodes, n_features, n_outputs)."""
        return np.stack([node.coef for node in self.nodes_])

    @property
    def intercept_(self) -> Array:
        """Biases, of shape (n_nodes, n_outputs)."""
        return np.stack([node.intercept for node in self.nodes_])


class PullbackRegressor(_Pullback, StagedRegressor):
    """A network without output weights, trained by pulling the error back through its activation.

    X may be dense or scipy.sparse, and is best scaled to [-1, 1]. y may have several columns.

    Parameters
    ----------
    n_nodes : int, default=1
        The number of nodes. Each is fitted to the error that those before it left.
    C : float, default=1.0
        The inverse of the ridge penalty on the input weights.
    activation : {"sigmoid", "sine"}, default="sigmoid"
        The nodes' activation function.
    bias : {"mean", "rms", "joint"}, default="mean"
        The mean of the linear fit's residual; its root mean square, as the paper prints it;
        or an unpenalised bias fitted together with the weights.

    Attributes
    ----------
    coef_ : ndarray of shape (n_nodes, n_features, n_outputs)
        The input weights.
    intercept_ : ndarray of shape (n_nodes, n_outputs)
        The biases.

    Examples
    --------
    >>> import numpy as np
    >>> from pullback import PullbackRegressor
    >>> X = np.random.default_rng(0).uniform(-1, 1, (300, 3))
    >>> y = np.sin(X[:, 0]) + X[:, 1] / 2
    >>> model = PullbackRegressor().fit(X[:200], y[:200])
    >>> model.coef_.shape
    (1, 3, 1)
    >>> round(model.score(X[200:], y[200:]), 2)
    0.99
    """


class PullbackClassifier(_Pullback, StagedClassifier):
    """The network of `PullbackRegressor` as a classifier.

    Each class has an output, with the targets +1 and -1, and the largest output wins.

    Parameters
    ----------
    n_nodes : int, default=1
        The number of nodes. Each is fitted to the error that those before it left.
    C : float, default=1.0
        The inverse of the ridge penalty on the input weights.
    activation : {"sigmoid", "sine"}, default="sigmoid"
        The nodes' activation function.
    bias : {"mean", "rms", "joint"}, default="mean"
        The mean of the linear fit's residual; its root mean square, as the paper prints it;
        or an unpenalised bias fitted together with the weights.

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
    coef_ : ndarray of shape (n_nodes, n_features, n_classes)
        The input weights.
    intercept_ : ndarray of shape (n_nodes, n_classes)
        The biases.

    Examples
    --------
    >>> import numpy as np
    >>> from pullback import PullbackClassifier
    >>> X = np.random.default_rng(0).uniform(-1, 1, (300, 3))
    >>> y = X.argmax(axis=1)
    >>> model = PullbackClassifier().fit(X[:200], y[:200])
    >>> round(model.score(X[200:], y[200:]), 2)
    0.99
    """

    def _train_labels(self, X: Matrix, y: Array) -> None:
        if len(self.classes_) == 2 and self.activation == "sigmoid" and self.bias != "rms":
            # The two outputs are mirror images, so one is enough to train.
            self._train(X, code_targets(y, self.classes_[1:]))
            self.nodes_ = [mirrored(node) for node in self.nodes_]
        else:
            super()._train_labels(X, y)
