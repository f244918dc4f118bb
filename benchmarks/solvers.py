"""The blocked SVM solver beside LIBSVM, on the real data sets and with many classes."""

import os
import pickle
import signal
import sys
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
from measure import measure, peak_megabytes, seconds
from sklearn.svm import SVC, SVR

from pullback import load_split
from pullback.baselines import RbfSVC, RbfSVR, SVMClassifier, SVMRegressor
from pullback.numerics.arrays import Array
from pullback.numerics.compiled.jit import load_loops

TEST_ROWS = 4000  # LIBSVM predicts slowly
CACHE_MEGABYTES = 1000  # five times scikit-learn's default, and what the `libsvm` solver gets
GIVE_UP_SECONDS = 300  # of CPU time, in one fit
REPEAT_UNDER_SECONDS, REPEATS = 2, 5


class _Run(NamedTuple):
    fit_seconds: float
    megabytes: float
    predict_seconds: float
    predicted: Array


def classes() -> Iterator[dict[str, str]]:
    """Time many classes on made-up clusters, as none of the real sets has over ten."""
    yield _compare_clusters(26, n_rows=3000, n_features=16, C=1)
    yield _compare_clusters(26, n_rows=10_000, n_features=16, C=10)
    yield _compare_clusters(26, n_rows=3000, n_features=2, C=100)  # they overlap, so it is hard
    yield _compare_clusters(50, n_rows=2000, n_features=300, C=10)
    yield _compare_clusters(100, n_rows=3000, n_features=16, C=1)
    yield _compare_clusters(200, n_rows=3000, n_features=16, C=1)


def _compare_clusters(n_classes: int, n_rows: int, n_features: int, C: float) -> dict[str, str]:
    rng, y = np.random.default_rng(0), np.arange(n_rows + 500) % n_classes
    X = rng.normal(size=(n_classes, n_features))[y] + rng.normal(size=(len(y), n_features))
    X, y, test = X[:n_rows], y[:n_rows], X[n_rows:]
    ours, theirs = RbfSVC(C), SVC(C=C, cache_size=CACHE_MEGABYTES)
    fits = measure(lambda: ours.fit(X, y), lambda: theirs.fit(X, y))
    predictions = measure(lambda: ours.predict(test), lambda: theirs.predict(test))
    sizes = [len(pickle.dumps(model)) / 1e6 for model in (ours, theirs)]
    return {
        "classes": str(n_classes),
        "rows x inputs, C": f"{n_rows} x {n_features}, {C}",
        "ours, s": f"{fits[0].seconds:.3g}",
        "fit, ours / LIBSVM": f"{fits[0].seconds / fits[1].seconds:.2f}",
        "predict, ours / LIBSVM": f"{predictions[0].seconds / predictions[1].seconds:.2f}",
        "model, MB": f"{sizes[0]:.2g}",
        "model, ours / LIBSVM": f"{sizes[0] / sizes[1]:.2f}",
        "predictions differ": f"in {(ours.predict(test) != theirs.predict(test)).sum()} rows",
    }


def svm() -> Iterator[dict[str, str]]:
    """Train on all of a data set's training rows, at the search's own settings."""
    yield from map(_compare, ("fried", "california", "a9a", "connect-4"))
    yield _compare("covtype", with_libsvm=False)  # which would take hours


def _compare(name: str, *, with_libsvm: bool = True) -> dict[str, str]:
    X, X_test, y, _ = load_split(name, trial=0)
    regression = y.dtype == float
    search, blocked, libsvm = (
        (SVMRegressor, RbfSVR, SVR) if regression else (SVMClassifier, RbfSVC, SVC)
    )
    # The cap spares only the final fit: the search and the climb don't depend on it.
    picker = search(solver="auto", climb=True, max_rows=2000, random_state=0)
    picked = picker.fit(X, y).best_params_
    with TemporaryDirectory() as folder:
        for part, array in {"X": X, "y": y, "test": X_test[:TEST_ROWS]}.items():
            np.save(Path(folder, part), array)
        ours = _in_new_process(blocked(**picked), folder)
        row = {
            "set": name,
            "log2 C, gamma": ", ".join(f"{np.log2(value):.0f}" for value in picked.values()),
            "ours, s": f"{ours.fit_seconds:.3g}",
            "ours, MB": f"{ours.megabytes:.0f}",
        }
        if not with_libsvm:
            return row
        before = _children_seconds()
        try:
            theirs = _in_new_process(libsvm(**picked, cache_size=CACHE_MEGABYTES), folder)
        except BrokenExecutor:
            if _children_seconds() - before < GIVE_UP_SECONDS:  # something else ended it
                raise
            return row | {
                "LIBSVM, s": f"over {GIVE_UP_SECONDS}",
                "fit, LIBSVM / ours": f"over {GIVE_UP_SECONDS // ours.fit_seconds:.0f}",
            }
    if regression:
        differ = f"by up to {np.abs(ours.predicted - theirs.predicted).max():.4f}"
    else:
        differ = f"in {(ours.predicted != theirs.predicted).sum()} rows"
    return row | {
        "LIBSVM, s": f"{theirs.fit_seconds:.3g}",
        "LIBSVM, MB": f"{theirs.megabytes:.0f}",
        "fit, LIBSVM / ours": f"{theirs.fit_seconds / ours.fit_seconds:.1f}",
        "predict, LIBSVM / ours": f"{theirs.predict_seconds / ours.predict_seconds:.1f}",
        "predictions differ": differ,
    }


def _children_seconds() -> float:
    return os.times().children_user + os.times().children_system


def _in_new_process(model: Any, folder: str) -> _Run:
    """Only a process's own peak shows what LIBSVM allocates."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_run, model, folder).result()


def _run(model: Any, folder: str) -> _Run:
    load_loops(list(sys.modules))
    X, y, test = (np.load(Path(folder, f"{part}.npy")) for part in ("X", "y", "test"))
    before = peak_megabytes()
    signal.setitimer(signal.ITIMER_PROF, GIVE_UP_SECONDS)  # its signal ends the process
    times = [seconds(lambda: model.fit(X, y))]
    signal.setitimer(signal.ITIMER_PROF, 0)
    megabytes, predicted = peak_megabytes() - before, []
    if times[0] < REPEAT_UNDER_SECONDS:
        times += [seconds(lambda: model.fit(X, y)) for _ in range(REPEATS - 1)]
    predict_seconds = seconds(lambda: predicted.append(model.predict(test)))
    return _Run(float(np.median(times)), megabytes, predict_seconds, predicted[0])
