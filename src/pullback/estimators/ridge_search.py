"""What the tuned ridge methods share: the search by leave-one-out error, and the inputs' scale."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..numerics.arrays import Array, cached_blocks
from ..numerics.leave_one_out import leave_one_out_errors
from ..numerics.solve import require_finite
from ..numerics.targets import code_targets
from .base import NetworkClassifier

PENALTIES = tuple(2.0**k for k in range(-16, 13, 2))


def checked_grid(name: str, values: Any) -> Array:
    """The values to search, from the largest down."""
    try:
        grid = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        grid = np.empty(0)
    if grid.ndim != 1 or grid.size == 0 or not (np.isfinite(grid) & (grid > 0)).all():
        raise ValueError(f"{name} must be a list of finite numbers above 0, not {values!r}.")
    return np.unique(grid)[::-1]


def search(
    features_for: Callable[[float], Array],
    settings: Sequence[float] | Array,
    targets: Array,
    penalties: Array,
    *,
    kernel: bool = False,
) -> tuple[float, float]:
    """The setting and the penalty with the least leave-one-out error; of equals, the first."""
    least, best = np.inf, (settings[0], penalties[0])
    for setting in settings:
        errors = leave_one_out_errors(
            features_for(setting), targets, penalties, kernel=kernel, give_up_above=least
        )
        if errors.min() < least:
            least, best = errors.min(), (setting, penalties[errors.argmin()])
    return float(best[0]), float(best[1])


def mean_and_variance(X: Array) -> tuple[Array, float]:
    """m, the mean of the rows, and v, the sum of the columns' variances."""
    with np.errstate(over="ignore", invalid="ignore"):  # require_finite reports these
        mean = X.mean(axis=0)
        deviations = (X[rows] - mean for rows in cached_blocks(*X.shape))
        squares = np.sum([np.vdot(block, block) for block in deviations])
    require_finite(squares)
    return mean, usable_variance(squares / len(X), mean)


def usable_variance(variance: float, mean: Array) -> float:
    """The variance, or 1 where the rows differ by no more than the rounding of their mean."""
    return float(variance) if variance > (1e-12 * np.abs(mean).max()) ** 2 else 1.0


class TunedClassifier(NetworkClassifier):
    """Fits one output for two classes, since the other would only be its negative."""

    def _train_labels(self, X: Array, y: Array) -> None:
        coded = self.classes_[1:] if len(self.classes_) == 2 else self.classes_
        self._train(X, code_targets(y, coded))

    def decision_function(self, X: Any) -> Array:
        """Scores (n_samples, n_classes); for two classes (n_samples,), positive for the second."""
        outputs = self._outputs(self._checked(X))
        return outputs[:, 0] if len(self.classes_) == 2 else outputs
