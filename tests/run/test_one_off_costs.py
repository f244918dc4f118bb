"""What a method pays once in a process, such as compiling, is no part of any trial's time."""

import sys
from types import ModuleType

import numpy as np
import pytest
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.model_selection import GridSearchCV

import pullback
from pullback.run import search, timing

CLOCK, PAID = [0.0], set()


def pay(what):
    """A call takes two seconds, and a hundred more the first time."""
    CLOCK[0] += 2 if what in PAID else 102
    PAID.add(what)


class Compiles(RegressorMixin, BaseEstimator):
    def __init__(self, level=0.0):
        self.level = level

    def fit(self, X, y):
        pay(("fit", X.shape[1]))
        return self

    def predict(self, X):
        pay("predict")
        return np.full(len(X), self.level)


class ImportsLate(Compiles):
    def fit(self, X, y):
        CLOCK[0] += 2
        if X.shape[1] > 6 and "imported_late" not in sys.modules:
            sys.modules["imported_late"] = ModuleType("imported_late")
            CLOCK[0] += 100
        return self

    def predict(self, X):
        CLOCK[0] += 2
        return np.zeros(len(X))


@pytest.fixture
def times(project, monkeypatch, in_process):
    """Gives the trials of a method, timed by a clock that only the method moves."""
    for module in (timing, search):
        monkeypatch.setattr(module, "perf_counter", lambda: CLOCK[0])
    monkeypatch.setattr(timing, "_cpu_seconds", lambda: CLOCK[0])
    monkeypatch.setattr(timing, "_seen", set())
    monkeypatch.setattr(timing, "_slow_to_start", set())
    monkeypatch.setitem(sys.modules, "costs", sys.modules[__name__])

    def forget(event):  # the checks before the trials have paid already
        if str(event).startswith("4 trials to run"):
            PAID.clear()
            sys.modules.pop("imported_late", None)

    options = {"datasets": "machine-cpu,wine", "against": [], "trials": 2, "progress": forget}
    return lambda method: pullback.compare(method, **options).trials


@pytest.mark.parametrize("method", [Compiles(), ImportsLate()])
def test_a_fit_and_a_prediction_are_timed_warm(times, method):
    trials = times(method)
    assert trials.fit_seconds.tolist() == trials.predict_seconds.tolist() == [2] * 4


def test_a_search_is_timed_warm(times, project):
    config = "label: S\nregressor: costs.Compiles\nsearch: {level: [0, 1]}"
    project.write("configs/methods/s.yaml", config)
    trials = times("s")
    assert (trials.search_seconds.tolist(), trials.fit_seconds.tolist()) == ([40] * 4, [2] * 4)
    trials = times(GridSearchCV(Compiles(), {"level": [0, 1]}, cv=2))
    assert (trials.search_seconds + trials.fit_seconds).round().tolist() == [18] * 4


@pytest.mark.slow
def test_a_call_in_which_numba_compiles_is_seen():
    numba = pytest.importorskip("numba")
    double = numba.njit(lambda x: 2 * x)
    warm_up = timing.WarmUp(object(), object(), built_in=False, repeats=True)
    assert [warm_up.watch(double, x)[1] for x in (1, 2, 1.5, 2.5)] == [True, False, True, False]
