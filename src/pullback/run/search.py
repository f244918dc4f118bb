"""Searches for a method's settings: those that a config asks for, and those inside a `fit`."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import wraps
from statistics import fmean
from time import perf_counter
from types import FunctionType
from typing import Any, NamedTuple

from sklearn.model_selection import GridSearchCV, KFold, ParameterGrid, StratifiedKFold

from ..config.method import Grid, Params
from ..data.split import TrialRows
from .score import score_predictions

N_FOLDS = 5
# The class whose `fit` all of scikit-learn's searches share. Its module is private.
_BASE_SEARCH = next(base for base in GridSearchCV.__mro__ if "fit" in vars(base))


class Search(NamedTuple):
    """A finished search."""

    seconds: float  # without the final fit
    pick: Params


def pick_by_folds(
    build: Callable[[Params], Any], grid: Grid, rows: TrialRows, shuffle_seed: int | None
) -> Params:
    """Return the setting in `grid` with the best mean score over folds of the training rows.

    It picks as GridSearchCV does. That class would lose any argument that `get_params` omits, and
    could not vary those of a function that returns the estimator.
    """
    X, y = rows.train()
    splitter = StratifiedKFold if rows.n_classes else KFold
    shuffle = shuffle_seed is not None
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # a class of few rows
        folds = list(splitter(N_FOLDS, shuffle=shuffle, random_state=shuffle_seed).split(X, y))

    def error(setting: Params) -> float:
        scores = []
        for train, held_out in folds:
            estimator = build(setting)
            estimator.fit(X[train], y[train])
            predicted = estimator.predict(X[held_out])
            scores.append(score_predictions(predicted, y[held_out], rows.n_classes)["score"])
        return -fmean(scores) if rows.n_classes else fmean(scores)

    return min(ParameterGrid(grid), key=error)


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
        return result

    return watched_fit
