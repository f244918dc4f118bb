"""A config's search picks as GridSearchCV does, and survives the grids that people write."""

import json
import sys

import numpy as np
import pytest
from sklearn.linear_model import Ridge, RidgeClassifier
from sklearn.model_selection import GridSearchCV, KFold

import pullback
from pullback.run.search import idle_parameters

pytestmark = pytest.mark.usefixtures("in_process")

RIDGE = """\
label: S
regressor: sklearn.linear_model.Ridge
classifier: sklearn.linear_model.RidgeClassifier
params: {alpha: 5}
search: {%s}
"""
METHODS = """\
import numpy as np
from sklearn.base import BaseEstimator
from sklearn.linear_model import Ridge

BUILT = []

class Fussy(BaseEstimator):
    def __init__(self, alpha=1.0, size=1, **ignored):
        if size == 7:
            raise ValueError("no sevens")
        self.alpha, self.size = alpha, size
    def fit(self, X, y):
        self.ridge_ = Ridge(abs(self.alpha) * self.size).fit(X, y)
        return self
    def predict(self, X):
        return self.ridge_.predict(X) * (np.nan if self.alpha < 0 else 1)

def logged(random_state, **setting):
    BUILT.append((random_state, repr(sorted(setting.items()))))
    return Fussy(**setting)

class OneHot(BaseEstimator):
    def __init__(self, alpha=1.0):
        self.alpha = alpha
    def fit(self, X, y):
        assert y.max() > 0
        self.ridge_ = Ridge(self.alpha).fit(X, np.eye(len(np.unique(y)))[y])
        return self
    def predict(self, X):
        return self.ridge_.predict(X).argmax(axis=1)
"""


def of_searches(results):
    return [note for note in results.notes if "search of" in note]


@pytest.fixture
def searched(project, monkeypatch):
    """Runs a method with these lines in its config."""
    project.write("searched.py", METHODS)
    monkeypatch.syspath_prepend(project.path)

    def run(lines, regressor="Fussy", **options):
        classes = f"regressor: searched.{regressor}\nclassifier: searched.OneHot"
        project.write("configs/methods/s.yaml", f"label: S\n{classes}\n{lines}\n")
        options = {"datasets": "machine-cpu", "against": [], "trials": 2} | options
        return pullback.compare("s", **options)

    return run


def test_a_configs_search_picks_as_gridsearchcv_does(project):
    grid = {"alpha": [0.001, 0.3, 3, 1000], "fit_intercept": [False, True]}
    project.write("configs/methods/s.yaml", RIDGE % json.dumps(grid)[1:-1])
    X = np.random.default_rng(0).normal(size=(200, 8))
    project.write(
        "c.csv", "".join(f"{','.join(map(str, x))},{'ab'[int(x[0] > x[1] ** 2)]}\n" for x in X)
    )
    project.run("new dataset c --file c.csv --target -1")
    trials = pullback.compare("s", datasets="machine-cpu,c", against=[], trials=2).trials
    for row in trials.itertuples():
        X, X_test, y, y_test = pullback.load_split(row.dataset, row.trial)
        if row.dataset == "c":
            by_hand = GridSearchCV(RidgeClassifier(), grid).fit(X, y)
        else:
            by_hand = GridSearchCV(Ridge(), grid, scoring="neg_root_mean_squared_error").fit(X, y)
        assert json.loads(row.chosen) == by_hand.best_params_
        assert row.score == pytest.approx(abs(by_hand.score(X_test, y_test)))
        assert (row.search_seconds > 0, row.search_folds) == (True, 5)


def test_search_metric_picks_by_that_metric(searched):
    alphas = np.geomspace(0.01, 30, 12).tolist()
    trials = searched(f"search: {{alpha: {alphas}}}\nsearch_metric: mae", trials=3).trials
    picks = {"neg_mean_absolute_error": [], "neg_root_mean_squared_error": []}
    for trial in range(3):
        X, _, y, _ = pullback.load_split("machine-cpu", trial)
        for scoring, found in picks.items():
            search = GridSearchCV(Ridge(), {"alpha": alphas}, scoring=scoring, cv=KFold(5))
            found.append(search.fit(X, y).best_params_)
    by_mae, by_rmse = picks.values()
    assert list(map(json.loads, trials.chosen)) == by_mae != by_rmse
    assert set(trials.search_metric) == {"mae"}


