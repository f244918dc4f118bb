"""Predictions to scores, or to an error that says what is wrong with them."""

from typing import Any

import numpy as np

from ..config.metrics import MAIN_METRICS, METRICS
from ..data.split import Rows
from ..errors import MethodError
from ..numerics.arrays import Array
from ..store.records import significant

NO_CLASS_SCORES = "it has neither decision_function() nor predict_proba()"


def score_predictions(predicted: Any, truth: Array, n_classes: int) -> dict[str, float]:
    """Return `score`, which is RMSE or accuracy from 0 to 1, and the other metrics of the task.

    `n_classes` counts those that the method trained on, and is 0 for regression.
    """
    predicted = _checked(predicted, truth, n_classes)
    main = METRICS[MAIN_METRICS["classification" if n_classes else "regression"]]
    with np.errstate(all="ignore"):
        values = {
            metric.name: metric.function(truth, predicted)
            for metric in METRICS.values()
            if metric.task == main.task and not metric.needs_class_scores
        }
    score = float(values.pop(main.name))
    if not np.isfinite(score):
        raise MethodError("predict() gave values too large to square")
    return {"score": score, **_defined(values)}


def score_ranking(estimator: Any, test: Rows, n_classes: int, metric: str) -> dict[str, float]:
    """Return a metric, such as AUC, that needs a fitted classifier's class scores."""
    class_scores = _class_scores(estimator, test.X, n_classes)
    return _defined({metric: METRICS[metric].function(test.y, class_scores)})


def class_scorer(estimator: Any) -> str | None:
    """Return the name of the method that gives an estimator's class scores, if it has one."""
    names = ("decision_function", "predict_proba")
    return next((name for name in names if hasattr(estimator, name)), None)


def _checked(predicted: Any, truth: Array, n_classes: int) -> Array:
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
    return predicted.astype(np.int64) if n_classes else predicted


def _class_scores(estimator: Any, X: Array, n_classes: int) -> Array:
    """Return a column for each class, in which a row that is more likely of it scores higher."""
    name = class_scorer(estimator)
    if name is None:
        raise MethodError(f"its test rows can't be ranked, as {NO_CLASS_SCORES}")
    scores = np.asarray(getattr(estimator, name)(X), dtype=float)
    if np.isnan(scores).any():
        raise MethodError(f"{name}() gave NaN")
    if n_classes == 2 and scores.shape == (len(X), 2):
        # One score must decide between two classes. 1 - p would round small probabilities away.
        scores = scores[:, 1] if name == "predict_proba" else scores[:, 1] - scores[:, 0]
    if n_classes <= 2 and scores.shape in [(len(X),), (len(X), 1)]:
        return np.column_stack([-scores, scores])[:, -n_classes:]
    if scores.shape != (len(X), n_classes):
        raise MethodError(
            f"{name}() gave shape {scores.shape}, not a column for each class: {len(X), n_classes}"
        )
    return scores


def _defined(values: dict[str, float]) -> dict[str, float]:
    return {name: significant(value, 10) for name, value in values.items() if np.isfinite(value)}
