"""The search that a config asks for: its settings, its folds, and its pick."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from statistics import fmean
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
from sklearn.model_selection import KFold, ParameterGrid, ParameterSampler, StratifiedKFold

from ..config.method import Grid, Params
from ..config.metrics import METRICS, OTHER_METRICS
from ..data.split import Rows, number_classes
from ..errors import MethodError
from ..numerics.arrays import Array
from .cell import N_FOLDS, GridSearch
from .score import predictions_checksum, score_predictions, score_ranking
from .timing import WarmUp, timed

MOST_NAMED = 10  # of the settings that failed
# A parameter may matter only beside some values of the others.
_BASES_TRIED, _VALUES_TRIED = 3, 8


class Search(NamedTuple):
    """A finished search."""

    seconds: float  # without the final fit
    pick: Params
    metric: str | None = None
    n_folds: int | None = None
    passed_over: dict[str, str] | None = None  # why each failed setting failed
    no_effect: tuple[str, ...] | None = None  # the parameters that changed no prediction


class _Fold(NamedTuple):
    train: Array
    held_out: Array
    y: Array  # of all rows; classes are numbered anew, so that those in `train` are 0 to k-1
    n_classes: int


class _Outcome(NamedTuple):
    error: float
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
                    failures[setting_text(setting)] = _cause(error)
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
    """Return the parameters whose values gave the same outcome wherever the others were equal."""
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


def setting_text(setting: Mapping[str, Any]) -> str:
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
