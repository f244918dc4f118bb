"""One trial: split, search, fit, predict, score and time. It starts at `measure`.

An experiment may ask for many scores from a trial: a curve over a network's sizes, or a sweep of a
method's grid. Those come last.
"""

import json
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from numbers import Integral
from statistics import median
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from ..config.base import Task
from ..config.method import Params
from ..config.metrics import METRICS
from ..data.split import Draw, Rows, TrialRows, derive_seed
from ..errors import MethodError
from ..numerics.arrays import Array
from ..numerics.compiled.jit import CompiledLoop, load_loops, loop_backend
from ..numerics.targets import code_targets, decision_scores
from ..store.records import significant
from .cell import Job, Recipe, Step
from .parameters import all_parameters
from .score import predictions_checksum, score_predictions, score_ranking
from .search import FoldSearch, Search, require_not_overridden, watching_searches
from .timing import Duration, WarmUp, steady_duration, timed

KEPT_PREDICTIONS, BLENDED_ROWS = 2000, 500  # of a repeat


class _Run(NamedTuple):
    """One fit and one prediction."""

    estimator: Any
    predicted: Any
    fitting: Duration
    predicting: Duration
    searches: list[Search]  # inside the fit

    @property
    def seconds(self) -> float:
        return self.fitting.wall + self.predicting.wall


def require_suited(estimator: Any, recipe: Recipe) -> None:
    """Raise if the estimator can't do what a study or an experiment asks of it."""
    require_not_overridden(estimator, _varied_values(recipe, estimator))
    if recipe.curve_of:
        _require_growth(estimator, recipe.curve_of)
    if recipe.sweep_rows and not hasattr(estimator, "sweep"):
        raise MethodError("sweep_rows needs a method sweep(X, y, X_test), and it has none.")


def measure(
    job: Job,
    build: Callable[..., Any] | None = None,
    tell: Callable[[Step], None] = lambda step: None,
) -> dict[str, Any]:
    """Run a trial, and return the measured fields of its record.

    `build`, if given, stands in for that of the cell's recipe. `tell` hears how far it has come.
    """
    measured = _measure(job, build or job.cell.recipe.build, tell)
    # Only plain values may leave a worker: its parent may be unable to import the user's classes.
    return dict(json.loads(json.dumps(measured, default=_plain)))


def _measure(job: Job, builder: Callable[..., Any], tell: Callable[[Step], None]) -> dict[str, Any]:
    cell, recipe, rows = job.cell, job.cell.recipe, job.cell.rows(job.trial)
    seed = derive_seed(cell.seed, cell.dataset, cell.seeded_as or cell.method, job.trial)
    if recipe.sweep_rows:
        return _sweep(builder(seed, {}), rows, recipe.sweep_rows)
    is_timed = not (cell.debug or job.is_repeat)
    warm_up = WarmUp((cell.method, cell.task), cell.key, built_in=cell.built_in, repeats=is_timed)
    searches = []
    if recipe.search:
        searches.append(_search(job, partial(builder, seed), rows, seed, warm_up, tell))

    def build(**changes: Any) -> Any:
        return builder(seed, (searches[0].pick if searches else {}) | changes)

    estimator = build()
    load_loops(list(sys.modules))  # the method's are imported by now; compiling is not timed
    n_loop_calls = CompiledLoop.n_calls
    run, is_cold = warm_up.watch(_run, estimator, rows, _varied_values(recipe, estimator))
    measured = _scores(job, run, rows)
    measured["kernels"] = loop_backend() if CompiledLoop.n_calls > n_loop_calls else None
    if recipe.curve_of:
        measured |= _node_curves(estimator, build, rows)
    measured |= _choices(estimator, rows.n_train, searches + run.searches)

    # Timed again last, so that it can't bear on the score.
    if is_cold:
        tell(Step("again"))
        cold, run = run, _run(build(), rows, {})
        warm_up.compare(cold.seconds, run.seconds)
    if is_timed:
        run = _steadied(run, build, rows, warm_up.new_method and not is_cold, warm_up.new_cell)
    return measured | _times(run, searches)


