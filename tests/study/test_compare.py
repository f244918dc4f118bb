"""A new method's comparison, from Python and from the command."""

import re

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import pullback
from pullback.run.workers.pool import Pool
from pullback.store.table import read_table
from pullback.study import session
from pullback.study.compare import published as comparing
from support import REFERENCE, ROOT, compile_latex, read_csv

pytestmark = pytest.mark.usefixtures("in_process")


def sources(results):
    return {(row.dataset, row.method): row.source for row in results.scores.itertuples()}


@pytest.mark.slow
def test_the_command_trains_the_new_method_alone_and_writes_every_file(project):
    project.run("new baseline mine")
    printed = project.run("compare mine --datasets abalone,wine --trials 5 --jobs 1")
    assert {row["method"] for row in project.trials()} == {"mine"}
    assert max(len(line) for line in printed.splitlines() if re.search(r"\d ± \d", line)) <= 80
    scores = read_csv(project.out / "scores.csv")
    assert len(scores) == 2 * 18
    assert {row["source"] for row in scores if row["method"] != "mine"} == {"published"}
    published = read_table(REFERENCE).cells["wine", "svm"][:5]
    [svm] = [row for row in scores if (row["dataset"], row["method"]) == ("wine", "svm")]
    assert float(svm["mean"]) == pytest.approx(np.mean([record.score for record in published]))
    wins = {
        row["rival"]: (row["wins"], row["ties"], row["losses"])
        for row in read_csv(project.out / "wins.csv")
    }
    assert wins["ridge"] == ("0", "2", "0")  # the template is ridge regression
    assert wins["constant"] == ("2", "0", "0")
    page = (project.out / "compare.html").read_text()
    assert all(text in page for text in ("published with", "How to cite", "<img"))
    assert "Overfull" not in compile_latex(project.out, ["scores", "wins"])


@pytest.mark.slow
def test_a_scripts_own_class_runs_on_workers_and_is_reused_until_it_changes(project):
    script = """\
        import numpy as np, pullback
        from sklearn.base import BaseEstimator, RegressorMixin
        for shift in (0.0, 0.0, 1.0):
            class Mean(RegressorMixin, BaseEstimator):
                def fit(self, X, y):
                    self.mean_ = y.mean() + shift
                    return self
                def predict(self, X):
                    return np.full(len(X), self.mean_)
            said = []
            results = pullback.compare(
                {"Mine": Mean()}, datasets=["machine-cpu"], against=["constant"], trials=5,
                jobs=2, out="out", retrain=True, progress=said.append,
            )
            print(said[0].text, results.wins.ties.item())
        """
    assert project.run_script(script).splitlines() == [
        "10 trials to run, 0 reused. 1",
        "0 trials to run, 10 reused. 1",
        "5 trials to run, 5 reused. 0",
    ]


@pytest.mark.slow
def test_a_failure_in_an_objects_own_class_shows_its_line(project, monkeypatch):
    monkeypatch.setattr(session, "Pool", Pool)

    class Broken(Ridge):
        def fit(self, X, y):
            return self.no_such_thing

    with pytest.raises(pullback.IncompleteError, match=r"test_compare.py.*\s+return self.no_such"):
        pullback.compare(Broken(), datasets="machine-cpu", against="elm", trials=1, retrain=True)


def test_own_data_trains_the_rivals_and_nothing_is_written(project):
    X = pd.DataFrame(np.random.default_rng(0).normal(size=(80, 3)), columns=list("abc"))
    pair = (make_pipeline(StandardScaler(), Ridge()), LogisticRegression())
    data = {"line": (X, X.a + X.b**2), "sides": (X.to_numpy(), np.where(X.a > X.c, "up", "down"))}
    results = pullback.compare({"Mine": pair}, datasets=data, against="constant", trials=6)
    assert set(results.scores.source) == {"here"}
    assert results.wins.task.tolist() == ["regression", "classification"]
    assert results.wins.wins.tolist()[1] == 1
    assert "<table>" in results._repr_html_()
    assert list(project.path.iterdir()) == []


