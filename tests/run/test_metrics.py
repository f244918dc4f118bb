"""Every metric of a trial equals scikit-learn's, worked out in a loop over the same splits."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import gmean
from sklearn import metrics
from sklearn.linear_model import LogisticRegression, Ridge, RidgeClassifier
from sklearn.model_selection import GridSearchCV
from sklearn.neighbors import KNeighborsClassifier
from sklearn.svm import SVC

import pullback
from pullback.baselines import SVMClassifier
from pullback.config.catalog import Catalog
from pullback.config.metrics import METRICS

pytestmark = [
    pytest.mark.usefixtures("in_process"),
    pytest.mark.filterwarnings("ignore:y_pred contains classes not in y_true"),
]

CLASSIFICATION = ["accuracy", "balanced_accuracy", "macro_f1", "g_mean", "auc"]


def add_classes(project, sizes, split="{train: 40, test: 20}"):
    """Add the data set `made-up`, whose classes have these sizes and overlap."""
    y = np.repeat(np.arange(len(sizes)), sizes)
    X = np.random.default_rng(0).normal(size=(len(y), 2)) + y[:, None] * [1, -0.5]
    rows = "".join(f"{a},{b},c{label}\n" for (a, b), label in zip(X, y, strict=True))
    project.write("made-up.csv", f"a,b,y\n{rows}")
    project.run("new dataset made-up --file made-up.csv --target y")
    config = project.path / "configs/datasets/made-up.yaml"
    lines = [line for line in config.read_text().splitlines() if not line.startswith("split:")]
    config.write_text("\n".join([*lines, f"split: {split}\n"]))


def by_scikit_learn(model, trial):
    X, new, y, truth = pullback.load_split("made-up", trial)
    predicted, tested = model.fit(X, y).predict(new), np.unique(truth)
    scores = getattr(model, "decision_function", None) or model.predict_proba
    scores = scores(new) if scores(new).ndim == 2 else np.c_[-scores(new), scores(new)]
    areas = [
        metrics.roc_auc_score(truth == k, scores[:, k]) if k in y else 0.5
        for k in (tested if len(tested) > 1 else [])
    ]
    return [
        metrics.accuracy_score(truth, predicted),
        metrics.balanced_accuracy_score(truth, predicted),
        metrics.f1_score(truth, predicted, average="macro"),
        gmean(metrics.recall_score(truth, predicted, labels=tested, average=None)),
        np.mean(areas) if areas else np.nan,
    ]


@pytest.mark.filterwarnings("ignore::RuntimeWarning", "ignore:A single label")
@pytest.mark.parametrize("sizes", [(42, 18), (30, 18, 12), (30, 29, 1), (58, 2)])
def test_the_metrics_of_classifiers(project, sizes):
    add_classes(project, sizes)
    models = {"Margins": RidgeClassifier(), "Shares with ties": KNeighborsClassifier(3)}
    options = {"datasets": "made-up", "against": [], "trials": 6}
    trials = pullback.compare(models, metric=CLASSIFICATION, **options).trials
    for row in trials.rename(columns={"score": "accuracy"}).itertuples():
        ours = [getattr(row, name) for name in CLASSIFICATION]
        theirs = by_scikit_learn(models[row.method], row.trial)
        assert ours == pytest.approx(theirs, rel=1e-9, nan_ok=True)
    assert "format_version data_version g_mean auc" in " ".join(trials.columns)
    assert trials.auc.isna().any() == (sizes == (58, 2))


def test_the_metrics_of_a_regressor(project):
    options = {"datasets": "machine-cpu", "against": [], "trials": 1}
    (row,) = pullback.compare(Ridge(), **options).trials.itertuples()
    X, new, y, truth = pullback.load_split("machine-cpu")
    theirs = (metrics.root_mean_squared_error, metrics.mean_absolute_error, metrics.r2_score)
    predicted = Ridge().fit(X, y).predict(new)
    assert [row.score, row.mae, row.r2] == pytest.approx([f(truth, predicted) for f in theirs])


@given(st.integers(0, 10**6), st.integers(3, 6))
def test_auc_of_many_classes_is_scikit_learns_one_against_the_rest(seed, n_classes):
    rng = np.random.default_rng(seed)
    truth = np.r_[np.arange(n_classes), rng.integers(n_classes, size=30)]
    votes = rng.multinomial(4, np.ones(n_classes) / n_classes, size=len(truth)) / 4
    theirs = metrics.roc_auc_score(truth, votes, multi_class="ovr")
    assert METRICS["auc"].function(truth, votes) == pytest.approx(theirs)


def test_a_stored_trial_is_trained_again_only_for_a_metric_that_it_could_have(project):
    add_classes(project, (58, 2))

    def run(metric):
        options = {"datasets": "made-up", "against": [], "trials": 6, "out": "out"}
        return pullback.compare("ridge", metric=metric, **options).trials

    plain, ranked, again = run("accuracy"), run("accuracy,auc"), run("auc,g_mean")
    assert plain.auc.isna().all()
    assert 0 < ranked.auc.notna().sum() < 6
    assert ranked.score.equals(plain.score)
    assert again.equals(ranked)
    undefined = ranked.auc.isna()
    assert ranked[undefined].equals(plain[undefined])


def test_every_built_in_classifier_has_an_auc(project):
    add_classes(project, (30, 18, 12))
    methods = Catalog().methods
    ids = [name for name in methods if methods[name].classifier]
    options = {"datasets": "made-up", "against": [], "trials": 1, "profile": "quick"}
    areas = pullback.compare(ids, metric="auc", **options).trials.set_index("method").auc
    assert areas.pop("constant") == 0.5
    assert areas.drop("elm-1").between(0.7, 1).all()
    assert len(areas) == len(ids) - 1


@pytest.mark.parametrize("n_classes", [2, 4])
def test_the_class_scores_of_the_searched_svm_are_those_of_libsvm(problem, n_classes):
    X, T, new = problem
    y = np.digitize(T[:, 0], np.quantile(T[:, 0], np.arange(1, n_classes) / n_classes))
    ours = SVMClassifier(grid="none").fit(X, y)
    theirs = SVC(**ours.best_params_).fit(X, y)
    assert ours.decision_function(new) == pytest.approx(theirs.decision_function(new), abs=1e-6)


def test_a_search_can_pick_by_auc(project):
    add_classes(project, (42, 18))
    grid = [1e-4, 0.03, 1e3]
    project.write(
        "configs/methods/searched.yaml",
        "label: S\nclassifier: sklearn.linear_model.LogisticRegression\n"
        f"search: {{C: {grid}}}\nsearch_metric: auc\n",
    )
    trials = pullback.compare("searched", datasets="made-up", against=[], trials=6).trials

    def picks(scoring):
        search = GridSearchCV(LogisticRegression(), {"C": grid}, scoring=scoring)
        splits = (pullback.load_split("made-up", trial) for trial in range(6))
        return [search.fit(X, y).best_params_ for X, _, y, _ in splits]

    assert list(map(json.loads, trials.chosen)) == picks("roc_auc") != picks("accuracy")


@pytest.mark.parametrize(
    ("sizes", "folds", "metric", "advice"),
    [
        ((30, 27, 3), 10, "balanced_accuracy", "at most 3 folds"),
        ((30, 29, 1), 5, "auc", "No number of folds"),
        ((30, 27, 3), 3, "balanced_accuracy", None),
        ((30, 27, 3), 10, "accuracy", None),
    ],
)
def test_a_fold_that_lacks_a_class_gets_a_warning(project, sizes, folds, metric, advice):
    add_classes(project, sizes, f"{{folds: {folds}}}")
    results = pullback.compare("constant", datasets="made-up", against=[], trials=1, metric=metric)
    warnings = [note for note in results.notes if "fold" in note]
    assert [advice in warning for warning in warnings] == [True] * bool(advice)


@pytest.mark.parametrize(
    ("folds", "metric", "warns"), [(5, "rmse", 1), (4, "r2", 0), (5, "mae", 0)]
)
def test_a_fold_of_under_ten_rows_gets_a_warning(project, folds, metric, warns):
    X = np.random.default_rng(0).normal(size=(49, 3))
    options = {"against": [], "trials": 1, "metric": metric, "folds": folds}
    results = pullback.compare("constant", datasets={"own": (X[:, 1:], X[:, 0])}, **options)
    assert sum("at most 4 folds" in note for note in results.notes) == warns
