"""Searches over a method's parameters, of two kinds. Each ends as a `Search`.

`FoldSearch` is the one that a config asks for. `watching_searches` finds those that a method makes
inside its own `fit`, so that they are timed apart from the final fit, and checked.
"""

import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial, wraps
from itertools import product
from statistics import fmean
from time import perf_counter
from types import FunctionType
from typing import Any, NamedTuple

import numpy as np
from sklearn.base import clone, is_classifier
from sklearn.model_selection import (
    GridSearchCV,
    KFold,
    ParameterGrid,
    ParameterSampler,
    StratifiedKFold,
)

from ..config.method import Grid, Params
from ..config.metrics import METRICS, OTHER_METRICS
from ..data.split import Rows, number_classes
from ..errors import MethodError
from ..numerics.arrays import Array
from .cell import N_FOLDS, GridSearch
from .parameters import ABSENT, all_parameters, grids_of
from .score import SCORED_ALIKE, predictions_checksum, score_predictions, score_ranking
from .timing import WarmUp, timed

MOST_NAMED = 10  # of the settings that failed
# A parameter may matter only beside some values of the others.
_BASES_TRIED, _VALUES_TRIED = 3, 8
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


class Search(NamedTuple):
    """A finished search."""

    seconds: float  # without the final fit
    pick: Params
    metric: str | None = None
    n_folds: int | None = None
    passed_over: dict[str, str] | None = None  # why each failed setting failed
    no_effect: tuple[str, ...] | None = None  # the parameters that changed no prediction


class _Fold(NamedTuple):
    """One division of a trial's training rows, by their numbers."""

    train: Array
    held_out: Array
    y: Array  # of all rows; classes are numbered anew, so that those in `train` are 0 to k-1
    n_classes: int


class _Outcome(NamedTuple):
    """What one setting gave over the folds."""

    error: float  # the mean score, negated if a higher one is better
    predictions: tuple[str, ...]  # a checksum for each fold


class FoldSearch:
    """Picks the setting with the best mean score over folds of the training rows.

    It picks as GridSearchCV does. That class would not pass a setting through the constructor,
    and could not vary the arguments of a function that returns the estimator.
    """

    def __init__(
        self,
        search: GridSearch,
        build: Callable[[Params], Any],
        rows: Rows,
        *,
        shuffle_seed: int | None,
        warm_up: WarmUp,
    ) -> None:
        self._search, self._build, self._X, self._warm_up = search, build, rows.X, warm_up
        self._folds = list(_folds(rows.y, search.task == "classification", shuffle_seed))
        self._tried: list[tuple[Params, _Outcome]] = []
        self._one_off_seconds = 0.0

    def run(self, seed: int, on_setting: Callable[[int, int], None], *, thorough: bool) -> Search:
        """Try the settings. `on_setting` gets how many are done, and how many there are.

        If `thorough`, a sampled search makes further, untimed fits to find idle parameters.
        """
        search, started, failures = self._search, perf_counter(), dict[str, str]()
        n_failed, first_error = 0, None
        for done, setting in enumerate(_settings(search, seed), start=1):
            try:
                self._tried.append((setting, self._try(setting)))
            except Exception as error:  # whatever the method raises
                n_failed, first_error = n_failed + 1, first_error or error
                if n_failed <= MOST_NAMED:
                    failures[_setting_text(setting)] = _cause(error)
            on_setting(done, search.n_settings)
        if first_error and not self._tried:
            first_error.add_note(f"Each of the search's {n_failed} settings failed.")
            raise first_error
        if n_failed > MOST_NAMED:
            failures[f"{n_failed - MOST_NAMED:,} more settings"] = "not listed"
        seconds = perf_counter() - started - self._one_off_seconds
        pick, _ = min(self._tried, key=lambda tried: tried[1].error)
        idle = self._idle_parameters() if thorough or not search.is_sampled else None
        return Search(seconds, pick, search.metric, len(self._folds), failures or None, idle)

    def _try(self, setting: Params) -> _Outcome:
        scores, checksums, metric = [], [], self._search.metric
        for fold in self._folds:
            started = perf_counter()
            (estimator, predicted), is_cold = self._warm_up.watch(self._predict, setting, fold)
            if is_cold:
                cold_seconds = perf_counter() - started
                self._one_off_seconds += cold_seconds
                (estimator, predicted), warm = timed(partial(self._predict, setting, fold))
                self._warm_up.compare(cold_seconds, warm.wall)
            scored = score_predictions(predicted, fold.y[fold.held_out], fold.n_classes)
            if METRICS[metric].needs_class_scores:
                held_out = Rows(self._X[fold.held_out], fold.y[fold.held_out])
                scored = score_ranking(estimator, held_out, fold.n_classes, metric)
            scores.append(scored.get(metric if metric in OTHER_METRICS else "score"))
            checksums.append(predictions_checksum(predicted))
        known = [score for score in scores if score is not None]
        if not known:
            raise MethodError(f"the folds have too few rows for search_metric {metric}")
        sign = 1 if METRICS[metric].lower_is_better else -1
        return _Outcome(sign * fmean(known), tuple(checksums))

    def _predict(self, setting: Params, fold: _Fold) -> tuple[Any, Any]:
        estimator = self._build(setting)
        estimator.fit(self._X[fold.train], fold.y[fold.train])
        return estimator, estimator.predict(self._X[fold.held_out])

    def _idle_parameters(self) -> tuple[str, ...]:
        """Return the searched parameters that changed no prediction."""
        grid = self._search.grid
        tried = [(setting, outcome.predictions) for setting, outcome in self._tried]
        if not self._search.is_sampled:
            return idle_parameters(tried)
        # Two drawn settings seldom differ in one parameter alone, so such pairs are made here.
        return tuple(
            name
            for name, values in grid.items()
            if len(values) > 1
            and all(
                self._predicts(setting | {name: value}, predictions)
                for setting, predictions in tried[:_BASES_TRIED]
                for value in _spread(values)
                if value is not setting[name]
            )
        )

    def _predicts(self, setting: Params, predictions: tuple[str, ...]) -> bool:
        try:
            return self._try(setting).predictions == predictions
        except Exception:  # to fail is an effect too
            return False


