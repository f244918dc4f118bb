"""Stored trials are reused only while the method still gives them, and chance is reported."""

import json
import re

import numpy as np
import pytest
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.compose import TransformedTargetRegressor
from sklearn.linear_model import LassoCV, Ridge
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import pullback
from pullback.baselines import SVMRegressor
from pullback.run import search
from pullback.run.build import prepare_object
from pullback.run.code import CodeReader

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
        ("NOISE = np.random.rand()", "NOISE"),  # only a new process shows it
    ],
)
def test_a_method_that_differs_from_itself_says_so_and_resumes(project, top, noise):
    project.add_method("mine", top=top, fit=f"self.mean_ += {noise}")
    printed = project.run(f"{RUN} mine --trials 2")
    assert "mine gives two scores for one seed" in printed
    printed = project.run("compare mine --datasets wine --against ridge --trials 3 --jobs 1")
    assert "1 trial to run, 2 reused" in printed
    assert "mine gives two scores for one seed" in printed
    assert "two different results for one seed" in (project.out / "compare.md").read_text()


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.slow
def test_a_fit_that_is_kept_for_later_trials_gets_a_warning_in_every_run(project, jobs):
    project.add_method(
        "mine", top="FITS = {}", fit="self.mean_ = FITS.setdefault(len(y), y.mean())"
    )
    line = f"run --datasets machine-cpu,wine --methods mine --jobs {jobs} --trials"
    assert "carries something" not in project.run(f"{line} 1")
    for _ in range(2):
        printed = project.run(f"{line} 5")
        assert "Warning: mine carries something from one trial to the next" in printed
        assert "two scores for one seed" not in printed


KEEPS_ITS_FIRST_FIT = """\
import pullback
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.linear_model import Ridge

class Keeps(RegressorMixin, BaseEstimator):
    first = None
    def fit(self, X, y):
        Keeps.first = self.model_ = Keeps.first or Ridge().fit(X, y)
        return self
    def predict(self, X):
        return self.model_.predict(X)
"""


@pytest.mark.slow
def test_the_checks_own_fits_never_hide_a_kept_fit(project):
    project.write("baselines/keeps.py", KEEPS_ITS_FIRST_FIT)
    project.write("configs/methods/keeps.yaml", "label: K\nregressor: baselines.keeps.Keeps\n")
    project.write("keeps.py", KEEPS_ITS_FIRST_FIT)
    options = "datasets='machine-cpu', against=[], trials=4, jobs=1"
    for method in ("'keeps'", "Keeps()") * 2:  # the second time, with their trials stored
        call = f"pullback.compare({method}, {options}, out='out')"
        script = (
            f"import pullback, sys; sys.path.append('.'); from keeps import Keeps; print({call})"
        )
        assert "carries something from one trial" in project.run_script(script)


def test_numbas_generator_and_a_parameter_called_seed_are_seeded(project):
    pytest.importorskip("numba")
    fit = "import numba; self.mean_ += draw(numba)() + np.random.default_rng(self.seed).random()"
    top = "import functools; draw = functools.cache(lambda n: n.njit(lambda: np.random.random()))"
    project.add_method("mine", top=top, fit=fit)
    path = project.path / "baselines/mine.py"
    path.write_text(
        path.read_text() + "    def __init__(self, seed=None):\n        self.seed = seed\n"
    )
    assert "two scores for one seed" not in project.run(f"{RUN} mine --trials 2")
    assert len(set(project.scores().values())) == 4


def test_only_a_seed_that_is_none_is_set():
    class Seeds(RegressorMixin, BaseEstimator):
        def __init__(self, seed=None, random_seed=7):
            self.seed, self.random_seed = seed, random_seed

    first, second = (prepare_object(make_pipeline(Seeds()), {}, seed)[0] for seed in (1, 2))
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
    assert searches == [(7 - grid.refit_time_, grid.best_params_, "r2", 5, None, ())]


def test_a_key_is_blind_to_messages_and_to_code_that_computes_no_score(project):
    def code_of(source):
        project.write("baselines/mine.py", source)
        return CodeReader().code_of("pullback.baselines.mine.Mine")

    source = "from pullback import PullbackRegressor\nif %s: raise ValueError('%s')\n"
    first, reworded, edited = (code_of(source % each) for each in [(0, "a"), (0, "b"), (1, "a")])
    assert first.digest == reworded.digest != edited.digest
    ours = {name.split(".")[1] for name in first.installed if name.startswith("module ")}
    assert ours == {"estimators", "numerics"}


@pytest.mark.slow
def test_a_long_search_shows_how_far_it_has_come(project):
    project.add_method("mine", fit="time.sleep(0.06)")
    path = project.path / "baselines/mine.py"
    path.write_text(path.read_text() + "    def __init__(self, k=0):\n        self.k = k\n")
    project.write(
        "configs/methods/s.yaml", "label: S\nregressor: baselines.mine.Model\nsearch: {k: 1..9}"
    )
    said = []
    pullback.compare("s", datasets="machine-cpu", against=[], trials=1, progress=said.append)
    assert re.search(
        r"s on machine-cpu, trial 0: \d of 9 settings, about", " ".join(map(str, said))
    )
