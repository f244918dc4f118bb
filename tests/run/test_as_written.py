"""Code from another paper's repository runs unchanged: its class, its imports and its outputs."""

import json
import re
import shutil
import sys

import numpy as np
import pytest
from sklearn.model_selection import KFold
from sklearn.pipeline import make_pipeline

import pullback
from pullback.data.split import derive_seed
from pullback.run.code import CodeReader

FORMS = """\
import numpy as np
from sklearn.base import BaseEstimator

class Plain:
    def __init__(self, hidden=9, penalty=1.0):
        self.L, self.inverse, self.rng = hidden, 1 / penalty, np.random
    def fit(self, data, labels):
        self.W = self.rng.uniform(-1, 1, (data.shape[1], self.L))
        H = np.tanh(data @ self.W)
        self.beta = np.linalg.solve(H.T @ H + np.eye(self.L) / self.inverse, H.T @ labels)
    def predict(self, data):
        return np.tanh(data @ self.W) @ self.beta

class Renamed(Plain, BaseEstimator):
    pass

class OwnGetParams(Plain):
    def get_params(self):
        return self.W, self.beta

class Seeded(Plain):
    def __init__(self, hidden=9, penalty=1.0, seed=None):
        super().__init__(hidden, penalty)
        self.rng = np.random.default_rng(seed)

class Required(Seeded):
    def __init__(self, hidden, penalty, random_state):
        super().__init__(hidden, penalty, random_state)

class PassesOn(Seeded):
    def __init__(self, **options):
        super().__init__(**options)

class FixesSeed(Seeded):
    def __init__(self, **options):
        super().__init__(seed=3, **options)

def function(hidden, penalty, seed=None):
    return Seeded(hidden, penalty, seed)

class Trains:
    def train(self, X, y): ...
    def predict(self, X): ...

class WantsLabels(Plain):
    def predict(self, X, y): ...
"""
SEED_ARGUMENTS = {"Seeded": "seed", "PassesOn": "seed", "function": "seed"}
PENALTIES = [0.001, 0.3, 30]


@pytest.fixture
def forms(project, monkeypatch):
    project.write("forms.py", FORMS)
    monkeypatch.syspath_prepend(project.path)
    return __import__("forms")


def configure(project, name="mine", **keys):
    project.write(f"configs/methods/{name}.yaml", json.dumps({"label": name, **keys}))


def by_hand(forms, form, trial, rows=None, **arguments):
    seed = derive_seed(0, "machine-cpu", "mine", trial)
    if form in SEED_ARGUMENTS:
        arguments["seed"] = derive_seed(seed, "seed") % 2**31
    if form == "Required":
        arguments["random_state"] = derive_seed(seed, "random_state")
    X, X_test, y, y_test = rows or pullback.load_split("machine-cpu", trial)
    np.random.seed(seed)  # noqa: NPY002
    model = getattr(forms, form)(**arguments)
    model.fit(X, y)
    return np.sqrt(np.mean((model.predict(X_test) - y_test) ** 2))


@pytest.mark.usefixtures("in_process")
@pytest.mark.parametrize(
    "form", ["Plain", "Renamed", "OwnGetParams", "Required", "FixesSeed", *SEED_ARGUMENTS]
)
def test_any_class_is_searched_varied_and_ablated_as_in_a_hand_loop(project, forms, form):
    configure(
        project, regressor=f"forms.{form}", params={"hidden": 7}, search={"penalty": PENALTIES}
    )
    trials = pullback.compare(
        "mine",
        datasets="machine-cpu",
        against=[],
        trials=2,
        vary={"penalty": [2, 5]},
        ablations={"variants": {"Small": {"params": {"hidden": 2}}}},
    ).trials
    assert len(trials) == 8
    for row in trials.itertuples():
        hidden = 2 if row.method == "mine@hidden=2" else 7
        X, _, y, _ = pullback.load_split("machine-cpu", row.trial)
        folds = [(X[train], X[test], y[train], y[test]) for train, test in KFold(5).split(X)]
        errors = [
            sum(by_hand(forms, form, row.trial, f, hidden=hidden, penalty=p) for f in folds)
            for p in PENALTIES
        ]
        penalty = float(row.method.partition("penalty=")[2] or PENALTIES[np.argmin(errors)])
        expected = by_hand(forms, form, row.trial, hidden=hidden, penalty=penalty)
        assert row.score == pytest.approx(expected, rel=1e-9)