def test_published_rows_are_used_only_for_the_same_seed_data_config_and_code(project):
    def source_of_elm(**options):
        results = pullback.compare("ridge", datasets="machine-cpu", trials=1, **options)
        return sources(results)["machine-cpu", "elm"]

    assert source_of_elm(against="elm") == "published"
    for options in ({"retrain": True}, {"seed": 1}, {"profile": "quick"}):
        assert source_of_elm(against="elm", **options) == "here"
    for name, old, new in (
        ("configs/datasets/machine-cpu.yaml", "train: 100", "train: 99"),
        ("configs/methods/elm.yaml", "C: 1.0", "C: 2.0"),
        ("configs/profiles/standard.yaml", "search_rows: 2000", "search_rows: 200"),
    ):
        path = project.write(name, (ROOT / name).read_text().replace(old, new))
        assert source_of_elm(against="elm") == "here", name
        path.unlink()


def test_a_users_changed_copy_of_a_baseline_is_not_built_in(project):
    from pullback.run.code import CodeReader

    text = (ROOT / "baselines/elm.py").read_text()
    for addition, built_in in (("# a comment\n", True), ("EXTRA = 1\n", False)):
        project.write("baselines/elm.py", text + addition)
        assert CodeReader().code_of("pullback.baselines.elm.ELMRegressor").is_built_in() == built_in


def test_a_spot_check_that_disagrees_has_the_rivals_retrained_there(project, monkeypatch):
    published = read_table(REFERENCE)
    first = published.cells["machine-cpu", "pullback"][0]
    published.cells["machine-cpu", "pullback"][0] = first.model_copy(update={"score": 0.5})
    monkeypatch.setattr(comparing, "published_table", lambda: published)
    results = pullback.compare("ridge", datasets="machine-cpu,wine", against="elm-1", trials=1)
    assert sources(results)["machine-cpu", "elm-1"] == "here"
    assert sources(results)["wine", "elm-1"] == "published"
    assert "On machine-cpu, a fresh trial did not confirm" in results.notes[0]


def test_a_slow_rival_with_no_published_trials_is_listed_with_its_option(project):
    results = pullback.compare("ridge", datasets="machine-cpu", against="svm", trials=1, seed=1)
    assert list(sources(results)) == [("machine-cpu", "ridge")]
    assert "--retrain trains it" in " ".join(repr(results).split())
    assert results.wins.p.isna().all()


def test_a_published_rival_that_lacks_a_metric_is_trained_again(project, monkeypatch):
    published = read_table(REFERENCE)
    cell = published.cells["machine-cpu", "elm"]
    cell[:] = [record.model_copy(update={"r2": None}) for record in cell]
    monkeypatch.setattr(comparing, "published_table", lambda: published)
    options = {"datasets": "machine-cpu", "trials": 5, "metric": "R2"}
    results = pullback.compare("ridge", against="elm", **options)
    means = results.trials.groupby("method").r2.mean()
    assert results.scores["mean"].tolist() == pytest.approx([means["ridge"], means["elm"]])
    results = pullback.compare("ridge", against="constant", retrain=True, **options)
    assert results.wins.wins.item() == 1  # higher is better


