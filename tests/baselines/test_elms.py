"""The ELM family against its literal versions, and its identities."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import expit

import literal
from pullback import baselines as b

LITERAL = {
    b.ELMRegressor: literal.elm,
    b.IELMRegressor: literal.ielm,
    b.EIELMRegressor: literal.eielm,
    b.BELMRegressor: literal.belm,
    b.EMELMRegressor: literal.emelm,
}


def hidden(model, X):
    return expit(X @ model.nodes_[:, :-1].T + model.nodes_[:, -1])


@pytest.mark.parametrize("estimator", LITERAL)
@pytest.mark.parametrize("n_rows", [12, 300, 4000])  # fewer than nodes; one block; several
def test_equals_the_literal_version(estimator, n_rows, either_path):
    rng = np.random.default_rng(n_rows)
    X, new = rng.uniform(-1, 1, (n_rows, 6)), rng.uniform(-1, 1, (2000, 6))
    y = np.sin(X @ rng.normal(size=6)) + 0.1 * rng.normal(size=n_rows)
    ours = estimator(40, random_state=3).fit(X, y).predict(new)
    assert_allclose(ours, LITERAL[estimator](X, y[:, None], new, 40, 3)[:, 0], atol=1e-9)


@pytest.mark.parametrize(
    ("estimator", "plain"),
    [
        (b.ELMClassifier, literal.elm),
        (b.IELMClassifier, literal.ielm),
        (b.EIELMClassifier, literal.eielm),
    ],
)
def test_classifier_equals_the_literal_version(problem, estimator, plain):
    X, T, new = problem
    y = T.argmax(axis=1)
    ours = estimator(30, random_state=3).fit(X, y).decision_function(new)
    assert_allclose(ours, plain(X, 2 * np.eye(3)[y] - 1, new, 30, 3), atol=1e-10)


@pytest.mark.parametrize("n_rows", [12, 300])
def test_elm_without_a_penalty_is_the_pseudo_inverse(problem, n_rows):
    X, T, new = problem
    ours = b.ELMRegressor(20, C=np.inf, random_state=1).fit(X[:n_rows], T[:n_rows]).predict(new)
    assert_allclose(ours, literal.elm(X[:n_rows], T[:n_rows], new, 20, 1, C=np.inf), atol=1e-8)


def test_elm_never_holds_the_whole_hidden_layer():
    X = np.random.default_rng(0).random((40_000, 3))  # H would take 160 MB
    tracemalloc.start()
    b.ELMRegressor(500).fit(X, X[:, 0]).predict(X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 25e6


def test_eielm_with_one_candidate_is_ielm(problem):
    X, T, new = problem
    enhanced = b.EIELMRegressor(30, n_candidates=1, random_state=5).fit(X, T).predict(new)
    assert_allclose(
        enhanced, b.IELMRegressor(30, random_state=5).fit(X, T).predict(new), atol=1e-12
    )


@pytest.mark.parametrize("scale", [1e-5, 1, 30])  # near ties, plain and saturated nodes
def test_eielm_chooses_exactly_on_either_path(problem, scale, either_path):
    X, T, new = problem
    X, new = 1 + X * scale, 1 + new * scale
    ours = b.EIELMRegressor(4, random_state=2).fit(X, T).predict(new)
    assert_allclose(ours, literal.eielm(X, T, new, 4, 2), atol=1e-9)


@pytest.mark.parametrize("estimator", [b.IELMRegressor, b.EIELMRegressor])
def test_training_error_never_rises(problem, estimator):
    X, T, _ = problem
    stages = estimator(60, random_state=0).fit(X, T).staged_predict(X)
    errors = [np.linalg.norm(T - stage) for stage in stages]
    assert len(errors) == 60
    assert (np.diff(errors) <= 1e-12).all()
    assert errors[-1] < errors[0]


def test_emelm_is_batch_least_squares_on_its_nodes(problem):
    X, T, new = problem
    model = b.EMELMRegressor(80, random_state=0).fit(X, T)
    weights = np.linalg.lstsq(hidden(model, X), T)[0]
    assert model.n_nodes_ > 10
    assert_allclose(model.predict(new), hidden(model, new) @ weights, atol=1e-8)


def test_emelm_error_is_that_of_really_leaving_each_row_out(problem):
    X, y = problem[0][:40], problem[1][:40, 0]
    model = b.EMELMRegressor(15, random_state=0).fit(X, y)
    H, rest = hidden(model, X), ~np.eye(40, dtype=bool)
    misses = [y[i] - H[i] @ np.linalg.lstsq(H[rest[i]], y[rest[i]])[0] for i in range(40)]
    assert model.loo_errors_.min() == pytest.approx(np.mean(np.square(misses)))


def test_emelm_stays_finite_with_more_nodes_than_rows(problem):
    X, T, new = problem
    model = b.EMELMRegressor(200, random_state=0).fit(X[:15], T[:15])
    assert model.n_nodes_ < 15
    assert np.isfinite(model.predict(new)).all()


def test_emelm_skips_dependent_nodes():
    X, y = np.repeat([[0.0], [0.5], [1.0]], 5, axis=0), np.repeat([1.0, 5.0, 2.0], 5)
    model = b.EMELMRegressor(50, random_state=0).fit(X, y)
    assert len(model.loo_errors_) == 3
    assert_array_equal(model.predict(X).round(6), y)
