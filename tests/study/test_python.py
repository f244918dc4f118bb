"""The jobs as functions."""

import numpy as np
import pytest
from scipy.io import loadmat
from sklearn.linear_model import Ridge

import pullback
from pullback.study.datasets import export
from pullback.study.events import Training, silent
from pullback.study.options import RunOptions
from support import REFERENCE, read_csv


@pytest.mark.slow
def test_reproduce_is_silent_writes_only_when_asked_and_matches_the_published(project, capfd):
    events = []
    results = pullback.reproduce(
        "table4", datasets=["machine-cpu", "fried"], trials=2, jobs=1, progress=events.append
    )
    assert (capfd.readouterr(), list(project.path.iterdir())) == (("", ""), [])
    assert Training(8, 8) in events
    assert any("fried" in note for note in results.notes)
    assert list(results.scores) == ["dataset", "method", "mean", "sd", "trials", "source"]
    assert set(results.scores.source) == {"here"}
    both = results.trials.merge(pullback.load_results().trials, on=["dataset", "method", "trial"])
    assert both.score_x.tolist() == pytest.approx(both.score_y.tolist(), abs=1e-12)
    assert len(both) == 8
    assert "Machine CPU" in repr(results)
    assert "<table>" in results._repr_html_()
    results.write("out")
    assert list(project.trials("out")[0]) == list(results.trials)
    assert pullback.load_results("out").trials.equals(results.trials)
    assert (project.path / "out/table4.tex").exists()


def test_the_published_trials():
    published = pullback.load_results()
    assert len(published.trials) == len(read_csv(REFERENCE / "trials.csv"))
    assert set(published.scores.source) == {"published"}


def test_a_split_gives_the_published_score_and_is_what_export_writes(project):
    X_train, X_test, y_train, y_test = pullback.load_split("machine-cpu", trial=3)
    rmse = np.sqrt(np.mean((Ridge().fit(X_train, y_train).predict(X_test) - y_test) ** 2))
    row = "dataset == 'machine-cpu' and method == 'ridge' and trial == 3"
    assert pullback.load_results().trials.query(row).score.item() == pytest.approx(rmse, rel=1e-12)
    for kind, load, first in (("mat", loadmat, 1), ("npz", np.load, 0)):
        export(["machine-cpu"], kind, RunOptions(trials=4, out="data"), silent)
        saved = load(f"data/machine-cpu.{kind}")
        assert saved["train"].shape == (4, 100)
        assert np.array_equal(saved["X"][saved["train"][3] - first], X_train)
        assert np.array_equal(saved["y"][saved["test"][3] - first].ravel(), y_test)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"trails": 3}, "Did you mean 'trials'"),
        ({"trials": 2.5}, "must be a whole number"),
        ({"trials": 0}, "at least 1"),
        ({"timeout": float("nan")}, "must be a number"),
        ({"datasets": ["vine"]}, "Did you mean 'wine'"),
        ({"out": 3}, "must be a path"),
    ],
)
def test_a_wrong_keyword_is_the_packages_own_error(options, message):
    with pytest.raises(pullback.UsageError, match=message):
        pullback.reproduce("table4", **options)


@pytest.mark.slow
def test_failed_trials_raise_with_the_rest_of_the_results(project):
    project.add_method("raises", fit="1 / 0")
    options = {"datasets": "machine-cpu", "methods": "pullback", "trials": 1, "jobs": 1}
    with pytest.raises(pullback.IncompleteError, match=r"line 8, in fit\n +1 / 0") as caught:
        pullback.reproduce("table4", add="raises", **options)
    assert caught.value.results.scores.method.tolist() == ["pullback"]