@pytest.mark.parametrize(
    ("heading", "line", "first"),
    [
        ("dataset,method,trial,score", "machine-cpu,Theirs,{},{}", 0),
        ("\ufeffData set;Method;Trial;Score", "Machine CPU;Theirs;{};{}", 1),
        ("Method\tDataset\tTrial\tScore", "Theirs\tmachine-cpu.mat\t{}.0\t{}", 1),
    ],
)
def test_imported_scores_are_paired_with_the_right_splits(project, heading, line, first):
    ridge = read_table(REFERENCE).cells["machine-cpu", "ridge"][:6]
    lines = [line.format(record.trial + first, record.score - 1e-4) for record in ridge]
    text = "\r\n".join([heading, *lines])
    project.write("theirs.csv", (text.replace(".", ",") if ";" in line else text).encode())
    results = pullback.compare(scores="theirs.csv", against="ridge")
    assert list(sources(results).values()) == ["imported", "published"]
    assert results.scores.trials.tolist() == [6, 6]
    assert results.wins.wins.item() == 1  # so small a lead shows only if the pairs are right
    assert results.trials.empty


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("vine,m,0,0.1", "line 2: there is no data set 'vine'. Did you mean 'wine'"),
        ("wine,m,0,0.1\nwine,m,0,0.2", "line 3 repeats trial 0 of m on wine, which .*line 2"),
        ("dna,m,0,93.1", "accuracy 93.1 seems to be in per cent"),
        ("dna,m,0,93.1%", "per cent"),
        ("wine,m,0,0.1\nwine,m,1,good", "line 3: the score 'good' is not"),
        ("wine,m,0.5,0.1", "whole number"),
        ("wine,m,7,0.1", "start at 7"),
        (",,no.,RMSE\nwine,m,0,0.1", "line 2 looks like a row of units.*'RMSE' under score"),
        (",m,0,0.1\n,m,1,0.1", "theirs.csv: the column 'dataset' is empty"),
        ("wine,m,0,0.1\n,m,1,0.1", "line 3: the column 'dataset' is empty"),
    ],
)
def test_faults_in_imported_scores_are_named(project, rows, message):
    project.write("theirs.csv", f"dataset,method,trial,score\n{rows}\n")
    with pytest.raises(pullback.UsageError, match=message):
        pullback.compare(scores="theirs.csv")


@pytest.mark.parametrize(
    ("methods", "options", "message"),
    [
        ((), {}, "Name the method"),
        ({"M": Ridge}, {}, r"Give an instance: Ridge\(\)"),
        ({"M": object()}, {}, "has no fit"),
        ([Ridge(), Ridge(2)], {}, "Two methods are called 'Ridge'"),
        ("elm", {"against": "elm"}, "both a method to compare and one of its rivals"),
        ("bp", {"datasets": "dna,wine"}, "dna is a classification set, and bp can't"),
        ("elm", {"datasets": "dna", "against": "bp"}, "'bp' can't do classification"),
        ("elm", {"datasets": "wine", "metric": "macro-f1"}, "metric of classification"),
        ("elm", {"metric": "mea"}, "Did you mean 'mae'"),
        ("elm", {"datasets": (np.eye(3), [1, 2, 3])}, "datasets must be"),
        ("elm", {"datasets": {"wine": (np.eye(3), [1, 2, 3])}}, "another name"),
    ],
)
def test_wrong_requests_are_refused_before_training(project, methods, options, message):
    with pytest.raises(pullback.UsageError, match=message):
        pullback.compare(methods, **options)


def test_imported_trials_beyond_a_sets_splits_are_refused(project, mirror):
    rows = "".join(f"uci-iris,T,{trial},0.9\n" for trial in range(5))
    project.write("theirs.csv", f"dataset,method,trial,score\n{rows}")
    with pytest.raises(pullback.UsageError, match="more trials on uci-iris than its 4 splits"):
        pullback.compare(scores="theirs.csv", against="elm")


def test_counts_that_the_means_contradict_are_explained(project):
    elm = pullback.load_results().trials.query("dataset == 'machine-cpu' and method == 'elm'")
    between = (elm.score.iloc[0] + elm.score.iloc[:5].mean()) / 2
    project.write("theirs.csv", f"dataset,method,trial,score\nmachine-cpu,T,0,{between}\n")
    options = {"scores": "theirs.csv", "against": "elm"}
    said = "on Machine CPU favour another side"
    assert said in " ".join(repr(pullback.compare(trials=5, **options)).split())
    alone = pullback.compare(**options)
    assert said not in " ".join(repr(alone).split())
    assert "Every method is scored on 1 trial, as the imported scores are." in alone.notes
