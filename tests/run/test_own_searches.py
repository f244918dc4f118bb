"""A search that the user has built with scikit-learn is scored only for what it truly did."""

import json
import sys

import numpy as np
import pytest
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.linear_model import Ridge
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

import pullback

ONE_SET = {"datasets": "machine-cpu", "against": [], "trials": 2}
ALPHAS = {"alpha": [0.1, 1]}


class NoClasses(ClassifierMixin, BaseEstimator):
    """scikit-learn's scorers fail on it, as it has no `classes_`."""

    def __init__(self, alpha=1.0):
        self.alpha = alpha

    def fit(self, X, y):
        self.ridge_ = Ridge(self.alpha).fit(X, y)
        return self

    def predict(self, X):
        return (self.ridge_.predict(X) > 0.5).astype(int)


class Derives(RegressorMixin, BaseEstimator):
    def __init__(self, alpha=1.0):
        self.alpha, self.ridge = alpha, Ridge(alpha)

    def fit(self, X, y):
        self.ridge_ = self.ridge.fit(X, y)
        return self

    def predict(self, X):
        return self.ridge_.predict(X)


class SearchesInFit(Derives):
    def fit(self, X, y):
        self.ridge_ = GridSearchCV(Ridge(self.alpha), ALPHAS).fit(X, y)
        return self


class SearchesAnotherAlpha(Derives):
    def fit(self, X, y):
        self.ridge_ = GridSearchCV(Ridge(), ALPHAS).fit(X, self.alpha * y)
        return self


def tuned(alpha=1.0):
    return GridSearchCV(Ridge(alpha), ALPHAS)


def ablated(params):
    return {"ablations": {"variants": {"Changed": {"params": params}}}, **ONE_SET}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"scoring": "accuracy"}, "classes_.* Each of the 2 settings of its GridSearchCV failed"),
        ({"scoring": "accuracy", "error_score": 0}, "classes_"),
        ({"scoring": lambda *_: np.nan}, "each of the 2 settings .* scored NaN"),
    ],
)
@pytest.mark.slow
def test_a_search_in_which_every_setting_fails_fails_its_trial(project, options, cause):
    X = np.random.default_rng(0).normal(size=(40, 2))
    data = {"datasets": {"signs": (X, X[:, 0] > 0)}, "against": [], "trials": 1, "jobs": 1}
    with pytest.raises(pullback.PullbackError, match=cause):
        pullback.compare(GridSearchCV(NoClasses(), ALPHAS, **options), **data)


@pytest.mark.usefixtures("in_process")
def test_settings_that_all_score_alike_get_a_warning_and_no_word_in_the_paper(project):
    idle = {"alpha": [0.1, 1], "tol": [1e-3, 1e-4]}
    methods = {"A": GridSearchCV(Derives(), ALPHAS), "B": GridSearchCV(Ridge(), idle)}
    notes = pullback.compare(methods, out="out", **ONE_SET).notes
    (warning,) = (note for note in notes if "search of" in note)
    assert "search of A, all settings scored alike" in warning
    paper = (project.path / "out/compare.md").read_text(encoding="utf-8")
    assert "alike" not in paper
    assert "no prediction" not in paper


@pytest.mark.usefixtures("in_process")
def test_a_study_of_a_value_that_the_search_overrides_is_refused(project, monkeypatch):
    monkeypatch.setitem(sys.modules, "own_searches", sys.modules[__name__])
    project.write("configs/methods/t.yaml", "label: T\nregressor: own_searches.tuned")
    for method, options in [
        (tuned(), ablated({"estimator__alpha": 5.0})),
        (make_pipeline(tuned()), {"vary": {"gridsearchcv__estimator__alpha": [2, 3]}, **ONE_SET}),
        ("t", ablated({"alpha": 5.0})),
    ]:
        with pytest.raises(pullback.UsageError, match="searches alpha, and so overrides"):
            pullback.compare(method, **options)
    with pytest.raises(pullback.PullbackError, match="searches alpha, and so overrides"):
        pullback.compare(SearchesInFit(), **ablated({"alpha": 5.0}))
    for method, params in [
        (tuned(), {"estimator__fit_intercept": False}),
        (SearchesAnotherAlpha(2.0), {"alpha": 1.0}),
    ]:
        assert pullback.compare(method, **ablated(params)).trials.score.nunique() == 4


SCRIPT = """\
from enum import IntEnum, StrEnum
import pullback
from sklearn.linear_model import Ridge
from sklearn.model_selection import GridSearchCV

class Solver(StrEnum):
    SVD, LSQR = "svd", "lsqr"

class Alpha(IntEnum):
    LOW, HIGH = 1, 10_000

class Several(Ridge):
    def fit(self, X, y):
        self.parts[Solver.SVD].fit(X, y)
        return super().fit(X, y)

several = Several(solver=Solver.SVD)
several.parts = {Solver.SVD: Ridge().fit([[0], [1]], [0, 1])}
search = GridSearchCV(Ridge(), {"solver": [Solver.SVD], "alpha": list(Alpha)})
options = dict(datasets="machine-cpu", against=[], trials=1, jobs=1, out="out")
pullback.compare({"search": search, "several": several}, **options)
"""


def test_no_value_of_a_users_class_comes_back_from_a_worker(project):
    project.run_script(SCRIPT)
    search, several = project.trials("out")
    assert json.loads(search["chosen"]) == {"alpha": 1, "solver": "svd"}
    assert several["solver"] == "svd"