@pytest.mark.usefixtures("in_process")
@pytest.mark.parametrize(
    ("form", "params", "message"),
    [
        ("Required", {"hidden": 3}, "needs a value for penalty. Give it under `params`"),
        ("Plain", {"hiden": 3}, "Did you mean 'hidden'"),
        ("Plain", {"inner__C": 3}, "only the arguments of its __init__"),
        ("Trains", {}, r"has no fit\(\).* adapter"),
        ("WantsLabels", {}, r"predict\(X\) can't be called: missing .* 'y'.* adapter"),
    ],
)
def test_a_class_that_cannot_run_is_refused_with_the_remedy(project, forms, form, params, message):
    configure(project, regressor=f"forms.{form}", params=params)
    with pytest.raises(pullback.UsageError, match=message):
        pullback.compare("mine", datasets="machine-cpu", against=[])


@pytest.mark.usefixtures("in_process")
def test_an_object_of_such_a_class_is_refused_with_a_config_that_works(project, forms):
    options = {"datasets": "machine-cpu", "against": [], "trials": 1}
    for given in (forms.Plain, forms.Plain(), make_pipeline(forms.Renamed()), forms.Renamed()):
        with pytest.raises(pullback.UsageError, match=r"`classifier: forms\.[PR]") as caught:
            pullback.compare(given, **options)
    configure(project, regressor=re.search("`classifier: (.*?)`", str(caught.value))[1])
    assert pullback.compare("mine", **options).scores["mean"].item() == pytest.approx(
        by_hand(forms, "Renamed", 0)
    )


LEVEL = """\
import numpy as np
{top}
class Level:
    def fit(self, X, y):
        {inside}
        self.level = {level}
    def predict(self, X):
        return X[:, 0] / 100 + self.level
"""
# Each method's file, its import at the top or inside fit(), how it uses that, and what it gets.
IMPORTS = {
    "beside": ("beside", "import tools", "", "tools.K", 0.1),
    "late": ("late", "", "from tools import K", "K", 0.1),
    "first": ("first.net", "import tools as t", "", "t.K", 0.2),
    "second": ("second.models.net", "from utils.kernels import rbf", "", "rbf()", 0.3),
    "dotted": ("second.dotted", "import utils.kernels", "", "utils.kernels.rbf()", 0.3),
    "zipped": ("Net-main.net", "from net_tools import K", "", "K", 0.6),
    "star": ("second.star", "from tools import *", "", "K", 0.3),
    "namesake": ("first.namesake", "import statistics", "", "statistics.K", 0.4),
    "full": ("full", "from baselines.first import tools", "", "tools.K", 0.2),
    "math": ("first.math", "import math", "", "math.sqrt(0.25)", 0.5),
}
HELPERS = {
    "tools": "K = 0.1",
    "Net-main/net_tools": "K = 0.6",
    "first/tools": "K = 0.2",
    "first/statistics": "K = 0.4",
    "second/tools": "K = 0.3",
    "second/utils/__init__": "from utils import kernels",
    "second/utils/kernels": "import tools\ndef rbf(): return tools.K",
}


@pytest.fixture
def repositories(project):
    for path, text in HELPERS.items():
        project.write(f"baselines/{path}.py", text)
    for name, (module, top, inside, level, _) in IMPORTS.items():
        source = LEVEL.format(top=top, inside=inside, level=level)
        project.write(f"baselines/{module.replace('.', '/')}.py", source)
        configure(project, name, regressor=f"baselines.{module}.Level")


def rmse_at(level):
    _, X_test, _, y_test = pullback.load_split("machine-cpu")
    return pytest.approx(np.sqrt(np.mean((X_test[:, 0] / 100 + level - y_test) ** 2)))


@pytest.mark.usefixtures("repositories")
@pytest.mark.parametrize("option", ["--jobs 1", "--debug"])
def test_each_method_imports_the_files_beside_its_own(project, option):
    project.run(f"run --datasets machine-cpu --methods {','.join(IMPORTS)} --trials 1 {option}")
    scores = {row["method"]: float(row["score"]) for row in project.trials()}
    assert scores == {name: rmse_at(level) for name, (*_, level) in IMPORTS.items()}


