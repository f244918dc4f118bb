"""BP: one tanh hidden layer and a linear output, trained by Levenberg-Marquardt."""

from collections.abc import Callable, Sequence
from functools import partial
from time import perf_counter
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, lapack

from pullback.estimators.base import NetworkRegressor
from pullback.estimators.checks import check_count
from pullback.numerics.arrays import Array, blocks, transposed_with_ones
from pullback.numerics.nodes import Seed

FIRST_MU, LARGEST_MU = 1e-3, 1e10
VALIDATION_SHARE = 0.2
PATIENCE = 6
BLOCK_ROWS = 512

_Steps = Callable[[float], Array | None]  # the step at each damping mu, if there is one


class _Rows(NamedTuple):
    inputs: Array  # [X 1]'
    target: Array


class _Trained(NamedTuple):
    weights: Array
    validation_error: float
    seconds: float


def forward(weights: Array, inputs: Array) -> tuple[Array, Array]:
    """Return the hidden outputs and the network's output.

    `weights` holds the nodes, then their output weights, then a bias.
    """
    n_nodes = len(weights) // (len(inputs) + 1)
    hidden = weights[: -n_nodes - 1].reshape(n_nodes, -1) @ inputs
    np.tanh(hidden, out=hidden)
    return hidden, weights[-n_nodes - 1 : -1] @ hidden + weights[-1]


def _slopes(weights: Array, hidden: Array) -> Array:
    """Compute the output's derivative by each node's summed input."""
    return weights[-len(hidden) - 1 : -1, None] * (1 - hidden * hidden)


def jacobian(weights: Array, inputs: Array, hidden: Array) -> Array:
    """Compute J' of shape (n_weights, n_samples), the output's derivative by each weight."""
    n_nodes, n_samples = hidden.shape
    slopes = _slopes(weights, hidden)
    J = np.empty((len(weights), n_samples))
    np.multiply(slopes[:, None], inputs, out=J[: -n_nodes - 1].reshape(n_nodes, -1, n_samples))
    J[-n_nodes - 1 : -1] = hidden
    J[-1] = 1.0
    return J


def _primal_steps(weights: Array, inputs: Array, hidden: Array, errors: Array) -> _Steps:
    """Return the step (J'J + mu I)^-1 J'e as a function of mu, without holding all of J."""
    curvature = np.zeros((len(weights), len(weights)), order="F")
    gradient = np.zeros(len(weights))
    for rows in blocks(len(errors), BLOCK_ROWS):
        J = jacobian(weights, inputs[:, rows], hidden[:, rows])
        blas.dsyrk(1.0, J.T, beta=1.0, c=curvature, trans=True, lower=True, overwrite_c=True)
        gradient += J @ errors[rows]
    return lambda mu: _solve_damped(curvature, mu, gradient)


def _dual_steps(
    products: Array, weights: Array, inputs: Array, hidden: Array, errors: Array
) -> _Steps:
    """Return the same step as J'(JJ' + mu I)^-1 e, which has an equation for each row.

    `products` is inputs' inputs. J is never formed: its entry for a node's weight is the node's
    slope times the input, so that part of JJ' is the elementwise product of their Gram matrices.
    """
    slopes = _slopes(weights, hidden)
    gram = slopes.T @ slopes
    gram *= products
    gram += hidden.T @ hidden
    gram += 1.0

    def step(mu: float) -> Array | None:
        dual = _solve_damped(gram.T, mu, errors)
        if dual is None:
            return None
        return np.concatenate([((slopes * dual) @ inputs.T).ravel(), hidden @ dual, [dual.sum()]])

    return step


def _solve_damped(matrix: Array, mu: float, right: Array) -> Array | None:
    """Solve (matrix + mu I) x = right from the lower triangle; return None if it is singular."""
    damped = matrix.copy(order="F")
    damped[np.diag_indices(len(damped))] += mu
    _, solution, singular = lapack.dposv(damped, right, lower=True, overwrite_a=True)
    return None if singular else solution


def _evaluate(weights: Array, rows: _Rows) -> tuple[Array, Array, float]:
    """Return the hidden outputs, the errors and the sum of their squares."""
    hidden, output = forward(weights, rows.inputs)
    errors = rows.target - output
    return hidden, errors, float(errors @ errors)