def idle_parameters(tried: Sequence[tuple[Mapping[str, Any], object]]) -> tuple[str, ...]:
    """Return the parameters whose values gave the same outcome wherever the others were equal.

    Of {a: 1, b: 1} -> x, {a: 1, b: 2} -> x and {a: 2, b: 1} -> y, that is b.
    """
    idle = []
    for name in tried[0][0] if tried else ():
        outcomes: dict[str, object] = {}
        for setting, outcome in tried:
            others = repr([value for key, value in setting.items() if key != name])
            if outcomes.setdefault(others, outcome) != outcome:
                break
        else:
            idle += [name] if len(outcomes) < len(tried) else []
    return tuple(idle)


def _setting_text(setting: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in setting.items())


def each_value(grid: Grid) -> Iterator[Params]:
    """Yield a few settings that between them hold every value of every parameter."""
    for at in range(max(map(len, grid.values()), default=1)):
        yield {name: values[at % len(values)] for name, values in grid.items()}


def _spread(values: Sequence[Any]) -> list[Any]:
    """Return the first value, the last, and some between."""
    places = np.linspace(0, len(values) - 1, _VALUES_TRIED).round().astype(int)
    return [values[at] for at in dict.fromkeys(places)]


def _settings(search: GridSearch, seed: int) -> Iterable[Params]:
    if search.is_sampled:
        return iter(ParameterSampler(search.grid, search.n_settings, random_state=seed))
    return iter(ParameterGrid(search.grid))


def _folds(y: Array, has_classes: bool, shuffle_seed: int | None) -> Iterator[_Fold]:
    """Yield five folds, stratified for classes, or as many as the rows allow."""
    largest_class = np.bincount(y).max() if has_classes else 0
    splitter, most = (StratifiedKFold, largest_class) if largest_class > 1 else (KFold, len(y))
    if most < 2:
        raise MethodError("a search needs at least two training rows")
    splits = splitter(
        min(N_FOLDS, most), shuffle=shuffle_seed is not None, random_state=shuffle_seed
    )
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # a class of few rows
        pairs = list(splits.split(y, y))
    if not has_classes:
        yield from (_Fold(train, held_out, y, 0) for train, held_out in pairs)
        return
    # A fold that trains on one class can't tell settings apart, and many methods refuse it.
    mixed = [(train, held_out) for train, held_out in pairs if np.ptp(y[train])]
    for train, held_out in mixed or pairs:
        codes, n_classes = number_classes(y[train], y.max() + 1)
        yield _Fold(train, held_out, codes[y], n_classes)


def _cause(error: Exception) -> str:
    kind = "" if isinstance(error, MethodError) else f"{type(error).__name__}: "
    return f"{kind}{' '.join(str(error).split()):.150}"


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
    """Wrap a `fit`, so that a search takes the place in `searches` of any that it has made."""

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
        keys = {key for grid in grids_of(search) for key in grid}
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
    failed = [_setting_text(settings[at]) for at in np.flatnonzero(np.isnan(scores).any(axis=1))]
    # It keeps no predictions, and equal scores don't show that a parameter has no effect.
    scored_alike = len(scores) > 1 and (scores == scores[0]).all()
    return search._replace(
        metric=metric,
        n_folds=fitted.n_splits_,
        passed_over=dict.fromkeys(failed[:MOST_NAMED], "its fit or its score failed") or None,
        no_effect=(SCORED_ALIKE,) if scored_alike else (),
    )
