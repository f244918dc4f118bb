"""A copy of an object has every setting, and nothing that a fit has learnt."""

import pickle
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pytest
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.ensemble import RandomForestRegressor
from sklearn.frozen import FrozenEstimator
from sklearn.linear_model import Ridge, RidgeClassifier
from sklearn.model_selection import GridSearchCV
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import pullback
from pullback.data.split import Rows
from pullback.errors import MethodError
from pullback.run.build import build_estimator, prepare_object
from pullback.run.hashing import ObjectHash
from pullback.run.parameters import change_parameters
from pullback.run.trust import objects
from pullback.run.trust.learnt import copy_without, examine
from pullback.run.trust.pickling import _dumps

RNG = np.random.default_rng(0)
X, Y = RNG.normal(size=(40, 6)), RNG.normal(size=40)
ONE_TRIAL = {"datasets": "machine-cpu", "against": [], "trials": 1}
WIDE = RNG.normal(size=(40, 30))


class Base(RegressorMixin, BaseEstimator):
    def predict(self, X):
        return X[:, 0]


class Knn(KNeighborsRegressor):
    def __init__(self, **kwargs):
        super().__init__(**kwargs)


class Wrapper(Base):
    def __init__(self, **kwargs):
        self._model, self.weights = KNeighborsRegressor(**kwargs), None

    def fit(self, X, y):
        self.weights = self._model.fit(X, y).predict(X)
        return self


class Selects(Base):
    """Keeps its columns from fit to fit, where it is told to select and the data is wide enough."""

    def __init__(self, above=0):
        self.above, self.selecting, self.columns = above, True, None

    def fit(self, X, y):
        if self.selecting and self.columns is None and X.shape[1] > self.above:
            self.columns = np.argsort(X.T @ y)[:2].tolist()
        self.mean = y.mean()
        return self


class NeedsWidth(Selects):
    def fit(self, X, y):
        assert X.shape[1] > 10
        return super().fit(X, y)


class OnRequest(Selects):
    def __init__(self, above=0):
        super().__init__(above)
        self.selecting = False


class Copies(Base):
    def __init__(self, base=None):
        self.base = base

    def fit(self, X, y):
        self.model_ = deepcopy(self.base).fit(X, y)
        return self


class Remembers(Base):
    def __init__(self):
        self.seen = []

    def fit(self, X, y):
        self.seen.append(y.mean())
        return self


class Holds(Base):
    inner = None

    def fit(self, X, y):
        if self.inner is not None:
            self.inner.fit(X, y)
        return self


def having(estimator, **attributes):
    vars(estimator).update(attributes)
    return estimator


def examined(estimator):
    return examine(estimator, [lambda: Rows(X.copy(), Y.copy()), lambda: Rows(WIDE.copy(), Y)])


def notes_on(method):
    """The notes of one trial, bar any on the machine's load."""
    notes = pullback.compare(method, **ONE_TRIAL).notes
    return [note for note in notes if "seems busy" not in note]


def names(attributes):
    return {attribute.name for attribute in attributes}


@pytest.mark.parametrize(
    "make",
    [
        lambda: make_pipeline(StandardScaler(), Knn(n_neighbors=9)),
        lambda: Wrapper(n_neighbors=9),
        lambda: RandomForestRegressor(2, warm_start=True),
        lambda: GridSearchCV(Ridge(), {"alpha": [1, 2]}, cv=2),
        lambda: having(Selects(), weights=np.arange(3.0)),
        lambda: having(OnRequest(), selecting=True),
        lambda: Selects(above=10),
        lambda: NeedsWidth(),
        lambda: Remembers(),
        lambda: having(Holds(), inner=Ridge(alpha=5, solver="svd")),
    ],
)
def test_a_fitted_objects_copy_is_the_object_as_it_was_before_the_fit(make):
    fitted = make().fit(WIDE, Y)
    before = pickle.dumps(fitted)
    copy = copy_without(fitted, examined(fitted).learnt)
    assert ObjectHash(copy).digest == ObjectHash(make()).digest != ObjectHash(fitted).digest
    assert pickle.dumps(fitted) == before
    assert not examined(make()).learnt