def _varied_values(recipe: Recipe, estimator: Any) -> Params:
    """Return the values that an ablation or a sensitivity study has given to the estimator."""
    held = recipe.params | all_parameters(estimator) if recipe.varied else {}
    return {name: held.get(name) for name in recipe.varied}


def _search(
    job: Job,
    build: Callable[[Params], Any],
    rows: TrialRows,
    seed: int,
    warm_up: WarmUp,
    tell: Callable[[Step], None],
) -> Search:
    """Run the config's search. Rows that come in a file's order are shuffled for its folds."""
    cell = job.cell
    assert cell.recipe.search
    is_shuffled = cell.split.order == "shuffled"
    shuffle_seed = None if is_shuffled else Draw(cell.seed, cell.dataset, job.trial).seed
    search = FoldSearch(
        cell.recipe.search, build, rows.train(), shuffle_seed=shuffle_seed, warm_up=warm_up
    )
    thorough = job.trial == 0 and not job.is_repeat
    return search.run(seed, lambda *counts: tell(Step("search", *counts)), thorough=thorough)


def _run(estimator: Any, rows: TrialRows, varied: Params) -> _Run:
    fitting, searches = _fit(estimator, rows.train(), varied)
    predicted, predicting = timed(partial(estimator.predict, rows.test().X))
    return _Run(estimator, predicted, fitting, predicting, searches)


def _fit(estimator: Any, train: Rows, varied: Params) -> tuple[Duration, list[Search]]:
    with watching_searches(estimator, varied) as searches:
        _, duration = timed(partial(estimator.fit, *train))
    final_fit = getattr(estimator, "refit_time_", None)
    if final_fit is not None:  # the estimator's own word stands above what was watched
        seconds = max(duration.wall - float(final_fit), 0.0)
        last = searches[-1] if searches else Search(0, {})
        searches = [last._replace(seconds=seconds, pick={})]
    return duration, searches


def _steadied(
    run: _Run, build: Callable[[], Any], rows: TrialRows, new_method: bool, new_cell: bool
) -> _Run:
    """Replace any time that is too short to trust by the median of some repeats."""
    steady = partial(steady_duration, new_method=new_method, new_cell=new_cell)
    predicting = steady(
        run.predicting, lambda: timed(partial(run.estimator.predict, rows.test(reuse=True).X))[1]
    )
    fitting = run.fitting
    if not run.searches:  # after a search the code is warm, and a repeat would search again
        fitting = steady(fitting, lambda: _fit(build(), rows.train(reuse=True), {})[0])
    return run._replace(fitting=fitting, predicting=predicting)


def _scores(job: Job, run: _Run, rows: TrialRows) -> dict[str, Any]:
    truth = rows.test_targets()
    scores: dict[str, Any] = score_predictions(run.predicted, truth, rows.n_classes)
    for metric in job.cell.metrics:
        if METRICS[metric].needs_class_scores:
            scores |= score_ranking(run.estimator, rows.test(), rows.n_classes, metric)
    if not job.cell.built_in or job.cell.change:  # where two settings may be compared
        scores["predictions_checksum"] = predictions_checksum(run.predicted)
    if job.is_repeat:
        kept = np.ravel(run.predicted)[:KEPT_PREDICTIONS].astype(float)
        more = _blended_predictions(run.estimator, rows) if job.cell.recipe.pickled else []
        scores["predictions"] = [*kept.tolist(), *more]
    if job.cell.task == "regression":
        scores["rmse_in_units"] = significant(scores["score"] * rows.target_span, 8)
    return scores


def _blended_predictions(estimator: Any, rows: TrialRows) -> list[float]:
    """Predict points between training rows, as two classifiers often agree on a few test rows."""
    if not rows.n_classes:
        return []
    X, rng = rows.train().X, np.random.default_rng(0)
    first, second = (X[rng.integers(len(X), size=BLENDED_ROWS)] for _ in range(2))
    blended: Array = first + rng.random((BLENDED_ROWS, 1)) * (second - first)
    with suppress(Exception):  # a method may take only values that it has seen
        return list(np.nan_to_num(np.ravel(estimator.predict(blended)).astype(float)))
    return []