@pytest.mark.usefixtures("repositories")
def test_an_edit_to_a_sibling_retrains_only_the_methods_that_import_it(project):
    line = "run --datasets machine-cpu --methods first,second --trials 2 --jobs 1"
    project.run(line)
    project.write("baselines/second/tools.py", "K = 0.9")
    printed = project.run(line)
    assert "2 trials to run, 2 reused" in printed
    assert "has changed since" not in printed  # its key saw the edit
    assert float(project.scores()["machine-cpu", "second", 0]) == rmse_at(0.9)


@pytest.mark.usefixtures("repositories")
def test_siblings_travel_to_a_worker_that_has_no_such_files(project):
    def remove_the_files(event):
        if "1 trial to run" in str(event):
            shutil.rmtree(project.path / "baselines")

    options = {"datasets": "machine-cpu", "against": [], "trials": 1, "jobs": 1}
    results = pullback.compare("second", progress=remove_the_files, **options)
    assert not (project.path / "baselines").exists()
    assert results.scores["mean"].item() == rmse_at(0.3)


def test_an_installed_module_that_serves_is_kept_and_its_namesake_is_named(project, caplog):
    project.write("baselines/mine.py", "import random\nrandom.seed(0)")
    alone = CodeReader().code_of("pullback.baselines.mine.Net")
    project.write("baselines/random.py", "class Guess: ...")
    assert CodeReader().code_of("pullback.baselines.mine.Net").digest == alone.digest
    assert "mine.py gets the installed random, not" in caplog.text


class Returns:
    """Predicts the sign of the first input, in the form that `how` gives it."""

    def __init__(self, how):
        self.how = how

    def fit(self, X, y):
        self.mean = y.mean()

    def predict(self, X):
        labels = (X[:, 0] > 0).astype(int)
        return eval(self.how, {"np": np, "y": labels, "S": np.eye(2)[labels], "mean": self.mean})


@pytest.fixture
def returning(project, monkeypatch, in_process):
    """Compares a method whose predict() returns an expression."""
    monkeypatch.setitem(sys.modules, "returns", sys.modules[__name__])
    X = np.random.default_rng(0).uniform(0.5, 1, (40, 2)) * np.resize([-1, 1], (2, 40)).T
    signs = {"signs": (X, np.where(X[:, 0] > 0, "up", "down"))}

    def run(how, datasets=signs, **options):
        path = "returns.Returns"
        configure(project, classifier=path, regressor=path, params={"how": how})
        return pullback.compare("mine", datasets=datasets, against=[], trials=3, **options)

    return run


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
@pytest.mark.parametrize(
    "how", ["y.tolist()", "tuple(y)", "np.matrix(y)", "np.matrix(S).argmax(1)", "1.0 * y", "y > 0"]
)
def test_one_label_for_each_row_may_come_in_any_container(returning, how):
    assert returning(how).scores["mean"].item() == 1


@pytest.mark.parametrize(
    ("how", "came"),
    [
        ("(y, S)", "a tuple of length 2"),
        ("(y, 0.9)", "a tuple of length 2"),
        ("list((y, S))", "items of unequal lengths"),
        ("S + 0", "a column for each class"),
        ("2 * y - 1", "-1, which is not a class label"),
        ("y.sort()", "None"),
        ("y[:3]", r"shape \(3,\)"),
    ],
)
def test_a_wrong_output_is_named_with_what_was_expected(returning, how, came):
    with pytest.raises(
        pullback.PullbackError, match=f"gave {came}. .* one class, from 0 to 1, for"
    ):
        returning(how)


@pytest.mark.parametrize(
    ("how", "options", "warning"),
    [
        ("0 * y + 1", {}, "one class for all .* on signs.* as 0, 1, 2"),
        ("0 * y + mean", {"datasets": "machine-cpu"}, "one value for all .* on machine-cpu"),
        ("0 * y - 3", {"datasets": "machine-cpu"}, "one value for all"),
        ("1 - y", {}, None),
        ("y / 100 + 0.5", {"datasets": "machine-cpu"}, None),
    ],
)
def test_one_prediction_for_all_rows_is_warned_of_when_trained_and_when_reused(
    returning, how, options, warning
):
    for expected in ("3 trials to run", "3 reused"):
        said = []
        notes = returning(how, out="out", progress=said.append, **options).notes
        assert expected in str(said)
        found = [note for note in notes if "predicts one" in note]
        assert len(found) == bool(warning)
        assert not warning or re.search(warning, found[0])
