"""What the harness gives a method, and makes of its predictions, under each protocol version.

If this fails, stored trials no longer mean what new ones do. Undo the change; or raise
PROTOCOL_VERSION in run/code.py, and commit the file that this test then writes.
"""

import json
from pathlib import Path

import numpy as np
import pytest

from pullback.run.code import PROTOCOL_VERSION

GOLDEN = Path(__file__).with_name(f"protocol-{PROTOCOL_VERSION}.json")

# Its predictions depend on every row and its place, and on each of the seeds.
METHOD = """\
import random
import numpy as np
from sklearn.base import BaseEstimator

class Model(BaseEstimator):
    def __init__(self, n_nodes=3, random_state=None):
        self.n_nodes, self.random_state = n_nodes, random_state
    def fit(self, X, y):
        seeds = self.random_state / 2**32 + np.random.random() + random.random()
        self.weights_ = (X.T * np.arange(len(X))) @ (y + 1) / len(X) ** 2 + seeds / self.n_nodes
        self.classes_ = np.unique(y)
        return self
    def predict(self, X):
        return np.sin(X @ self.weights_)
    def sweep(self, X, y, X_test):
        for size in (1, 2, 3):
            yield {"size": size}, type(self)(size, self.random_state).fit(X, y).predict(X_test)

class Classifier(Model):
    def decision_function(self, X):
        return np.sin((X @ self.weights_)[:, None] * (1 + self.classes_))
    def predict(self, X):
        return self.decision_function(X).argmax(axis=1)
"""

EXPERIMENT = """\
title: Golden
kind: causes
trials: 2
blocks:
  - {datasets: &all [machine-cpu, gaps, kinds], methods: [model]}
  - {datasets: *all, methods: [model], change: {name: curve, curve: true}}
  - {datasets: *all, methods: [model], change: {name: sweep, sweep_rows: 20}}
  - {datasets: *all, methods: [model], change: {name: order, order: unshuffled}}
  - datasets: [machine-cpu]
    methods: [model]
    change: {name: scale, scale: training-rows, input_range: [0, 1], target_range: [-1, 1]}
"""


def rows(target):
    lines = [f"{n * n % 17},{'' if n % 9 == 0 else n * 7 % 11},3,{target(n)}" for n in range(60)]
    return "\n".join(["a,b,c,y", *lines])


def numbers(trial):
    """Every value of a trial that is no time, name or key, in order."""
    values = [trial[name] for name in ("score", "rmse_in_units", "mae", "r2", "train_rows")]
    values += [trial["balanced_accuracy"], trial["macro_f1"]]
    values += json.loads(trial["test_curve"] or "[]") + json.loads(trial["train_curve"] or "[]")
    for column in json.loads(trial["sweep"] or "{}").values():
        values += column
    return [float(value) for value in values if value != ""]


def test_splits_scaling_seeds_metrics_curves_and_sweeps_are_those_of_this_version(project):
    project.write("baselines/model.py", METHOD)
    classes = "regressor: baselines.model.Model\nclassifier: baselines.model.Classifier\n"
    project.write("configs/methods/model.yaml", f"label: M\n{classes}")
    project.write("configs/experiments/golden.yaml", EXPERIMENT)
    project.write("gaps.csv", rows(lambda n: n * 13 % 29 + 0.5))
    project.write("kinds.csv", rows(lambda n: "pqr"[n * n % 7 % 3]))
    for name in ("gaps", "kinds"):
        project.run(f"new dataset {name} --file {name}.csv --target y --keep a,b,c")
    project.run("reproduce golden --seed 3 --jobs 1")
    found = {f"{t['dataset']} {t['method']} {t['trial']}": numbers(t) for t in project.trials()}
    if not GOLDEN.exists():
        lines = (f"  {json.dumps(name)}: {json.dumps(values)}" for name, values in found.items())
        GOLDEN.write_text("{\n" + ",\n".join(lines) + "\n}\n")
        pytest.fail(f"Wrote {GOLDEN.name} for the new version. Commit it.")
    expected = json.loads(GOLDEN.read_text())
    assert list(found) == list(expected)
    for name, values in expected.items():
        np.testing.assert_allclose(found[name], values, rtol=1e-9, err_msg=name)