def _times(run: _Run, by_folds: list[Search]) -> dict[str, float | None]:
    """Return the times of a record. The final fit is what the searches leave of `fit`."""
    inside, before = (sum(s.seconds for s in searches) for searches in (run.searches, by_folds))
    return {
        "fit_seconds": significant(run.fitting.wall - inside, 4),
        "search_seconds": significant(before + inside, 4) if run.searches or by_folds else None,
        "predict_seconds": significant(run.predicting.wall, 4),
        "cores_used": run.fitting.cores_used,
    }


def _choices(estimator: Any, n_train: int, searches: list[Search]) -> dict[str, Any]:
    """Return what a fitted estimator, and the searches for it, say that they chose."""
    nodes = getattr(estimator, "n_nodes_", None)
    n_used = getattr(estimator, "n_rows_used_", n_train)
    solver = getattr(estimator, "solver_", None)
    chosen: Params = {}
    for search in searches:
        chosen |= search.pick
    if isinstance(own_pick := getattr(estimator, "best_params_", None), Mapping):
        chosen |= own_pick
    outermost = searches[0] if searches else Search(0, {})
    return {
        "train_rows": n_train,
        "solver": solver if isinstance(solver, str) else None,
        "rows_used": int(n_used) if n_used < n_train else None,
        "nodes": int(nodes) if isinstance(nodes, Integral) else None,
        "chosen": {str(name): _plain(value) for name, value in chosen.items()} or None,
        "search_metric": outermost.metric,
        "search_folds": outermost.n_folds,
        "passed_over": outermost.passed_over,
        "no_effect": outermost.no_effect,
    }


def _plain(value: Any) -> Any:
    """Return a value in a form that JSON can hold."""
    value = value.item() if isinstance(value, np.generic) else value
    finite = isinstance(value, float) and np.isfinite(value)
    return value if finite or isinstance(value, int | str | None) else repr(value)


def _require_growth(estimator: Any, task: Task) -> None:
    stage = "staged_" if hasattr(estimator, "staged_predict") else ""
    if not (stage or isinstance(getattr(estimator, "n_nodes", None), int)):
        raise MethodError(
            "a curve needs a whole-number parameter n_nodes, or a staged_predict(), "
            "and it has neither."
        )
    if task == "classification" and not hasattr(estimator, f"{stage}decision_function"):
        raise MethodError(f"a classifier's curve needs a {stage}decision_function().")


def _node_curves(fitted: Any, build: Callable[..., Any], rows: TrialRows) -> dict[str, list[float]]:
    """Return the test score and the training error with 1, 2, ... nodes.

    The training error is Theorem 3's: the RMS of T less the outputs, also for classes.
    """
    targets, truth = rows.train().y, rows.test_targets()
    outputs = "predict"
    if rows.n_classes:
        targets = decision_scores(code_targets(targets, np.arange(rows.n_classes)).T)
        outputs = "decision_function"
    test_curve, train_curve = [], []
    for predicted, on_training_rows in _each_size(fitted, build, rows, outputs):
        score = score_predictions(predicted, truth, rows.n_classes)["score"]
        misses = targets - np.reshape(on_training_rows, targets.shape)
        test_curve.append(significant(score, 7))
        train_curve.append(significant(np.sqrt(np.mean(misses**2)), 12))
    return {"test_curve": test_curve, "train_curve": train_curve}


def _each_size(
    fitted: Any, build: Callable[..., Any], rows: TrialRows, outputs: str
) -> Iterator[tuple[Array, Array]]:
    """Yield the predictions for the test rows, and the outputs on the training rows."""
    if hasattr(fitted, "staged_predict"):
        on_training_rows = getattr(fitted, f"staged_{outputs}")(rows.train().X)
        yield from zip(fitted.staged_predict(rows.test().X), on_training_rows, strict=True)
        return
    for size in range(1, fitted.n_nodes + 1):
        smaller = build(n_nodes=size)
        smaller.fit(*rows.train())
        yield smaller.predict(rows.test().X), getattr(smaller, outputs)(rows.train().X)


def _sweep(estimator: Any, rows: TrialRows, n_rows: int) -> dict[str, Any]:
    """Score every setting of a method's grid on the test rows, and so pick none of them.

    Returns the fields of a record, whose score is the median and whose time is that of the whole.
    """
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
