"""Finds the searches that a method makes inside its own `fit`."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import wraps
from itertools import product
from time import perf_counter
from types import FunctionType
from typing import Any

import numpy as np
from sklearn.base import clone, is_classifier
from sklearn.model_selection import GridSearchCV

from ..config.method import Params
from ..errors import MethodError
from ..numerics.arrays import Array
from .parameters import ABSENT, all_parameters
from .score import SCORED_ALIKE
from .search import MOST_NAMED, Search, setting_text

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
def watching_searches(estimator: Any, varied: Params | None = None) -> Iterator[list[Search]]:
    """Yield a list that gains each search that ends inside the block, bar those within another.

    A search is one of scikit-learn's, or a part of `estimator` that sets `refit_time_`. Their
    classes are watched, as a pipeline or an ensemble may fit copies that it never shows. `varied`
    holds the values of an ablation or a sensitivity study, which no search may override.
    """
    searches: list[Search] = []
    classes = {_BASE_SEARCH, *_defining_fit(all_parameters(estimator).values())}
    originals = {owner: vars(owner)["fit"] for owner in classes}
    for owner, fit in originals.items():
        owner.fit = _watched(fit, searches, varied or {})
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


def _watched(fit: Callable[..., Any], searches: list[Search], varied: Params) -> Callable[..., Any]:
    @wraps(fit)
    def watched_fit(self: Any, *args: Any, **kwargs: Any) -> Any:
        is_sklearns = isinstance(self, _BASE_SEARCH)
        if is_sklearns and varied:
            require_not_overridden(self, varied)
        n_before, started = len(searches), perf_counter()
        result = fit(self, *args, **kwargs)
        seconds = perf_counter() - started
        final_fit = getattr(self, "refit_time_", None)
        if final_fit is not None or is_sklearns:
            pick = getattr(self, "best_params_", None) or {}
            search = Search(max(seconds - float(final_fit or 0), 0.0), pick)
            if is_sklearns:
                _require_a_score(self, lambda strict: fit(strict, *args, **kwargs))
                search = _described(search, self)
            searches[n_before:] = [search]
        return result

    return watched_fit


def require_not_overridden(estimator: Any, varied: Params) -> None:
    """Raise if one of scikit-learn's searches in `estimator` would replace a varied value.

    The value reaches the searched parameter by its path, as `estimator__C` does, or because the
    method has passed on its own argument `C`: then the parameter holds that very object.
    """
    parts = {f"{key}__": value for key, value in all_parameters(estimator).items()}
    for prefix, search in {"": estimator, **parts}.items():
        if not isinstance(search, _BASE_SEARCH):
            continue
        held = all_parameters(search.estimator)
        grids = getattr(search, "param_grid", None) or getattr(search, "param_distributions", {})
        keys = {key for grid in ([grids] if isinstance(grids, Mapping) else grids) for key in grid}
        for key, (name, value) in product(sorted(keys), varied.items()):
            is_on_path = f"{name}__".startswith(f"{prefix}estimator__{key}__")
            is_passed_on = name == key.rpartition("__")[2] and held.get(key, ABSENT) is value
            if is_on_path or is_passed_on:
                raise MethodError(
                    f"its {type(search).__name__} searches {key}, and so overrides the value that "
                    f"is given to {name}. Take {key} out of that grid, or tune it with a config's "
                    "`search`, which leaves a varied parameter alone."
                )


def _fold_scores(fitted: Any) -> Array:
    """Return the scores by which one of scikit-learn's searches picked: a row for each setting."""
    results = fitted.cv_results_
    metric = re.escape(fitted.refit) if f"mean_test_{fitted.refit}" in results else ".+"
    pattern = rf"split\d+_test_{metric}"
    return np.column_stack([results[key] for key in results if re.fullmatch(pattern, key)])


def _require_a_score(fitted: Any, fit_again: Callable[[Any], object]) -> None:
    """Raise if every setting failed on some fold. scikit-learn would go on with the first."""
    scores, name = _fold_scores(fitted), type(fitted).__name__
    if not (np.isnan(scores) | (scores == fitted.error_score)).any(axis=1).all():
        return
    try:
        fit_again(clone(fitted).set_params(error_score="raise"))  # which shows the cause
    except Exception as error:
        error.add_note(f"Each of the {len(scores)} settings of its {name} failed.")
        raise
    if np.isnan(scores).any(axis=1).all():
        raise MethodError(f"each of the {len(scores)} settings of its {name} scored NaN on a fold")


def _described(search: Search, fitted: Any) -> Search:
    """Add what one of scikit-learn's searches has kept of its folds and its settings."""
    scoring = fitted.refit if isinstance(fitted.refit, str) else fitted.scoring
    scoring = scoring or ("accuracy" if is_classifier(fitted.estimator) else "r2")
    metric = (
        _SCORINGS.get(scoring, scoring.removeprefix("neg_")) if isinstance(scoring, str) else None
    )
    scores, settings = _fold_scores(fitted), fitted.cv_results_["params"]
    failed = [setting_text(settings[at]) for at in np.flatnonzero(np.isnan(scores).any(axis=1))]
    # It keeps no predictions, and equal scores don't show that a parameter has no effect.
    scored_alike = len(scores) > 1 and (scores == scores[0]).all()
    return search._replace(
        metric=metric,
        n_folds=fitted.n_splits_,
        passed_over=dict.fromkeys(failed[:MOST_NAMED], "its fit or its score failed") or None,
        no_effect=(SCORED_ALIKE,) if scored_alike else (),
    )
