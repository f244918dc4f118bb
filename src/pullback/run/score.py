"""Predictions to a score, or to an error that says what is wrong with them."""

from typing import Any

import numpy as np

from ..data.dataset import Dataset
from ..errors import MethodError
from ..numerics.arrays import Array


def score_predictions(predicted: Any, truth: Array, dataset: Dataset) -> float:
    """RMSE, or accuracy from 0 to 1."""
    predicted = np.asarray(predicted)
    if predicted.shape != truth.shape:
        raise MethodError(f"predict() gave shape {predicted.shape}, not {truth.shape}")
    if predicted.dtype.kind not in "biuf":
        raise MethodError(f"predict() gave values of type {predicted.dtype}, not real numbers")
    if not np.isfinite(predicted).all():
        raise MethodError("predict() gave NaN or infinity")
    if dataset.task == "classification":
        if not np.isin(predicted, np.arange(len(dataset.classes))).all():
            raise MethodError("predict() gave values that are not class labels")
        return float(np.mean(predicted == truth))
    with np.errstate(over="ignore"):
        rmse = float(np.sqrt(np.mean((predicted - truth) ** 2)))
    if not np.isfinite(rmse):
        raise MethodError("predict() gave values too large to square")
    return rmse
