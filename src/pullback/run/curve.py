"""Many scores from one trial: a curve over a network's sizes, or a sweep of a method's grid."""

from collections.abc import Callable, Iterator
from statistics import median
from time import perf_counter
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
    if not (stage or isinstance(getattr(estimator, "n_nodes", None), int)):
        raise MethodError(
            "a curve needs a whole-number parameter n_nodes, or a staged_predict(), "
            "and it has neither."
        )
    if task == "classification" and not hasattr(estimator, f"{stage}decision_function"):
        raise MethodError(f"a classifier's curve needs a {stage}decision_function().")


def node_curves(fitted: Any, build: Callable[..., Any], rows: TrialRows) -> dict[str, list[float]]:
    """Return the test score and the training error with 1, 2, ... nodes.

    The training error is Theorem 3's: the RMS of T less the outputs, also for classes.
    """
    targets, truth = rows.train().y, rows.test_targets()
    outputs = "predict"
    if rows.n_classes:
        targets = decision_scores(code_targets(targets, np.arange(rows.n_classes)).T)
        outputs = "decision_function"
    test_curve, train_curve = [], []
    for predicted, on_training_rows in _each_size(fitted, build, rows, outputs):
        score = score_predictions(predicted, truth, rows.n_classes)["score"]
        misses = targets - np.reshape(on_training_rows, targets.shape)
        test_curve.append(significant(score, 7))
        train_curve.append(significant(np.sqrt(np.mean(misses**2)), 12))
    return {"test_curve": test_curve, "train_curve": train_curve}


def _each_size(
    fitted: Any, build: Callable[..., Any], rows: TrialRows, outputs: str
) -> Iterator[tuple[Array, Array]]:
    if hasattr(fitted, "staged_predict"):
        on_training_rows = getattr(fitted, f"staged_{outputs}")(rows.train().X)
        yield from zip(fitted.staged_predict(rows.test().X), on_training_rows, strict=True)
        return
    for size in range(1, fitted.n_nodes + 1):
        smaller = build(n_nodes=size)
        smaller.fit(*rows.train())
        yield smaller.predict(rows.test().X), getattr(smaller, outputs)(rows.train().X)


def require_sweep(estimator: Any) -> None:
    if not hasattr(estimator, "sweep"):
        raise MethodError("sweep_rows needs a method sweep(X, y, X_test), and it has none.")


def sweep(estimator: Any, rows: TrialRows, n_rows: int) -> dict[str, Any]:
    """Score every setting of a method's grid on the test rows, and so pick none of them.

    Returns the fields of a record, whose score is the median and whose time is that of the whole.
    """
    (X, y), (X_test, truth) = rows.train(), rows.test()
    columns: dict[str, list[Any]] = {}
    started = perf_counter()
    for setting, predicted in estimator.sweep(X[:n_rows], y[:n_rows], X_test):
        score = significant(score_predictions(predicted, truth, rows.n_classes)["score"], 6)
        for name, value in (setting | {"score": score}).items():
            columns.setdefault(name, []).append(value)
    return {
        "score": median(columns["score"]),
        "sweep": columns,
        "fit_seconds": significant(perf_counter() - started, 4),
        "predict_seconds": 0.0,
        "train_rows": min(n_rows, len(y)),
    }
