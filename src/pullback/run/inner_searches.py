"""Finds the searches that a method makes inside its own `fit`."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import wraps
from time import perf_counter
from types import FunctionType
from typing import Any

import numpy as np
from sklearn.base import is_classifier
from sklearn.model_selection import GridSearchCV

from .search import MOST_NAMED, Search, idle_parameters, setting_text

# scikit-learn's names for our metrics, where they differ.
_SCORINGS = {
    "neg_root_mean_squared_error": "rmse",
    "neg_mean_absolute_error": "mae",
    "f1_macro": "macro_f1",
    "roc_auc": "auc",
    "roc_auc_ovr": "auc",
}
# The class whose `fit` all of scikit-learn's searches share. Its module is private.
_BASE_SEARCH = next(base for base in GridSearchCV.__mro__ if "fit" in vars(base))


@contextmanager
def watching_searches(estimator: Any) -> Iterator[list[Search]]:
    """Yield a list that gains each search that ends inside the block, bar those within another.

    A search is one of scikit-learn's, or a part of `estimator` that sets `refit_time_`. Their
    classes are watched, as a pipeline or an ensemble may fit copies that it never shows.
    """
    searches: list[Search] = []
    classes = {_BASE_SEARCH, *_defining_fit(estimator.get_params(deep=True).values())}
    originals = {owner: vars(owner)["fit"] for owner in classes}
    for owner, fit in originals.items():
        owner.fit = _watched(fit, searches)
    try:
        yield searches
    finally:
        for owner, fit in originals.items():
            owner.fit = fit


def _defining_fit(values: Iterable[Any]) -> Iterator[Any]:
    """Yield the class in which each of the estimators among `values` has its `fit`."""
    for value in values:
        owner = next((base for base in type(value).__mro__ if "fit" in vars(base)), None)
        if owner and isinstance(vars(owner)["fit"], FunctionType):
            yield owner


def _watched(fit: Callable[..., Any], searches: list[Search]) -> Callable[..., Any]:
    @wraps(fit)
    def watched_fit(self: Any, *args: Any, **kwargs: Any) -> Any:
        n_before, started = len(searches), perf_counter()
        result = fit(self, *args, **kwargs)
        seconds = perf_counter() - started
        final_fit = getattr(self, "refit_time_", None)
        if final_fit is not None or isinstance(self, _BASE_SEARCH):
            pick = getattr(self, "best_params_", None) or {}
            searches[n_before:] = [Search(max(seconds - float(final_fit or 0), 0.0), pick)]
            if isinstance(self, _BASE_SEARCH):
                searches[-1] = _described(searches[-1], self)
        return result

    return watched_fit


def _described(search: Search, fitted: Any) -> Search:
    """Add what one of scikit-learn's searches has kept of its folds and its settings."""
    scoring = fitted.refit if isinstance(fitted.refit, str) else fitted.scoring
    scoring = scoring or ("accuracy" if is_classifier(fitted.estimator) else "r2")
    metric = (
        _SCORINGS.get(scoring, scoring.removeprefix("neg_")) if isinstance(scoring, str) else None
    )
    results = fitted.cv_results_
    columns = [results[key] for key in results if key.startswith("split") and "_test_" in key]
    tried = list(zip(results["params"], np.transpose(columns), strict=True))
    failed = [setting_text(setting) for setting, scores in tried if np.isnan(scores).any()]
    # It keeps no predictions. Equal scores in every fold of every trial stand in for them.
    idle = idle_parameters([(setting, scores.tobytes()) for setting, scores in tried])
    return search._replace(
        metric=metric,
        n_folds=fitted.n_splits_,
        passed_over=dict.fromkeys(failed[:MOST_NAMED], "its fit or its score failed") or None,
        no_effect=idle,
    )