def test_a_fitted_part_loses_what_it_learnt_even_if_only_its_copies_are_fitted():
    assert names(examined(Copies(Selects().fit(WIDE, Y))).learnt) == {"columns", "mean"}


def test_a_frozen_part_stays_fitted():
    frozen = make_pipeline(FrozenEstimator(StandardScaler().fit(X)), Ridge())
    assert not examined(frozen).learnt


@pytest.mark.usefixtures("in_process")
def test_the_notes_name_what_is_dropped_and_what_is_kept(project):
    methods = {
        "fitted": having(Selects(), weights=np.arange(3.0)).fit(WIDE, Y),
        "preset": having(Selects(), columns=[0, 1]),
    }
    dropped, kept, preset = notes_on(methods)
    assert dropped.endswith("as __init__ leaves them: columns, mean.")
    assert kept.startswith("Warning: fitted has been fitted, and keeps weights, which no fit")
    assert preset.startswith("Warning: preset keeps columns, which a fit also writes")


class IndexesLate(Base):
    def __init__(self):
        self._index = None

    def fit(self, X, y):
        self.rows = X, y
        return self

    def predict(self, X):
        self._index = self._index or KNeighborsRegressor(1).fit(*self.rows)
        return self._index.predict(X)


def test_a_cache_that_predict_fills_is_learnt_too():
    used = IndexesLate().fit(WIDE, Y)
    used.predict(WIDE)
    assert names(examined(used).learnt) == {"rows", "_index"}


def test_a_function_that_closes_over_a_fitted_object_follows_its_copy():
    fitted = Derives().fit(X, Y)
    copy = copy_without(fitted, examined(fitted).learnt)
    change_parameters(copy, {"sigma": 4.0})
    assert (copy.scaled(8), fitted.scaled(8)) == (2, 8)


@dataclass
class Appends(Base):
    models: list = field(default_factory=list)

    def fit(self, X, y):
        self.models.append(Ridge().fit(X, y))
        return self


def test_a_parameter_that_collects_models_counts_as_overwritten():
    assert names(examined(Appends().fit(X, Y)).overwritten) == {"models"}


@pytest.mark.usefixtures("in_process")
def test_a_derived_value_that_does_not_follow_its_parameter_is_named(project):
    assert not notes_on(Derives(sigma=3.0))
    assert not notes_on(having(Derives(), gamma=7))
    (warning,) = notes_on(having(Derives(sigma=3.0), gamma=7))
    assert "its gamma is not what __init__ derives from its sigma" in warning
    with pytest.raises(pullback.UsageError, match="Give sigma when you build the object"):
        pullback.compare(make_pipeline(Derives().set_params(sigma=3.0)), **ONE_TRIAL)


def test_an_argument_that_init_transforms_is_transformed_once():
    class Inverts(Base):
        def __init__(self, C=2.0, D=4.0):
            self.C, self.D = 1 / C, 1 / D

    estimator = Inverts()
    change_parameters(estimator, {"C": 5.0})
    assert (estimator.C, estimator.D) == (0.2, 0.25)


def test_a_class_with_a_cached_property_can_be_sent():
    class Lazy(Base):
        @cached_property
        def size(self):
            return 3

    assert pickle.loads(_dumps(Lazy())).size == 3


class Overwrites(Base):
    def __init__(self, gamma=None):
        self.gamma = gamma

    def fit(self, X, y):
        self.gamma = self.gamma or 1 / X.var()
        self.mean_ = y.mean()
        return self


@pytest.mark.usefixtures("in_process")
def test_a_fitted_object_whose_fit_overwrites_a_parameter_is_refused(project):
    assert not notes_on(Overwrites(0.5))
    with pytest.raises(pullback.UsageError, match="overwrites the parameter gamma"):
        pullback.compare(Overwrites().fit(X, Y), **ONE_TRIAL)


class Derives(Base):
    def __init__(self, sigma=1.0, random_state=None):
        self.sigma, self.random_state = sigma, random_state
        self.gamma, self.inner = 1 / sigma, Ridge(alpha=sigma)
        self.rng, self.scaled = np.random.default_rng(random_state), lambda X: self.gamma * X

    def fit(self, X, y):
        self.mean_ = y.mean()
        return self


