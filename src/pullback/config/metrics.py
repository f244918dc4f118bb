"""The metrics. A new one is a function here, and a row of `METRICS`.

They are worked out by formula, as scikit-learn's checks of their input take longer than most of
the fits here. Classes are numbered from 0, and NaN stands for a value that is not defined.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..errors import did_you_mean
from ..numerics.arrays import Array
from .base import Task


class Metric(NamedTuple):
    """How a metric is worked out and shown."""

    name: str  # in options, and the column of trials.csv
    task: Task
    label: str
    function: Callable[[Array, Array], float]  # of the true targets and the predictions
    lower_is_better: bool = False
    in_per_cent: bool = False
    # Its function takes a score for each class, so it is measured only when it is asked for.
    needs_class_scores: bool = False
    by_class: bool = False  # it averages over classes, so a fold that lacks one gets a warning
    least_rows: int = 1  # a fold with fewer test rows gets a warning


def rmse(truth: Array, predicted: Array) -> float:
    """Return the root of the mean squared error."""
    return np.sqrt(np.mean((predicted - truth) ** 2))


def mae(truth: Array, predicted: Array) -> float:
    """Return the mean absolute error."""
    return np.abs(predicted - truth).mean()


def r2(truth: Array, predicted: Array) -> float:
    """Return the share of the targets' variance that the predictions explain."""
    return 1 - np.mean((predicted - truth) ** 2) / truth.var() if np.ptp(truth) else np.nan


def accuracy(truth: Array, predicted: Array) -> float:
    """Return the share of the rows whose class was predicted."""
    return np.mean(predicted == truth)


def balanced_accuracy(truth: Array, predicted: Array) -> float:
    """Return the mean of the recalls."""
    return _recalls(truth, predicted).mean()


def g_mean(truth: Array, predicted: Array) -> float:
    """Return the geometric mean of the recalls."""
    recalls = _recalls(truth, predicted)
    return np.exp(np.log(recalls).mean()) if recalls.all() else 0.0


def macro_f1(truth: Array, predicted: Array) -> float:
    """Return the mean F1 score of the classes that are true or predicted in some row."""
    true_or_predicted = np.bincount(np.concatenate([truth, predicted]))
    hits = np.bincount(truth[predicted == truth], minlength=len(true_or_predicted))
    seen = true_or_predicted > 0
    return float(np.mean(2 * hits[seen] / true_or_predicted[seen]))


def auc(truth: Array, class_scores: Array) -> float:
    """Return the mean area under the ROC curves of the true classes, each against the rest.

    `class_scores` has a column for each class of the training rows. Any other class counts 0.5.
    """
    if not np.ptp(truth):
        return np.nan
    areas = [
        _area(class_scores[:, k], truth == k) if k < class_scores.shape[1] else 0.5
        for k in np.unique(truth)
    ]
    return sum(areas) / len(areas)


def _area(scores: Array, is_positive: Array) -> float:
    """Return the chance that a positive row outscores a negative one. A tie counts a half."""
    positives, negatives = scores[is_positive], np.sort(scores[~is_positive])
    below = np.searchsorted(negatives, positives, side="left")
    below_or_level = np.searchsorted(negatives, positives, side="right")
    return np.mean(below + below_or_level) / (2 * len(negatives))


def _recalls(truth: Array, predicted: Array) -> Array:
    """Return, for each class that `truth` holds, the share of its rows that were found."""
    rows = np.bincount(truth)
    hits = np.bincount(truth[predicted == truth], minlength=len(rows))
    return hits[rows > 0] / rows[rows > 0]


# A new row goes last, as the later columns of trials.csv come in this order.
# fmt: off
METRICS = {metric.name: metric for metric in [
    Metric("rmse", "regression", "RMSE", rmse, lower_is_better=True, least_rows=10),
    Metric("mae", "regression", "MAE", mae, lower_is_better=True),
    Metric("r2", "regression", "R-squared", r2, least_rows=10),
    Metric("accuracy", "classification", "accuracy", accuracy, in_per_cent=True),
    Metric("balanced_accuracy", "classification", "balanced accuracy", balanced_accuracy,
           in_per_cent=True, by_class=True),
    Metric("macro_f1", "classification", "macro-F1", macro_f1, in_per_cent=True, by_class=True),
    Metric("g_mean", "classification", "G-mean", g_mean, in_per_cent=True, by_class=True),
    Metric("auc", "classification", "AUC", auc, needs_class_scores=True, by_class=True),
]}
# fmt: on

# What the column `score` of trials.csv holds. Each other metric has a column of its own name.
MAIN_METRICS: dict[Task, str] = {"regression": "rmse", "classification": "accuracy"}
OTHER_METRICS = [name for name in METRICS if name not in MAIN_METRICS.values()]


def other_metrics(task: Task) -> list[str]:
    """Return the metrics of a task that a trial records beside its score."""
    return [name for name in OTHER_METRICS if METRICS[name].task == task]


def metric_named(name: str) -> str:
    """Return the name that `METRICS` has for one such as "Macro-F1", or raise ValueError."""
    plain = name.lower().replace("-", "_")
    if plain not in METRICS:
        raise ValueError(f"There is no metric '{name}'. {did_you_mean(name, METRICS)}")
    return plain
