"""The test score of every setting in a method's grid. It sees test rows, so it picks nothing."""

from statistics import median
from time import perf_counter
from typing import Any

from ..data.split import TrialRows
from ..errors import MethodError
from ..store.records import significant
from .score import score_predictions


def require_sweep(estimator: Any) -> None:
    if not hasattr(estimator, "sweep"):
        raise MethodError("sweep_rows needs a method sweep(X, y, X_test), and it has none.")


def sweep(estimator: Any, rows: TrialRows, n_rows: int) -> dict[str, Any]:
    """The fields of a record. Its score is the grid's median, and its time that of the whole."""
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
