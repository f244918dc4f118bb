"""`compare` scores the very object that it is given, as a fit by hand on `load_split` does."""

import pickle
import random
import subprocess
import sys
from functools import partial, update_wrapper

import numpy as np
import pytest
from scipy.special import expit
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.ensemble import RandomForestRegressor
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import make_pipeline

from pullback.run.trust.copying import unfitted_copy
from pullback.run.trust.hashing import ObjectHash
from pullback.run.trust.pickling import _dumps

HELPER = """\
import threading
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.neighbors import KNeighborsRegressor

K, OPTIONS, LOCK, UNSET = 1, {"k": 1}, threading.Lock(), object()

def size(given=UNSET):
    return K if given is UNSET else 0

def replaced():
    return 1

class Sized(RegressorMixin, BaseEstimator):
    extra = 0
    def fit(self, X, y):
        k = size() + OPTIONS["k"] + self.extra + replaced()
        self.model_ = KNeighborsRegressor(k).fit(X, y)
        return self
    def predict(self, X):
        return self.model_.predict(X)
"""

SCRIPT = """\
from sklearn.linear_model import Ridge
from scipy.special import expit
import numpy as np, pullback, helper, sklearn.neighbors
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import make_pipeline

class Knn(KNeighborsRegressor):
    def __init__(self, **kwargs):
        super().__init__(**kwargs)

class Sigmoid(RegressorMixin, BaseEstimator):
    gain = 1
    def fit(self, X, y):
        self.model = Ridge().fit(expit(self.gain * X), y[:, None])
        return self
    def predict(self, X):
        return self.model.predict(expit(self.gain * X)).reshape(-1, 1)

class Library(Ridge):
    def fit(self, X, y):
        return super().fit(X, y + getattr(sklearn.neighbors, "SHIFT", 0))

class Weighted(Ridge):
    weights = None
    def fit(self, X, y):
        return super().fit(X, y, self.weights)

def compare(methods):
    said = []
    options = dict(datasets="machine-cpu", against=[], trials=1, jobs=1, out="out")
    try:
        results = pullback.compare(methods, progress=said.append, **options)
    except pullback.UsageError as error:
        return print(error)
    print(said[0])
    return results.scores.set_index("method")["mean"]

helper.K, helper.OPTIONS["k"], helper.Sized.extra, helper.replaced = 6, 3, 4, lambda: 5
steep = Sigmoid()
steep.gain = 9
methods = {
    "1": Knn(n_neighbors=1), "40": make_pipeline(Knn(n_neighbors=40)), "helper": helper.Sized(),
    "sigmoid": Sigmoid(), "steep": steep,
}
scores = compare(methods)
X, X_test, y, y_test = pullback.load_split("machine-cpu")
for label, method in methods.items():
    misses = method.fit(X, y).predict(X_test).ravel() - y_test
    assert abs(scores[label] - np.sqrt(np.mean(misses**2))) < 1e-12, label
assert scores.nunique() == 5
assert compare({"sigmoid": Sigmoid(), "1": methods["1"]}).equals(scores[["sigmoid", "1"]])

sklearn.neighbors.SHIFT = 1
compare(Library())
weighted = Weighted()
weighted.weights = np.arange(100.0)
compare(weighted)
"""


def test_a_scripts_objects_score_as_by_hand_or_are_refused_with_the_cause(project):
    project.write("helper.py", HELPER)
    script = project.write("script.py", SCRIPT)
    done = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    first, second, library, weights = done.stdout.splitlines()
    assert (first, second) == ("5 trials to run, 0 reused.", "0 trials to run, 2 reused.")
    assert "'Library' can't be scored as it is" in library
    assert "a setting was made on a library" in library
    assert "It holds weights, which the workers' copies lack" in weights


class Knn(KNeighborsRegressor):
    def __init__(self, **kwargs):
        super().__init__(**kwargs)


class Wrapper(RegressorMixin, BaseEstimator):
    def __init__(self, **kwargs):
        self._model = KNeighborsRegressor(**kwargs)
        self.weights = None

    def fit(self, X, y):
        self.weights = self._model.fit(X, y).predict(X)
        return self


def test_a_copy_keeps_every_setting_and_nothing_that_was_learnt(problem):
    X, T, _ = problem
    forest = RandomForestRegressor(2, warm_start=True)
    held = [make_pipeline(Knn(n_neighbors=9)), Wrapper(n_neighbors=9), forest]
    before = [ObjectHash(unfitted_copy(estimator)).whole for estimator in held]
    copies = [unfitted_copy(estimator.fit(X, T[:, 0])) for estimator in held]
    assert [ObjectHash(copy).whole for copy in copies] == before
    assert (copies[0][0].n_neighbors, copies[1]._model.n_neighbors) == (9, 9)
    assert not hasattr(copies[0][0], "_fit_X")
    assert copies[1].weights is None
    assert not hasattr(copies[2], "estimators_")


def with_gain(gain):
    def function(X):
        return function.gain * X

    function.gain = gain
    return function


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (lambda X: X.clip(min=0), lambda X: X.clip(max=0)),
        (with_gain(1), with_gain(2)),
        [update_wrapper(partial(np.round, decimals=n), np.round) for n in (1, 2)],
        (expit, np.tanh),
    ],
)
def test_an_edit_changes_the_hash_and_nothing_else_does(first, second):
    assert ObjectHash(first).whole == ObjectHash(first).whole != ObjectHash(second).whole


def test_a_module_that_is_reached_through_its_package_is_part_of_the_code():
    import xml.dom.minidom

    assert "xml.dom.minidom" in ObjectHash(lambda: xml.dom.minidom.Node).modules_used()


@pytest.mark.parametrize("function", [np.random.normal, random.gauss, random.random, expit])
def test_a_librarys_function_arrives_as_itself_and_so_draws_from_the_seeded_generator(function):
    assert pickle.loads(_dumps(function)) is function
