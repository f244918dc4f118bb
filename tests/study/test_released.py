"""What users stored with an earlier release opens whole."""

import pickle
import shutil

import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone

import pullback
from support import ROOT, read_csv

STORED = ROOT / "tests/released/version1"


@pytest.fixture
def old(project, monkeypatch):
    shutil.copytree(STORED, project.path, dirs_exist_ok=True)
    monkeypatch.setenv("PULLBACK_DATA", str(project.path / "cache"))
    return project


def test_results_open_with_every_value_and_every_seed(old):
    rows = old.trials()
    pullback.load_results("results/local").write("copy")
    assert [{key: row[key] for key in rows[0]} for row in old.trials("copy")] == rows
    assert len(pullback.load_results("results/local", seed=1).trials) == 8


def test_configs_baseline_and_cache_give_the_scores_that_they_gave(old):
    before = old.scores()
    printed = old.run("run --datasets prices,toy --methods mine,pullback --trials 2")
    assert list(old.scores()) == list(before)
    assert_allclose(*(list(map(float, s.values())) for s in (old.scores(), before)), rtol=1e-12)
    assert "8 earlier trials" in printed
    kept = read_csv(old.out / "records/left/1/trials.csv")
    assert [row["score"] for row in kept] == list(before.values())


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_pickled_estimators_predict_the_same():
    stored = pickle.loads((STORED / "estimators.pickle").read_bytes())
    assert len(stored) == 13
    for estimator, X, predicted in stored:
        assert_allclose(estimator.predict(X), predicted, rtol=1e-9)
        assert clone(estimator).get_params() == estimator.get_params()


def test_trials_published_by_an_earlier_pullback_get_no_notice_on_versions(project, in_process):
    results = pullback.compare("ridge", datasets="machine-cpu", against="elm,pullback", trials=1)
    assert list(results.scores.source).count("published") == 2
    assert "were made with pullback" not in " ".join(results.notes)
