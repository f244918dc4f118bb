"""Predictions to scores, or to an error that says what is wrong with them."""

import hashlib
from typing import Any

import numpy as np

from ..config.metrics import MAIN_METRICS, METRICS
from ..data.split import Rows
from ..errors import MethodError
from ..numerics.arrays import Array
from ..store.records import Record, significant
from .cell import Cell

NO_CLASS_SCORES = "it has neither decision_function() nor predict_proba()"
# A record's `no_effect`, where a user's own search gave every setting the same scores.
SCORED_ALIKE = "(all settings scored alike)"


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


def predictions_checksum(predicted: Any) -> str:
    return hashlib.sha256(np.ravel(predicted).astype(float).tobytes()).hexdigest()[:12]


def predicted_one_value(cell: Cell, record: Record) -> bool:
    """Tell from a trial's record whether all its test rows got one value."""
    # A constant has no R-squared above 0, and no balanced accuracy above a half.
    metric, limit = ("r2", 1e-9) if cell.task == "regression" else ("balanced_accuracy", 0.5)
    if (value := record.value(metric)) is None or value > limit:
        return False
    rows = cell.rows(record.trial)
    truth = rows.test_targets()
    if rows.n_classes:
        constants = (np.full(len(truth), label) for label in range(rows.n_classes))
        checksums = [predictions_checksum(each) for each in constants]
        return len(truth) > 1 and record.predictions_checksum in checksums
    # A constant c has RMSE^2 = variance + (c - mean)^2. That leaves two, and the MAE tests them.
    offset = np.sqrt(max((record.score or 0) ** 2 - truth.var(), 0))
    errors = [np.abs(truth - truth.mean() - shift).mean() for shift in (-offset, offset)]
    return bool(np.isclose(errors, record.mae or 0, rtol=1e-6).any())


def score_ranking(estimator: Any, test: Rows, n_classes: int, metric: str) -> dict[str, float]:
    """Return a metric, such as AUC, that needs a fitted classifier's class scores."""
    class_scores = _class_scores(estimator, test.X, n_classes)
    return _defined({metric: METRICS[metric].function(test.y, class_scores)})


def class_scorer(estimator: Any) -> str | None:
    """Return the name of the method that gives an estimator's class scores, if it has one."""
    names = ("decision_function", "predict_proba")
    return next((name for name in names if hasattr(estimator, name)), None)


def _checked(returned: Any, truth: Array, n_classes: int) -> Array:
    """Return what `predict` gave as a flat array. Raise unless it is one value for each row."""
    n_rows = len(truth)
    value = f"class, from 0 to {n_classes - 1}," if n_classes else "number"
    expected = f"It must return one {value} for each of the {n_rows} rows."
    if isinstance(returned, tuple) and len(returned) != n_rows:
        raise MethodError(f"predict() gave a tuple of length {len(returned)}. {expected}")
    try:
        predicted = np.asarray(returned)
    except ValueError:
        raise MethodError(f"predict() gave items of unequal lengths. {expected}") from None
    if predicted.ndim == 0:
        raise MethodError(f"predict() gave {returned!r:.40}. {expected}")
    if n_classes > 1 and predicted.shape == (n_rows, n_classes):
        raise MethodError(
            f"predict() gave a column for each class. {expected} Return .argmax(axis=1) of them."
        )
    if predicted.size != n_rows or n_rows not in predicted.shape:
        raise MethodError(f"predict() gave shape {predicted.shape}. {expected}")
    if predicted.dtype.kind not in "biuf":
        raise MethodError(f"predict() gave values of type {predicted.dtype}. {expected}")
    predicted = predicted.ravel()
    if not np.isfinite(predicted).all():
        raise MethodError("predict() gave NaN or infinity")
    if n_classes and len(wrong := np.setdiff1d(predicted, np.arange(n_classes))):
        raise MethodError(f"predict() gave {wrong[0]:g}, which is not a class label. {expected}")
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