@pytest.mark.parametrize(
    ("counts", "folds"), [((30, 1, 1, 2, 30), {5}), ((4, 4, 4), {3, 4}), ((10, 2), {4, 5})]
)
def test_inner_folds_hold_0_to_k_minus_1_and_are_as_many_as_the_rows_allow(searched, counts, folds):
    y = np.repeat([f"class {at}" for at in range(len(counts))], counts)
    X = np.random.default_rng(0).normal(size=(len(y), 3))
    trials = searched("search: {alpha: [0.1, 1]}", datasets={"rare": (X, y)}, trials=4).trials
    assert set(trials.status) == {"ok"}
    assert set(trials.search_folds) <= folds


def test_a_setting_that_raises_or_predicts_nan_is_passed_over_and_named(searched):
    results = searched("search: {alpha: [-1, 2], size: [7, 1]}")
    assert set(results.trials.chosen) == {'{"alpha": 2, "size": 1}'}
    (note,) = of_searches(results)
    assert "alpha=-1, size=1: predict() gave NaN" in note
    assert "alpha=2, size=7: ValueError: no sevens" in note
    with pytest.raises(pullback.PullbackError, match="NaN or infinity\nEach of the search's 2"):
        searched("search: {alpha: [-1, -2]}")


@pytest.mark.parametrize("samples", ["", "search_samples: 2"])
def test_a_parameter_that_changes_no_prediction_is_named(searched, samples):
    results = searched(f"search: {{alpha: [0.1, 1, 9], lr: [0.1, 0.2, 0.3]}}\n{samples}")
    (note,) = of_searches(results)
    assert "no value of lr changed any prediction" in note


def test_a_parameter_that_matters_only_beside_another_value_is_not_idle():
    tried = [({"kernel": k, "gamma": g}, k == "rbf" and g) for k in ("dot", "rbf") for g in (1, 2)]
    assert idle_parameters(tried) == ()
    assert idle_parameters(tried[:2]) == ("gamma",)


def test_a_sample_of_a_large_grid_is_drawn_anew_for_each_trial_and_said_first(searched):
    said = []
    grid = "search: {alpha: 2^-10..2^9, size: 8..107, a: 1..100}\nsearch_samples: 4"
    searched(grid, "logged", trials=3, progress=said.append)
    built = sys.modules["searched"].BUILT
    assert "s tries 4 settings out of 200,000 on 5 folds, which makes up to 63 fits" in str(said)
    checked, _, *later = ({s for at, s in built if at == seed} for seed in dict(built))
    assert len(checked) == 100
    assert [len(settings) for settings in later] == [4, 4]
    assert later[0] != later[1]


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ("alpah: [1, 2]", "no parameter 'alpah'. Did you mean 'alpha'"),
        ("alpha: [1, -2]", "'alpha' parameter of Ridge must be"),
        ("alpha: []", "search.alpha"),
        ("alpha: 1", "search.alpha"),
        ("random_state: [1, 2]", "set anew in each trial"),
        ("alpha: 1..1001, max_iter: 1..1000", "1,001,000 settings.* search_samples"),
        ("alpha: 2^-5..10^3", "2\\^-5..10\\^3 is neither a power"),
    ],
)
def test_a_wrong_search_is_named_before_any_training(project, grid, message):
    project.write("configs/methods/s.yaml", RIDGE % grid)
    with pytest.raises(pullback.UsageError, match=message):
        pullback.compare("s", datasets="wine", against="elm", out="out")
    assert not list(project.path.glob("out/records/*.jsonl"))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("search_samples: 5", "need a search"),
        ("search: {alpha: [1, 2]}\nsearch_metric: [mae, r2]", "no use for r2"),
        ("search: {alpha: [1, 2]}\nsearch_metric: f1", "There is no metric 'f1'"),
    ],
)
def test_a_wrong_option_of_a_search_is_named(searched, lines, message):
    with pytest.raises(pullback.UsageError, match=message):
        searched(lines)


@pytest.mark.parametrize(
    ("alphas", "edge"),
    [
        ([300, 100, 1000], "alpha = 100, the lowest value of its grid, in 3 of 3 trials"),
        ([1e-6, 1e-5, 1e-4], "alpha = 0.0001, the highest"),
        ([1e-6, 0.3, 1e6], None),
        ([100, 1000], None),
        ([0, 1e3, 1e4], None),
    ],
)
def test_picks_on_one_edge_of_a_grid_are_named(searched, alphas, edge):
    notes = of_searches(searched(f"search: {{alpha: {alphas}}}", trials=3))
    assert [edge in note for note in notes] == [True] * bool(edge)
