"""Whatever its habits, and however it is given, a method scores as a new object fitted by hand."""

import importlib
import json
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st
from sklearn.model_selection import KFold

import pullback
from pullback.data.split import derive_seed

HABITS = ["derives", "caches", "set afterwards", "kwargs", "fitted", "pipeline"]
ROUTES = ["config", "object", "search", "vary a config", "vary an object"]
WIDTHS = [0.3, 1.0, 4.0]

SOURCE = """\
import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

HABITS = {habits!r}

class Network(RegressorMixin, BaseEstimator):
    def __init__(self, width=1.0, random_state=None):
        self.width, self.random_state = width, random_state
        self.columns, self.shifts = None, np.zeros(8)
        if "derives" in HABITS:
            self.gain, self.rng = 1 / width, np.random.default_rng(random_state)

    def fit(self, X, y):
        if self.columns is None or "caches" not in HABITS:
            self.columns = np.argsort(-abs(X.T @ (y - y.mean())))[:3].tolist()
        derives = "derives" in HABITS
        rng = self.rng if derives else np.random.default_rng(self.random_state)
        self.weights = rng.normal(size=(3, 8)) * (self.gain if derives else 1 / self.width)
        H = self.hidden(X)
        self.beta = np.linalg.solve(H.T @ H + 0.1 * np.eye(8), H.T @ y)
        return self

    def hidden(self, X):
        return np.tanh(X[:, self.columns] @ self.weights + self.shifts)

    def predict(self, X):
        return self.hidden(X) @ self.beta

    def __sklearn_is_fitted__(self):
        return hasattr(self, "beta")

class Open(Network):
    def __init__(self, **kwargs):
        super().__init__(**kwargs)

def make(**arguments):
    network = (Open if "kwargs" in HABITS else Network)(**{{"width": 2.0}} | arguments)
    if "set afterwards" in HABITS:
        network.shifts = np.linspace(-1, 1, 8)
    return make_pipeline(StandardScaler(), network) if "pipeline" in HABITS else network
"""


def new_module(project, habits):
    name = "habits_" + "".join(str(int(habit in habits)) for habit in HABITS)
    project.write(f"{name}.py", SOURCE.format(habits=sorted(habits)))
    importlib.invalidate_caches()
    sys.modules.pop(name, None)
    return importlib.import_module(name)


def by_hand(module, prefix, trial, width, rows=None):
    """The RMSE of a new object with the trial's seed."""
    seed = derive_seed(derive_seed(0, "machine-cpu", "mine", trial), f"{prefix}random_state")
    X, X_test, y, y_test = rows or pullback.load_split("machine-cpu", trial)
    predicted = module.make(width=width, random_state=seed).fit(X, y).predict(X_test)
    return np.sqrt(np.mean((predicted - y_test) ** 2))


def picked_by_hand(module, prefix, trial):
    X, _, y, _ = pullback.load_split("machine-cpu", trial)
    folds = [(X[train], X[test], y[train], y[test]) for train, test in KFold(5).split(X)]
    return min(WIDTHS, key=lambda w: np.mean([by_hand(module, prefix, trial, w, f) for f in folds]))


def compared(project, module, habits, route):
    prefix = ("open__" if "kwargs" in habits else "network__") if "pipeline" in habits else ""
    config = {"label": "mine", "regressor": f"{module.__name__}.make"}
    if not habits & {"pipeline", "set afterwards"}:
        cls = "Open" if "kwargs" in habits else "Network"
        config |= {"regressor": f"{module.__name__}.{cls}", "params": {"width": 2.0}}
    if route == "search":
        config["search"] = {f"{prefix}width": WIDTHS}
    project.write("configs/methods/mine.yaml", json.dumps(config))
    method = "mine"
    if route.endswith("object"):
        method = {"mine": module.make()}
        if "fitted" in habits:
            rng = np.random.default_rng(0)
            method["mine"].fit(rng.normal(size=(30, 20)), rng.normal(size=30))
    vary = {f"{prefix}width": WIDTHS} if route.startswith("vary") else None
    results = pullback.compare(method, datasets="machine-cpu", against=[], trials=2, vary=vary)
    return SimpleNamespace(results=results, prefix=prefix)


@pytest.mark.usefixtures("in_process")
@settings(max_examples=30, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(habits=st.sets(st.sampled_from(HABITS)), route=st.sampled_from(ROUTES))
@example(habits=set(HABITS), route="vary an object")
@example(habits=set(HABITS), route="search")
@example(habits={"caches", "fitted"}, route="object")
@example(habits={"derives"}, route="config")
@pytest.mark.slow
def test_every_trial_equals_a_new_object_fitted_by_hand(project, monkeypatch, habits, route):
    monkeypatch.syspath_prepend(project.path)
    module = new_module(project, habits)
    run = compared(project, module, habits, route)
    trials = run.results.trials
    assert len(trials) == (8 if route.startswith("vary") else 2)
    for row in trials.itertuples():
        width = float(row.method.partition("=")[2] or 2)
        if route == "search":
            width = picked_by_hand(module, run.prefix, row.trial)
        assert row.score == pytest.approx(by_hand(module, run.prefix, row.trial, width), rel=1e-9)
    said = " ".join(run.results.notes)
    assert ("columns" in said) == ("fitted" in habits and route.endswith("object"))