def _levenberg_marquardt(
    weights: Array, training: _Rows, validation: _Rows, max_epochs: int
) -> _Trained:
    """Train from `weights`, and return the weights with the least validation error."""
    started = perf_counter()
    hidden, errors, loss = _evaluate(weights, training)
    best, least = weights, _evaluate(weights, validation)[2]
    mu, failures = FIRST_MU, 0
    steps: Callable[..., _Steps] = _primal_steps
    if len(errors) < len(weights):
        steps = partial(_dual_steps, training.inputs.T @ training.inputs)
    for _ in range(max_epochs):
        step_at = steps(weights, training.inputs, hidden, errors)
        while mu <= LARGEST_MU:
            step = step_at(mu)
            if step is not None:
                new_hidden, new_errors, new_loss = _evaluate(weights + step, training)
                if new_loss < loss:
                    break
            mu *= 10
        else:
            break  # no step lowers the error
        weights, hidden, errors, loss = weights + step, new_hidden, new_errors, new_loss
        mu = max(mu * 0.1, 1e-20)  # at 0 it could never grow again
        error = _evaluate(weights, validation)[2]
        if error < least:
            best, least, failures = weights, error, 0
        else:
            failures += 1
            if failures == PATIENCE:
                break
    return _Trained(best, least, perf_counter() - started)


class BPRegressor(NetworkRegressor):
    """A network with one tanh layer and one output, trained by Levenberg-Marquardt.

    A fifth of the rows validate. Sizes are tried until one fails to lower the validation error,
    and the best network is kept. With fewer rows than weights, each step is solved in its dual
    form, so the cost grows with the smaller of the two.

    Parameters
    ----------
    sizes : sequence of int, default=(5, 10, 15, 20, 25, 30)
        The numbers of hidden nodes to try, in this order.
    max_epochs : int, default=1000
        The most steps for one size.
    random_state : int, Generator, RandomState or None, default=None
        Seeds the first weights and the validation rows.

    Attributes
    ----------
    n_nodes_ : int
        The size kept.
    weights_ : ndarray of shape (n_nodes_ * (n_features + 2) + 1,)
        The nodes, then their output weights, then the output's bias.
    refit_time_ : float
        The seconds that training the kept size took.

    Examples
    --------
    >>> import numpy as np
    >>> from pullback.baselines import BPRegressor
    >>> X = np.random.default_rng(0).uniform(-1, 1, (300, 3))
    >>> y = np.sin(X[:, 0]) + X[:, 1] / 2
    >>> model = BPRegressor((5,), max_epochs=20, random_state=0).fit(X[:200], y[:200])
    >>> round(model.score(X[200:], y[200:]), 2)
    1.0
    """

    _several_outputs = False

    def __init__(
        self,
        sizes: Sequence[int] = (5, 10, 15, 20, 25, 30),
        *,
        max_epochs: int = 1000,
        random_state: Seed = None,
    ) -> None:
        self.sizes = sizes
        self.max_epochs = max_epochs
        self.random_state = random_state

    def _train(self, X: Array, targets: Array) -> None:
        check_count("max_epochs", self.max_epochs)
        if np.ndim(self.sizes) != 1 or len(self.sizes) == 0:
            raise ValueError(f"sizes must be a list of node counts, not {self.sizes!r}.")
        if len(X) < 2:
            raise ValueError("BP needs a row to train on and one to validate; got 1 sample.")
        rng = np.random.default_rng(self.random_state)
        self._centre, self._radius = (targets.max() + targets.min()) / 2, np.ptp(targets) / 2
        target = (targets[0] - self._centre) / (self._radius or 1.0)
        parts = np.split(rng.permutation(len(X)), [max(1, round(VALIDATION_SHARE * len(X)))])
        validation, training = (_Rows(transposed_with_ones(X[p]), target[p]) for p in parts)
        least = np.inf
        for size in self.sizes:
            check_count("each of sizes", size)
            start = rng.uniform(-0.5, 0.5, size * (X.shape[1] + 2) + 1)
            trained = _levenberg_marquardt(start, training, validation, self.max_epochs)
            if not trained.validation_error < least:
                break
            self.weights_, least, self.refit_time_ = trained
            self.n_nodes_ = size

    def bytes_needed(self, n_samples: int, n_features: int) -> int:
        """Return the memory that a fit takes if it reaches the largest size."""
        n_training = n_samples - round(VALIDATION_SHARE * n_samples)
        n_weights = max(self.sizes) * (n_features + 2) + 1
        # The system is held beside its damped copy, or the last epoch's. The dual form also
        # holds the inputs' products, and one term of JJ' as it is added.
        squares = 4 * n_training**2 if n_training < n_weights else 2 * n_weights**2
        rows = 2 * n_samples * (n_features + 2 * max(self.sizes))
        vectors = 8 if n_training < n_weights else 8 + 2 * BLOCK_ROWS  # the steps, and blocks of J
        return 8 * (squares + rows + vectors * n_weights)

    def _outputs(self, X: Array) -> Array:
        output = forward(self.weights_, transposed_with_ones(X))[1]
        return (output * self._radius + self._centre)[:, None]
