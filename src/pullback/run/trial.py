"""One trial: split, fit, predict, score and time."""

import sys
from collections.abc import Callable
from functools import cache, partial
from numbers import Integral
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from ..data.dataset import open_arrays
from ..data.split import TrialRows, derive_seed
from ..numerics.compiled.jit import CompiledLoop, load_loops, loop_backend
from ..store.records import significant
from .cell import Job
from .curve import node_curves
from .score import score_predictions
from .sweep import sweep
from .timing import cores_used, cpu_seconds, steady_seconds

_open_arrays = cache(lambda folder, digest: open_arrays(folder))
_warm: set[tuple[str, str]] = set()


class _Fit(NamedTuple):
    estimator: Any
    seconds: float
    search_seconds: float | None
    cores_used: float | None


def measure(job: Job) -> dict[str, Any]:
    """The measured fields of the trial's record."""
    cell, dataset = job.cell, _open_arrays(job.cell.arrays, job.cell.data_digest)
    split_seed = derive_seed(cell.seed, cell.dataset, job.trial)
    rows = TrialRows(dataset, cell.split, split_seed, cell.rescaling)
    seed = derive_seed(cell.seed, cell.dataset, cell.method, job.trial)
    build = partial(cell.recipe.build, seed)
    if cell.recipe.sweep_rows:
        return sweep(build(), rows, cell.recipe.sweep_rows)
    cold = (cell.method, cell.task) not in _warm
    _warm.add((cell.method, cell.task))

    n_calls = CompiledLoop.n_calls
    fit = _fit(build, rows)
    predicted, predict_seconds = _predict(fit.estimator, rows)
    scores = score_predictions(predicted, rows.test_targets(), rows.n_classes)
    measured = {**scores, **_choices(fit.estimator, rows.n_train), "cores_used": fit.cores_used}
    measured["kernels"] = loop_backend() if CompiledLoop.n_calls > n_calls else None
    if cell.task == "regression":
        measured["rmse_in_units"] = significant(scores["score"] * rows.target_span, 8)
    if cell.recipe.curve_of:
        measured |= node_curves(fit.estimator, build, rows)

    # Repeats come last, so that their number can't bear on the score.
    def steady(first: float, again: Callable[[], float]) -> float:
        return first if cell.debug else steady_seconds(first, again, cold=cold)

    predict_seconds = steady(predict_seconds, lambda: _predict(fit.estimator, rows)[1])
    fit_seconds = fit.seconds  # after a search the code is warm, and a repeat would search again
    if fit.search_seconds is None:
        fit_seconds = steady(fit.seconds, lambda: _fit(build, rows).seconds)
    else:
        measured["search_seconds"] = significant(fit.search_seconds, 4)
    return measured | {
        "fit_seconds": significant(fit_seconds, 4),
        "predict_seconds": significant(predict_seconds, 4),
    }


def _fit(build: Callable[[], Any], rows: TrialRows) -> _Fit:
    estimator, (X, y) = build(), rows.train()
    load_loops(list(sys.modules))  # the method's are imported by now; compiling is not timed
    cpu_before, started = cpu_seconds(), perf_counter()
    estimator.fit(X, y)
    seconds = perf_counter() - started
    cores = cores_used(cpu_seconds() - cpu_before, seconds)
    if (refit := getattr(estimator, "refit_time_", None)) is not None:
        return _Fit(estimator, float(refit), max(seconds - float(refit), 0.0), cores)
    return _Fit(estimator, seconds, None, cores)


def _predict(estimator: Any, rows: TrialRows) -> tuple[Any, float]:
    X = rows.test().X
    started = perf_counter()
    predicted = estimator.predict(X)
    return predicted, perf_counter() - started


def _choices(estimator: Any, n_train: int) -> dict[str, Any]:
    """What a fitted estimator says that it chose."""
    nodes = getattr(estimator, "n_nodes_", None)
    used = getattr(estimator, "n_rows_used_", n_train)
    chosen = getattr(estimator, "best_params_", None)
    return {
        "train_rows": n_train,
        "solver": solver
        if isinstance(solver := getattr(estimator, "solver_", None), str)
        else None,
        "rows_used": int(used) if used < n_train else None,
        "nodes": int(nodes) if isinstance(nodes, Integral) else None,
        "chosen": {str(key): _plain(value) for key, value in chosen.items()} if chosen else None,
    }


def _plain(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    finite = isinstance(value, float) and np.isfinite(value)
    return value if finite or isinstance(value, int | str | None) else repr(value)
