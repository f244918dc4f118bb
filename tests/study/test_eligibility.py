"""A method that can't take part as asked is refused, or left out, before any training."""

import numpy as np
import pytest
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.ensemble import StackingClassifier, VotingClassifier
from sklearn.linear_model import RidgeClassifier
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

import pullback
from pullback.study.events import Training

pytestmark = pytest.mark.usefixtures("project", "in_process")
X = np.random.default_rng(0).normal(size=(60, 3))
DATA = {"datasets": {"made": (X, (X[:, 0] + X[:, 1] ** 2 > 1).astype(int))}, "trials": 2}


class Labels(ClassifierMixin, BaseEstimator):
    def __init__(self, cut=0.0):
        self.cut = cut

    def fit(self, X, y):
        self.classes_ = np.unique(y)
        return self

    def predict(self, X):
        return (X[:, 0] > self.cut).astype(int)


class Forwards(ClassifierMixin, BaseEstimator):
    def fit(self, X, y):
        self.model_ = RidgeClassifier().fit(X, y)
        return self

    def predict(self, X):
        return self.model_.predict(X)

    def __getattr__(self, name):
        if name == "decision_function" and "model_" in vars(self):
            return self.model_.decision_function
        raise AttributeError(name)


class Greedy(Labels):
    def bytes_needed(self, n_samples, n_features):
        return 10**18 * (n_features > 2)


@pytest.mark.parametrize(
    "method",
    [
        Labels(),
        make_pipeline(StandardScaler(), Labels()),
        GridSearchCV(make_pipeline(Labels()), {"labels__cut": [0, 1]}),
        VotingClassifier([("ridge", RidgeClassifier())], voting="hard"),
    ],
)
def test_a_new_method_with_no_class_scores_is_refused_auc(method):
    events = []
    with pytest.raises(
        pullback.UsageError, match="'New' can't be scored by auc, as it has neither"
    ):
        pullback.compare(
            {"New": method}, against="ridge", metric="accuracy,auc", progress=events.append, **DATA
        )
    assert not [event for event in events if isinstance(event, Training)]


def test_a_variant_counts_as_a_new_method():
    ablations = {"variants": {"Bare": {"method": Labels()}}}
    with pytest.raises(pullback.UsageError, match=r"Bare.* can't be scored by auc"):
        pullback.compare(SVC(), against="ridge", metric="auc", ablations=ablations, **DATA)


@pytest.mark.parametrize(
    "method",
    [
        SVC(),  # which has no predict_proba
        make_pipeline(StandardScaler(), GridSearchCV(SVC(), {"C": [1, 10]}, cv=2)),
        GridSearchCV(Pipeline([("last", Labels())]), {"last": [SVC()]}, cv=2),
        StackingClassifier([("ridge", RidgeClassifier())], cv=2),
        Forwards(),
    ],
)
def test_a_method_that_has_class_scores_once_fitted_is_taken(method):
    trials = pullback.compare({"New": method}, against=[], metric="auc", **DATA).trials
    assert trials.auc.between(0.6, 1).all()


def test_a_rival_with_no_class_scores_is_left_out_of_what_needs_them():
    options = {"against": {"Labels": Labels()}, **DATA}
    first = pullback.compare(SVC(), metric="auc", **options)
    assert list(first.trials.method) == ["SVC", "SVC"]
    assert "Labels is left out: auc needs scores to rank by" in " ".join(first.notes)

    second = pullback.compare(SVC(), metric="accuracy,auc", **options)
    counts = second.trials.groupby("method")[["score", "auc"]].count().to_dict()
    assert counts == {"score": {"Labels": 2, "SVC": 2}, "auc": {"Labels": 0, "SVC": 2}}
    assert "Labels has no auc, as it has neither" in " ".join(second.notes)


def test_a_rival_that_states_too_much_memory_is_left_out():
    wide, y = DATA["datasets"]["made"]
    datasets = {"wide": (wide, y), "narrow": (wide[:, :2], y)}
    results = pullback.compare("ridge", against=Greedy(), datasets=datasets, trials=1)
    trained = results.trials.groupby("method").size().to_dict()
    assert trained == {"Greedy": 1, "ridge": 2}
    assert "Greedy is left out on" in " ".join(results.notes)
    assert "wide: a fit may need 1,000,000,000.0 GB" in " ".join(results.notes)
