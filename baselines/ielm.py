"""I-ELM (Huang, Chen and Siew 2006): add random nodes one by one; old weights never change."""

import numpy as np

from pullback.estimators.base import StagedClassifier, StagedRegressor
from pullback.estimators.checks import check_count
from pullback.estimators.layer import SigmoidLayer
from pullback.numerics.arrays import Array, transposed_with_ones
from pullback.numerics.incremental import add_nodes, grouped_sums
from pullback.numerics.nodes import Seed, random_nodes


class _IELM(SigmoidLayer):
    def __init__(self, n_nodes: int = 200, *, random_state: Seed = None) -> None:
        self.n_nodes = n_nodes
        self.random_state = random_state

    def _train(self, X: Array, targets: Array) -> None:
        check_count("n_nodes", self.n_nodes)
        rng = np.random.default_rng(self.random_state)
        self.nodes_ = random_nodes(rng, self.n_nodes, X.shape[1])
        errors = targets.copy()
        groups = grouped_sums(self.nodes_, transposed_with_ones(X))
        self.coef_ = np.vstack([add_nodes(errors, sums) for sums in groups])


class IELMRegressor(_IELM, StagedRegressor):
    """Incremental extreme learning machine."""


class IELMClassifier(_IELM, StagedClassifier):
    """`IELMRegressor` on one output per class."""
