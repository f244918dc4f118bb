"""`compare` scores the very object that it is given, as a fit by hand on `load_split` does."""

import pickle
import random
import subprocess
import sys
from functools import partial, update_wrapper

import numpy as np
import pytest
from scipy.special import expit

from pullback.run.hashing import ObjectHash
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
from concurrent.futures import ProcessPoolExecutor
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

def double(x):
    return 2 * x

class Pooled(Ridge):
    def fit(self, X, y):
        with ProcessPoolExecutor(1) as pool:
            return super().fit(X, pool.submit(double, y).result())

def compare(methods):
    said = []
    options = dict(datasets="machine-cpu", against=[], trials=1, jobs=1, out="out")
    try:
        results = pullback.compare(methods, progress=said.append, **options)
    except pullback.PullbackError as error:
        return print(str(error).splitlines()[0])
    print(next(event for event in said if "to run" in str(event)))
    return results.scores.set_index("method")["mean"]

helper.K, helper.OPTIONS["k"], helper.Sized.extra, helper.replaced = 6, 3, 4, lambda: 5
steep = Sigmoid()
steep.gain = 9
weighted = Weighted()
weighted.weights = np.arange(100.0)
methods = {
    "1": Knn(n_neighbors=1), "40": make_pipeline(Knn(n_neighbors=40)), "helper": helper.Sized(),
    "sigmoid": Sigmoid(), "steep": steep, "weighted": weighted,
}
scores = compare(methods)
X, X_test, y, y_test = pullback.load_split("machine-cpu")
for label, method in methods.items():
    misses = method.fit(X, y).predict(X_test).ravel() - y_test
    assert abs(scores[label] - np.sqrt(np.mean(misses**2))) < 1e-12, label
assert scores.nunique() == 6
assert compare({"sigmoid": Sigmoid(), "1": methods["1"]}).equals(scores[["sigmoid", "1"]])

sklearn.neighbors.SHIFT = 1
compare(Library())
compare(Pooled())
"""


@pytest.mark.slow
def test_a_scripts_objects_score_as_by_hand_or_are_refused_with_the_cause(project):
    project.write("helper.py", HELPER)
    script = project.write("script.py", SCRIPT)
    done = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    first, second, library, pooled = done.stdout.splitlines()
    assert (first, second) == ("6 trials to run, 0 reused.", "0 trials to run, 2 reused.")
    assert "'Library' can't be scored as it is" in library
    assert "a setting was made on a library" in library
    assert "can't import your script or notebook" in pooled


def defined(source, filename):
    """The `value` that this source defines, as a notebook's cell would."""
    names = {"__name__": "__main__", "np": np, "partial": partial, "wrap": update_wrapper}
    exec(compile(source, filename, "exec"), names | {"expit": expit}, names)
    return names["value"]


@pytest.mark.parametrize(
    ("source", "old", "new"),
    [
        ("value = lambda X: X.clip(min=0)", "min", "max"),
        ("def value(X): return X\nvalue.gain = 1", "1", "2"),
        ("value = wrap(partial(np.round, decimals=1), np.round)", "1", "2"),
        ("value = expit", "expit", "np.tanh"),
        ("class value:\n    def f(self, k=3): return k", "3", "4"),
    ],
)
def test_an_edit_changes_the_hash_and_nothing_else_does(source, old, new):
    first = defined(source, "cell 1")
    moved = defined(f"# A comment, which moves every line.\n\n{source}  # and another", "cell 2")
    edited = defined(source.replace(old, new), "cell 1")
    assert ObjectHash(first).digest == ObjectHash(moved).digest != ObjectHash(edited).digest


def test_a_module_that_is_reached_through_its_package_is_part_of_the_code():
    import xml.dom.minidom

    assert "xml.dom.minidom" in ObjectHash(lambda: xml.dom.minidom.Node).modules_used()


@pytest.mark.parametrize("function", [np.random.normal, random.gauss, random.random, expit])
def test_a_librarys_function_arrives_as_itself_and_so_draws_from_the_seeded_generator(function):
    assert pickle.loads(_dumps(function)) is function
