"""Stored trials are reused only while the method still gives them, and chance is reported."""

import json
import re

import numpy as np
import pytest
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.compose import TransformedTargetRegressor
from sklearn.linear_model import LassoCV, Ridge, RidgeClassifier
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import pullback
from pullback.baselines import SVMRegressor
from pullback.run import search
from pullback.run.build import seeded

RUN = "run --datasets machine-cpu,wine --jobs 1 --methods"
# No key can see this file, as none can see a package that was installed again.
UNSEEN = "self.mean_ += float(open('shift').read()) * (len(y) == 100 or len(y) % 2)"


def test_an_edit_that_no_key_sees_retrains_every_trial_and_loses_none(project):
    project.add_method("mine", fit=UNSEEN)
    project.write("shift", "0")
    project.run(f"{RUN} mine,ridge --trials 3")
    before = project.scores()
    assert "0 trials to run, 12 reused" in project.run(f"{RUN} mine,ridge --trials 3")

    project.write("shift", "1")  # which moves the scores on machine-cpu alone
    printed = project.run(f"{RUN} mine,ridge --trials 1")
    assert re.search(r"mine has changed .* on machine-cpu scored 0\.\d+, and now scores", printed)
    assert "2 trials to run, 2 reused" in printed
    assert "6 earlier trials" in printed
    assert "4 trials to run, 8 reused" in project.run(f"{RUN} mine,ridge --trials 3")
    moved = {key for key, score in project.scores().items() if score != before[key]}
    assert moved == {("machine-cpu", "mine", trial) for trial in range(3)}
    project.run("report --restore 1 --results results/local")
    assert project.scores() == before


@pytest.mark.parametrize(
    ("top", "noise"),
    [
        ("", "np.random.default_rng().random()"),
        ("NOISE = np.random.default_rng().random()", "NOISE"),
    ],
)
def test_a_method_that_differs_from_itself_says_so_and_resumes(project, top, noise):
    project.add_method("mine", top=top, fit=f"self.mean_ += {noise}")
    printed = project.run(f"{RUN} mine --trials 2")
    assert top or "mine gives two scores for one seed" in printed
    printed = project.run("compare mine --datasets wine --against ridge --trials 3 --jobs 1")
    assert "1 trial to run, 2 reused" in printed
    assert "mine gives two scores for one seed" in printed
    assert "two different results for one seed" in (project.out / "compare.md").read_text()


def test_numbas_generator_and_a_parameter_called_seed_are_seeded(project):
    pytest.importorskip("numba")
    fit = "import numba; self.mean_ += draw(numba)() + np.random.default_rng(self.seed).random()"
    top = "import functools; draw = functools.cache(lambda n: n.njit(lambda: np.random.random()))"
    project.add_method("mine", top=top, fit=fit)
    path = project.path / "baselines/mine.py"
    path.write_text(
        path.read_text() + "    def __init__(self, seed=None):\n        self.seed = seed\n"
    )
    assert "Warning: mine" not in project.run(f"{RUN} mine --trials 2")
    assert len(set(project.scores().values())) == 4


def test_only_a_seed_that_is_none_is_set():
    class Seeds(RegressorMixin, BaseEstimator):
        def __init__(self, seed=None, random_seed=7):
            self.seed, self.random_seed = seed, random_seed

    first, second = (seeded(make_pipeline(Seeds()), seed)[0] for seed in (1, 2))
    assert None is not first.seed != second.seed
    assert first.random_seed == 7


@pytest.mark.usefixtures("in_process")
def test_a_search_is_found_wherever_it_is_nested(project):
    def grid():
        return GridSearchCV(Ridge(), {"alpha": np.logspace(-3, 3, 7)})

    methods = {
        "pipeline": make_pipeline(StandardScaler(), grid()),
        "copied": TransformedTargetRegressor(make_pipeline(grid())),
        "ours": make_pipeline(StandardScaler(), SVMRegressor(grid="small")),
        "unknown": LassoCV(),
    }
    fit = search._BASE_SEARCH.fit
    results = pullback.compare(methods, datasets="machine-cpu", against=[], trials=1, debug=True)
    trials = results.trials.set_index("method")
    assert trials.search_seconds.isna().to_dict() == {name: name == "unknown" for name in methods}
    assert [set(json.loads(trials.chosen[name])) for name in ("pipeline", "copied", "ours")] == [
        {"alpha"},
        {"alpha"},
        {"C", "gamma"},
    ]
    assert (trials.fit_seconds > 0).all()
    assert search._BASE_SEARCH.fit is fit


def test_a_nested_search_leaves_only_its_final_fit_as_training(monkeypatch, problem):
    clock = iter([10.0])
    monkeypatch.setattr(search, "perf_counter", lambda: next(clock, 17.0))
    grid = GridSearchCV(Ridge(), {"alpha": [1, 2]})
    with search.watching_searches(grid) as searches:
        make_pipeline(grid).fit(problem[0], problem[1][:, 0])
    assert searches == [(7 - grid.refit_time_, grid.best_params_)]


SEARCH = """\
label: S
regressor: sklearn.linear_model.Ridge
classifier: sklearn.linear_model.RidgeClassifier
params: {alpha: 5}
search: {%s}
"""


@pytest.mark.usefixtures("in_process")
def test_a_configs_search_picks_as_gridsearchcv_does(project):
    grid = {"alpha": [0.001, 0.3, 3, 1000], "fit_intercept": [False, True]}
    project.write("configs/methods/s.yaml", SEARCH % json.dumps(grid)[1:-1])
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
        assert row.search_seconds > 0


@pytest.mark.usefixtures("in_process")
@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ("alpah: [1, 2]", "no parameter 'alpah'. Did you mean 'alpha'"),
        ("alpha: [1, -2]", "'alpha' parameter of Ridge must be"),
        ("alpha: []", "search.alpha"),
        ("alpha: 1", "search.alpha"),
        ("random_state: [1, 2]", "set anew in each trial"),
    ],
)
def test_a_wrong_search_is_named_before_any_training(project, grid, message):
    project.write("configs/methods/s.yaml", SEARCH % grid)
    with pytest.raises(pullback.UsageError, match=message):
        pullback.compare("s", datasets="wine", against="elm", out="out")
    assert not list(project.path.glob("out/records/*.jsonl"))
