"""EI-ELM (Huang and Chen 2008): I-ELM that keeps the best of several candidates at each step.

A node h lowers ||E||^2 by ||E'h||^2 / h'h, its gain. Gains are screened in float32, and the
leaders are confirmed in float64, so that the choice is the exact one on every CPU.
"""

from collections.abc import Callable
from functools import cache
from timeit import repeat

import numpy as np

from pullback.estimators.base import StagedClassifier, StagedRegressor
from pullback.estimators.checks import check_count
from pullback.estimators.layer import SigmoidLayer
from pullback.numerics.arrays import Array, cached_blocks, transposed_with_ones
from pullback.numerics.nodes import Seed, node_outputs, random_nodes

from .incremental import SILENT, absorb


def _by_tanh(half_z: Array) -> Array:
    return np.add(np.tanh(half_z, out=half_z), 1, out=half_z)


def _by_exp(minus_z: Array) -> Array:
    return np.divide(2, np.add(np.exp(minus_z, out=minus_z), 1, out=minus_z), out=minus_z)


# Two ways to 2 s(z), in place, each with the multiple of z that it takes.
FORMS = {_by_tanh: 0.5, _by_exp: -1.0}


@cache
def _quicker_form() -> Callable[[Array], Array]:
    """Which is quicker depends on the CPU. The nodes chosen are the same with either."""
    z = np.linspace(-4, 4, 8192, dtype=np.float32)
    return min(FORMS, key=lambda form: min(repeat(lambda: form(z.copy()), number=1, repeat=5)))


class _Screen:
    """Tells which candidates may have the largest gain, given float32's rounding."""

    def __init__(self, inputs: Array, n_candidates: int) -> None:
        n_samples = inputs.shape[1]
        self._form = _quicker_form()
        with np.errstate(over="ignore"):
            self._blocks = [
                (rows, (inputs[:, rows] * FORMS[self._form]).astype(np.float32))
                for rows in cached_blocks(n_samples, n_candidates, at_least=256)
            ]
        # A generous bound on the norm of the error in 2h: rounding in Xw + b, s and the sums.
        largest_sum = np.abs(inputs).sum(axis=0).max()
        self._rounding = 4 * np.finfo(np.float32).eps * (largest_sum + 8) * np.sqrt(n_samples)

    def leaders(self, candidates: Array, errors: Array) -> Array:
        weights = candidates.astype(np.float32)
        products = np.zeros((len(candidates), len(errors)))
        squares = np.zeros(len(candidates))
        with np.errstate(all="ignore"):  # a NaN keeps every candidate in the race
            unit_errors = (errors / np.linalg.norm(errors)).astype(np.float32)
            for rows, inputs in self._blocks:
                doubled = self._form(weights @ inputs)
                products += doubled @ unit_errors[:, rows].T
                squares += np.vecdot(doubled, doubled)
            cosines = np.sqrt(np.vecdot(products, products) / squares)
            doubt = self._rounding / np.sqrt(squares)
            return np.flatnonzero(~(cosines + doubt < (cosines - doubt).max()))


def _best(hidden: Array, errors: Array) -> int:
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
        screen = _Screen(inputs, self.n_candidates)
        nodes, weights = [], []
        for _ in range(self.n_nodes):
            candidates = random_nodes(rng, self.n_candidates, X.shape[1])
            leaders = candidates[screen.leaders(candidates, errors)]
            hidden = node_outputs(leaders, inputs)
            best = _best(hidden, errors) if len(leaders) > 1 else 0
            nodes.append(leaders[best])
            weights.append(absorb(errors, hidden[best]))
        self.nodes_, self.coef_ = np.array(nodes), np.array(weights)


class EIELMRegressor(_EIELM, StagedRegressor):
    """Enhanced incremental extreme learning machine."""


class EIELMClassifier(_EIELM, StagedClassifier):
    """`EIELMRegressor` on one output per class; all outputs share each node."""