def test_what_init_derives_follows_and_what_was_set_afterwards_stays():
    estimator = having(Derives(), extra=np.arange(3))
    estimator.inner.fit_intercept = False
    change_parameters(estimator, {"sigma": 4.0})
    assert (estimator.gamma, estimator.scaled(8), estimator.extra.tolist()) == (0.25, 2, [0, 1, 2])
    assert (estimator.inner.alpha, estimator.inner.fit_intercept) == (4, False)


def test_a_generator_follows_the_trials_seed():
    first, again, other = (prepare_object(Derives(), {}, seed).rng.random() for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    ("estimator", "changes", "message"),
    [
        (having(Derives(), gamma=7), {"sigma": 4.0}, "gamma of Derives was changed after"),
        (Wrapper(n_neighbors=9), {"n_neighbors": 5}, "does not store n_neighbors"),
        (Knn(), {"neighbours": 5}, "has no parameter 'neighbours'. Did you mean 'n_neighbors'"),
        (make_pipeline(Ridge()), {"ridge__alpah": 1}, "Ridge has no parameter 'alpah'"),
    ],
)
def test_a_change_that_cannot_be_made_soundly_is_refused(estimator, changes, message):
    with pytest.raises(MethodError, match=message):
        change_parameters(estimator, changes)


def test_a_default_that_is_an_estimator_is_not_shared_between_trials(project, monkeypatch):
    monkeypatch.syspath_prepend(project.path)
    project.write(
        "shared_default.py",
        """\
        from sklearn.compose import TransformedTargetRegressor
        from sklearn.linear_model import Ridge
        def make(base=Ridge(), made=[]):
            assert not made
            made.append(1)
            return TransformedTargetRegressor(base)
        """,
    )
    assert build_estimator("shared_default.make", {"regressor__alpha": 9}, 0).regressor.alpha == 9
    assert build_estimator("shared_default.make", {}, 0).regressor.alpha == 1


class Shifted(ClassifierMixin, BaseEstimator):
    shift = 0.0

    def fit(self, X, y):
        self.ridge_ = RidgeClassifier().fit(X, y)
        return self

    def predict(self, X):
        return (self.ridge_.decision_function(X) > self.shift).astype(int)


@pytest.mark.usefixtures("in_process")
@pytest.mark.parametrize("can_fork", {False, objects.CAN_FORK})
def test_a_copy_that_only_scores_like_the_original_is_refused(project, monkeypatch, can_fork):
    """The classes lie far apart, so both get every test row right."""
    y = np.arange(40) % 2
    options = {"datasets": {"apart": (X / 100 + y[:, None], y)}, "against": [], "trials": 1}
    monkeypatch.setattr(objects, "CAN_FORK", can_fork)
    state = np.random.get_state()[1].copy()  # noqa: NPY002
    with objects._leaving_no_trace():
        assert pullback.compare(Shifted(), **options).scores["mean"].tolist() == [1]
    assert (np.random.get_state()[1] == state).all()  # noqa: NPY002

    def shifted(estimator, changes, seed):
        return having(estimator, shift=0.4)

    monkeypatch.setattr(objects, "prepare_object", shifted)
    with pytest.raises(pullback.UsageError, match="other predictions in this process"):
        pullback.compare(Shifted(), **options)

    monkeypatch.setattr(objects, "prepare_object", None)
    notes = pullback.compare(Shifted(), **options).notes
    assert any("was not checked against your own object" in note for note in notes)


class MixinLast(BaseEstimator, RegressorMixin):
    fit, predict = Remembers.fit, Base.predict
    __init__ = Remembers.__init__

    def __sklearn_is_fitted__(self):
        return True


class NoMixin(BaseEstimator):
    fit, predict = Remembers.fit, Base.predict


@pytest.mark.usefixtures("in_process")
def test_the_last_step_of_a_pipeline_gives_its_task_or_is_named(project):
    options = {"datasets": "machine-cpu", "against": [], "trials": 1}
    assert (
        len(pullback.compare(make_pipeline(StandardScaler(), MixinLast()), **options).scores) == 1
    )
    with pytest.raises(pullback.UsageError, match="NoMixin, inside 'Pipeline', does not say"):
        pullback.compare(make_pipeline(NoMixin()), **options)
