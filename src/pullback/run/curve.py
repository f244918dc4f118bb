"""The test score and the training error of a network with 1, 2, ... nodes."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..config.base import Task
from ..data.split import TrialRows
from ..errors import MethodError
from ..numerics.arrays import Array
from ..numerics.targets import code_targets, decision_scores
from ..store.records import significant
from .score import score_predictions


def require_growth(estimator: Any, task: Task) -> None:
    stage = "staged_" if hasattr(estimator, "staged_predict") else ""
    if not (stage or isinstance(estimator.get_params().get("n_nodes"), int)):
        raise MethodError(
            "a curve needs a whole-number parameter n_nodes, or a staged_predict(), "
            "and it has neither."
        )
    if task == "classification" and not hasattr(estimator, f"{stage}decision_function"):
        raise MethodError(f"a classifier's curve needs a {stage}decision_function().")


def node_curves(fitted: Any, build: Callable[[], Any], rows: TrialRows) -> dict[str, list[float]]:
    """The training error is Theorem 3's: the RMS of T less the outputs, also for classes."""
    targets, truth = rows.train().y, rows.test_targets()
    outputs = "predict"
    if rows.n_classes:
        targets = decision_scores(code_targets(targets, fitted.classes_).T)
        outputs = "decision_function"
    test_curve, train_curve = [], []
    for predicted, on_training_rows in _each_size(fitted, build, rows, outputs):
        test_curve.append(
            significant(score_predictions(predicted, truth, rows.n_classes)["score"], 7)
        )
        train_curve.append(
            significant(
                np.sqrt(np.mean((targets - np.reshape(on_training_rows, targets.shape)) ** 2)), 12
            )
        )
    return {"test_curve": test_curve, "train_curve": train_curve}


def _each_size(
    fitted: Any, build: Callable[[], Any], rows: TrialRows, outputs: str
) -> Iterator[tuple[Array, Array]]:
    if hasattr(fitted, "staged_predict"):
        on_training_rows = getattr(fitted, f"staged_{outputs}")(rows.train().X)
        yield from zip(fitted.staged_predict(rows.test().X), on_training_rows, strict=True)
        return
    for size in range(1, fitted.n_nodes + 1):
        smaller = build().set_params(n_nodes=size).fit(*rows.train())
        yield smaller.predict(rows.test().X), getattr(smaller, outputs)(rows.train().X)
