"""Predictions to scores, or to an error that says what is wrong with them."""

from typing import Any

import numpy as np

from ..errors import MethodError
from ..numerics.arrays import Array
from ..store.records import significant


def score_predictions(predicted: Any, truth: Array, n_classes: int) -> dict[str, float]:
    """Return `score`, which is RMSE or accuracy from 0 to 1, and the other metrics of the task.

    `n_classes` counts those that the method trained on, and is 0 for regression.
    """
    predicted = np.asarray(predicted)
    if predicted.shape == (len(truth), 1):
        predicted = predicted[:, 0]
    if predicted.shape != truth.shape:
        raise MethodError(f"predict() gave shape {predicted.shape}, not {truth.shape}")
    if predicted.dtype.kind not in "biuf":
        raise MethodError(f"predict() gave values of type {predicted.dtype}, not real numbers")
    if not np.isfinite(predicted).all():
        raise MethodError("predict() gave NaN or infinity")
    if n_classes and not np.isin(predicted, np.arange(n_classes)).all():
        raise MethodError("predict() gave values that are not class labels")
    score, others = (_classification if n_classes else _regression)(predicted, truth)
    finite = {name: significant(value, 10) for name, value in others.items() if np.isfinite(value)}
    return {"score": float(score), **finite}


# By formula: scikit-learn's checks of their input take longer than most of the fits here.
def _regression(predicted: Array, truth: Array) -> tuple[Any, dict[str, Any]]:
    misses = predicted - truth
    with np.errstate(all="ignore"):
        mse = np.mean(misses**2)
        r2 = 1 - mse / truth.var() if np.ptp(truth) else np.nan
    if not np.isfinite(mse):
        raise MethodError("predict() gave values too large to square")
    return np.sqrt(mse), {"mae": np.abs(misses).mean(), "r2": r2}


def _classification(predicted: Array, truth: Array) -> tuple[Any, dict[str, Any]]:
    predicted = predicted.astype(np.int64)
    right, size = predicted == truth, max(predicted.max(), truth.max()) + 1
    hits, actual, called = (
        np.bincount(y, minlength=size) for y in (truth[right], truth, predicted)
    )
    tested, seen = actual > 0, actual + called > 0
    return right.mean(), {
        "balanced_accuracy": np.mean(hits[tested] / actual[tested]),
        "macro_f1": np.mean(2 * hits[seen] / (actual + called)[seen]),
    }
