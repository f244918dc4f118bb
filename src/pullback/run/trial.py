"""One trial: split, fit, predict, score and time."""

import sys
from collections.abc import Callable
from functools import cache, partial
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from ..config.method import Params
from ..data.dataset import open_arrays
from ..data.split import Rows, TrialRows, derive_seed
from ..numerics.arrays import Array
from ..numerics.compiled.jit import CompiledLoop, load_loops, loop_backend
from ..store.records import significant
from .cell import Job
from .curve import node_curves, sweep
from .score import score_predictions
from .search import Search, pick_by_folds, watching_searches
from .timing import Duration, steady_duration, timed

KEPT_PREDICTIONS = 2000  # of a repeat

_open_arrays = cache(lambda folder, digest: open_arrays(folder))
_seen: set[object] = set()  # the methods and the cells that have run in this process


class _Fit(NamedTuple):
    duration: Duration
    searches: list[Search]


def measure(job: Job, build: Callable[..., Any] | None = None) -> dict[str, Any]:
    """Run a trial, and return the measured fields of its record.

    `build`, if given, stands in for that of the cell's recipe.
    """
    cell, recipe = job.cell, job.cell.recipe
    dataset = _open_arrays(cell.arrays, cell.data_digest)
    split_seed = derive_seed(cell.seed, cell.dataset, job.trial)
    rows = TrialRows(dataset, cell.split, split_seed, cell.rescaling)
    seed = derive_seed(cell.seed, cell.dataset, cell.method, job.trial)
    build = partial(build or recipe.build, seed)
    if recipe.sweep_rows:
        return sweep(build(), rows, recipe.sweep_rows)
    searches = []
    if recipe.search:
        shuffle_seed = None if cell.split.order == "shuffled" else split_seed
        pick, duration = timed(partial(pick_by_folds, build, recipe.search, rows, shuffle_seed))
        searches.append(Search(duration.wall, pick))
        build = partial(build, pick)

    estimator = build()
    load_loops(list(sys.modules))  # the method's are imported by now; compiling is not timed
    n_loop_calls = CompiledLoop.n_calls
    fit = _fit(estimator, rows.train())
    test = rows.test()
    predicted, predicting = _predict(estimator, test.X)
    measured: dict[str, Any] = score_predictions(predicted, test.y, rows.n_classes)
    measured["kernels"] = loop_backend() if CompiledLoop.n_calls > n_loop_calls else None
    if job.is_repeat:
        measured["predictions"] = np.ravel(predicted)[:KEPT_PREDICTIONS].astype(float).tolist()
    if cell.task == "regression":
        measured["rmse_in_units"] = significant(measured["score"] * rows.target_span, 8)
    if recipe.curve_of:
        measured |= node_curves(estimator, build, rows)
    measured |= _choices(estimator, rows.n_train, searches + fit.searches)

    fitting = fit.duration
    if not (cell.debug or job.is_repeat):  # timed again last, so that it can't bear on the score
        new_method, new_cell = _is_new((cell.method, cell.task)), _is_new(cell.key)
        steady = partial(steady_duration, new_method=new_method, new_cell=new_cell)
        predicting = steady(predicting, lambda: _predict(estimator, rows.test(reuse=True).X)[1])
        if not fit.searches:  # after a search the code is warm, and a repeat would search again
            fitting = steady(fitting, lambda: _fit(build(), rows.train(reuse=True)).duration)
    return measured | _times(fit._replace(duration=fitting), searches, predicting)


def _fit(estimator: Any, train: Rows) -> _Fit:
    with watching_searches(estimator) as searches:
        _, duration = timed(partial(estimator.fit, *train))
    final_fit = getattr(estimator, "refit_time_", None)
    if final_fit is not None:  # the estimator's own word stands above what was watched
        searches = [Search(max(duration.wall - float(final_fit), 0.0), {})]
    return _Fit(duration, searches)


def _predict(estimator: Any, X: Array) -> tuple[Any, Duration]:
    return timed(partial(estimator.predict, X))


def _is_new(what: object) -> bool:
    """Whether this process is timing a method, or a cell, for the first time."""
    is_new = what not in _seen
    _seen.add(what)
    return is_new


def _times(fit: _Fit, by_folds: list[Search], predicting: Duration) -> dict[str, float | None]:
    """Return the times of a record. The final fit is what the searches leave of `fit`."""
    inside, before = (sum(s.seconds for s in searches) for searches in (fit.searches, by_folds))
    return {
        "fit_seconds": significant(fit.duration.wall - inside, 4),
        "search_seconds": significant(before + inside, 4) if fit.searches or by_folds else None,
        "predict_seconds": significant(predicting.wall, 4),
        "cores_used": fit.duration.cores_used,
    }


def _choices(estimator: Any, n_train: int, searches: list[Search]) -> dict[str, Any]:
    """Return what a fitted estimator, and the searches for it, say that they chose."""
    nodes = getattr(estimator, "n_nodes_", None)
    n_used = getattr(estimator, "n_rows_used_", n_train)
    solver = getattr(estimator, "solver_", None)
    chosen: Params = {}
    for search in searches:
        chosen |= search.pick
    chosen |= getattr(estimator, "best_params_", None) or {}
    return {
        "train_rows": n_train,
        "solver": solver if isinstance(solver, str) else None,
        "rows_used": int(n_used) if n_used < n_train else None,
        "nodes": int(nodes) if isinstance(nodes, Integral) else None,
        "chosen": {str(name): _plain(value) for name, value in chosen.items()} or None,
    }


def _plain(value: Any) -> Any:
    """Return a value in a form that JSON can hold."""
    value = value.item() if isinstance(value, np.generic) else value
    finite = isinstance(value, float) and np.isfinite(value)
    return value if finite or isinstance(value, int | str | None) else repr(value)
