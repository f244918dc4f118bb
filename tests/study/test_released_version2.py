"""What users stored with release 238d04f opens whole."""

import pickle
import shutil

import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone, is_classifier
from sklearn.svm import SVC, SVR

import pullback
from support import ROOT

STORED = ROOT / "tests/released/version2"

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")


def test_results_open_with_every_value_and_their_methods_score_the_same(project):
    shutil.copytree(STORED, project.path, dirs_exist_ok=True)
    rows, before = project.trials(), project.scores()
    assert len(rows) == 8
    pullback.load_results("results/local").write("copy")
    assert [{key: row[key] for key in rows[0]} for row in project.trials("copy")] == rows

    project.run("run --datasets prices --methods mine,ridge,elm,pullback --trials 2 --jobs 1")
    after = {trial: float(score) for trial, score in project.scores().items()}
    assert after == pytest.approx({trial: float(score) for trial, score in before.items()}, 1e-9)


@pytest.mark.parametrize("index", range(6))
def test_pickled_svms_predict_the_same_and_so_does_a_refit(index):
    case = pickle.loads((STORED / "svms.pickle").read_bytes())[index]
    old, new = case["estimator"], case["new"]
    refitted = clone(old).fit(case["X"], case["y"])
    for model, atol in [(old, 1e-9), (pickle.loads(pickle.dumps(old)), 1e-9), (refitted, 0.01)]:
        if is_classifier(model):
            assert_array_equal(model.predict(new), case["predicted"])
        else:
            assert_allclose(model.predict(new), case["predicted"], atol=atol)
        if case["decision"] is not None:
            assert_allclose(model.decision_function(new), case["decision"], atol=atol)


@pytest.mark.parametrize("index", range(6))
def test_pickled_svms_gain_the_attributes_of_scikit_learns(index):
    case = pickle.loads((STORED / "svms.pickle").read_bytes())[index]
    old = case["estimator"]
    theirs = (SVC if is_classifier(old) else SVR)()
    theirs.set_params(**getattr(old, "best_params_", None) or old.get_params())
    theirs.set_params(tol=1e-6, max_iter=-1).fit(case["X"], case["y"])
    assert_array_equal(old.n_support_, theirs.n_support_)
    assert_allclose(old.intercept_, theirs.intercept_, atol=0.01)
    assert_allclose(old.dual_coef_, theirs.dual_coef_, atol=0.05 * theirs.C)


def test_its_trials_are_trained_again_once_and_none_is_lost(project):
    shutil.copytree(STORED, project.path, dirs_exist_ok=True)
    rows = project.trials()
    line = "run --datasets prices --methods mine,ridge,elm,pullback --trials 2 --jobs 1"
    project.run(line)
    assert "0 trials to run, 8 reused" in project.run(line)
    held = project.trials() + project.trials("results/local/records/left/1")
    assert all(any(old.items() <= row.items() for row in held) for old in rows)
