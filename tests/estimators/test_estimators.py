"""What every estimator of ours owes scikit-learn, and awkward data."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from sklearn.base import clone, is_classifier
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from pullback import PullbackClassifier, PullbackRegressor
from pullback import baselines as b

ESTIMATORS = [
    PullbackRegressor(),
    PullbackClassifier(),
    PullbackRegressor(3, activation="sine", bias="joint"),
    b.ELMRegressor(),
    b.ELMClassifier(),
    b.IELMRegressor(),
    b.IELMClassifier(),
    b.EIELMRegressor(40, n_candidates=10),
    b.EIELMClassifier(40, n_candidates=10),
    b.BELMRegressor(20),
    b.EMELMRegressor(40),
    b.BPRegressor((5,), max_epochs=30),
    b.SVMRegressor(grid="small", search_rows=40),
    b.SVMClassifier(grid="small", search_rows=40),
    b.TunedELMRegressor(30, gains=(1, 4)),
    b.TunedELMClassifier(30, gains=(1, 4)),
    b.RVFLRegressor(30, gains=(1, 4)),
    b.RVFLClassifier(30, gains=(1, 4)),
    b.EDRVFLRegressor(30, n_layers=2, gains=(1, 4)),
    b.EDRVFLClassifier(30, n_layers=2, gains=(1, 4)),
    b.KernelELMRegressor(search_rows=60),
    b.KernelELMClassifier(search_rows=60, exact_rows=25, n_centres=40),
    b.RbfSVR(),
    b.RbfSVC(),
]
EACH = pytest.mark.parametrize("estimator", ESTIMATORS, ids=repr)


@parametrize_with_checks(ESTIMATORS)
def test_scikit_learns_checks(estimator, check):
    check(estimator)


@EACH
def test_works_in_a_pipeline_a_search_and_a_pickle(estimator, problem):
    X, T, new = problem
    y = T.argmax(axis=1) if is_classifier(estimator) else X[:, 0] + 0.1 * T[:, 0]
    pipeline = make_pipeline(MinMaxScaler((-1, 1)), clone(estimator))
    step, params = pipeline.steps[-1][0], estimator.get_params()
    name = "C" if "C" in params else "random_state"
    search = GridSearchCV(pipeline, {f"{step}__{name}": [1, 2]}, cv=2, error_score="raise").fit(
        X, y
    )
    assert search.best_score_ > 0.4
    assert_array_equal(pickle.loads(pickle.dumps(search)).predict(new), search.predict(new))


@EACH
@given(
    seed=st.integers(0, 1000),
    n_rows=st.sampled_from([1, 2, 3, 20]),
    n_features=st.sampled_from([1, 4, 50]),
    scale=st.sampled_from([1e-8, 1.0, 1e4]),
    quirks=st.sets(st.sampled_from(["constant column", "zeros", "constant target", "duplicates"])),
)
def test_awkward_data_gives_finite_output_or_a_clear_error(
    estimator, seed, n_rows, n_features, scale, quirks
):
    rng = np.random.default_rng(seed)
    X, y = scale * rng.normal(size=(n_rows, n_features)), rng.integers(0, 3, n_rows)
    if "constant column" in quirks:
        X[:, 0] = 3.0
    if "zeros" in quirks:
        X[:] = 0.0
    if "constant target" in quirks:
        y[:] = 1
    if "duplicates" in quirks:
        X[n_rows // 2 :] = X[0]
    model = clone(estimator)
    if "random_state" in model.get_params():
        model.set_params(random_state=seed)
    try:
        model.fit(X, y if is_classifier(model) else y * 1.0)
    except ValueError as error:
        assert n_rows == 1
        assert "1 sample" in str(error)
    else:
        outputs = getattr(model, "decision_function", model.predict)
        assert np.isfinite(outputs(np.vstack([X, X + scale]))).all()
