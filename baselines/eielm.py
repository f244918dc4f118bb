"""EI-ELM (Huang and Chen 2008): I-ELM that keeps the best of several candidates at each step.

A node h lowers ||E||^2 by ||E'h||^2 / h'h, its gain. Gains are screened in float32, and the
leaders are confirmed in float64, so that the choice is the exact one on every CPU.
"""

import numpy as np

from pullback.estimators.base import StagedClassifier, StagedRegressor
from pullback.estimators.checks import check_count
from pullback.estimators.layer import SigmoidLayer
from pullback.numerics.arrays import Array, blocks, transposed_with_ones
from pullback.numerics.compiled.screen import add_sums
from pullback.numerics.compiled.sigmoids import SILENT
from pullback.numerics.incremental import add_nodes
from pullback.numerics.nodes import Seed, node_outputs, random_nodes

# Sums stay in float32 for this many rows, which bounds their rounding and fits the cache.
SUMMED_ROWS = 1024


class _Screen:
    """Tells which candidates may have the largest gain, given float32's rounding."""

    def __init__(self, inputs: Array) -> None:
        n_samples = inputs.shape[1]
        with np.errstate(over="ignore"):
            self._blocks = [
                (rows, inputs[:, rows].astype(np.float32))
                for rows in blocks(n_samples, SUMMED_ROWS)
            ]
        # A generous bound on the norm of the error in h: rounding in Xw + b, s and the sums.
        largest_sum = np.abs(inputs).sum(axis=0).max()
        self._rounding = 2 * np.finfo(np.float32).eps * (largest_sum + 8) * np.sqrt(n_samples)

    def leaders(self, candidates: Array, errors: Array) -> Array:
        """Return the indices of the candidates that may be the best."""
        weights = candidates.astype(np.float32)
        products = np.zeros((len(candidates), len(errors)))
        squares = np.zeros(len(candidates))
        with np.errstate(all="ignore"):  # a NaN keeps every candidate in the race
            unit_errors = errors * (1 / np.linalg.norm(errors))
            for rows, inputs in self._blocks:
                block_errors = unit_errors[:, rows].astype(np.float32)
                add_sums(weights @ inputs, block_errors, products, squares)
            cosines = np.sqrt(np.vecdot(products, products) / squares)
            doubt = self._rounding / np.sqrt(squares)
            return np.flatnonzero(~(cosines + doubt < (cosines - doubt).max()))


def _best(hidden: Array, errors: Array) -> int:
    """Return the index of the node with the largest gain."""
    products = hidden @ errors.T
    squares = np.vecdot(hidden, hidden)
    gains = np.vecdot(products, products) / np.where(squares > SILENT, squares, np.inf)
    return int(gains.argmax())


class _EIELM(SigmoidLayer):
    def __init__(
        self, n_nodes: int = 200, *, n_candidates: int = 50, random_state: Seed = None
    ) -> None:
        self.n_nodes = n_nodes
        self.n_candidates = n_candidates
        self.random_state = random_state

    def _train(self, X: Array, targets: Array) -> None:
        check_count("n_nodes", self.n_nodes)
        check_count("n_candidates", self.n_candidates)
        rng = np.random.default_rng(self.random_state)
        inputs, errors = transposed_with_ones(X), targets.copy()
        screen = _Screen(inputs)
        nodes, weights = [], []
        for _ in range(self.n_nodes):
            candidates = random_nodes(rng, self.n_candidates, X.shape[1])
            leaders = candidates[screen.leaders(candidates, errors)]
            best = _best(node_outputs(leaders, inputs), errors) if len(leaders) > 1 else 0
            nodes.append(leaders[best])
            weights.append(add_nodes(errors, leaders[best, None] @ inputs))
        self.nodes_, self.coef_ = np.array(nodes), np.vstack(weights)


class EIELMRegressor(_EIELM, StagedRegressor):
    """Enhanced incremental extreme learning machine.

    Each step draws several random nodes, and adds the one that lowers the error most.

    Parameters
    ----------
    n_nodes : int, default=200
        The number of hidden nodes.
    n_candidates : int, default=50
        The number of nodes that a step draws.
    random_state : int, Generator, RandomState or None, default=None
        Seeds the candidates.

    Attributes
    ----------
    nodes_ : ndarray of shape (n_nodes, n_features + 1)
        Each node's input weights, then its bias.
    coef_ : ndarray of shape (n_nodes, n_outputs)
        The output weights.

    Examples
    --------
    >>> import numpy as np
    >>> from pullback.baselines import EIELMRegressor
    >>> X = np.random.default_rng(0).uniform(-1, 1, (300, 3))
    >>> y = np.sin(X[:, 0]) + X[:, 1] / 2
    >>> model = EIELMRegressor(20, random_state=0).fit(X[:200], y[:200])
    >>> round(model.score(X[200:], y[200:]), 2)
    0.98
    """


class EIELMClassifier(_EIELM, StagedClassifier):
    """Enhanced incremental extreme learning machine, as a classifier.

    Each class has an output, with the targets +1 and -1, and the largest output wins.

    Parameters
    ----------
    n_nodes : int, default=200
        The number of hidden nodes.
    n_candidates : int, default=50
        The number of nodes that a step draws.
    random_state : int, Generator, RandomState or None, default=None
        Seeds the candidates.

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
    nodes_ : ndarray of shape (n_nodes, n_features + 1)
        Each node's input weights, then its bias.
    coef_ : ndarray of shape (n_nodes, n_classes)
        The output weights.

    Examples
    --------
    >>> import numpy as np
    >>> from pullback.baselines import EIELMClassifier
    >>> X = np.random.default_rng(0).uniform(-1, 1, (300, 3))
    >>> y = X.argmax(axis=1)
    >>> model = EIELMClassifier(20, random_state=0).fit(X[:200], y[:200])
    >>> round(model.score(X[200:], y[200:]), 2)
    0.99
    """
