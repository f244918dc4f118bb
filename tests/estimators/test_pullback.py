"""The proposed network against its literal version, and its identities."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import literal
from pullback import PullbackClassifier, PullbackRegressor
from pullback.numerics import solve

BIASES = pytest.mark.parametrize("bias", ["mean", "rms", "joint"])
ACTIVATIONS = pytest.mark.parametrize("activation", ["sigmoid", "sine"])


@BIASES
@ACTIVATIONS
@pytest.mark.parametrize("n_nodes", [1, 4])
@pytest.mark.parametrize("n_rows", [300, 4], ids=["primal", "dual"])
def test_equals_the_literal_primal_version(problem, bias, activation, n_nodes, n_rows):
    X, T, new = problem
    X, T = X[:n_rows], T[:n_rows]
    options = {"n_nodes": n_nodes, "C": 0.5, "activation": activation, "bias": bias}
    ours = PullbackRegressor(**options).fit(X, T).predict(new)
    assert_allclose(ours, literal.pullback(X, T, new, **options), atol=1e-10)


def test_rows_beyond_one_block_all_count():
    rng = np.random.default_rng(1)
    X, T = rng.uniform(-1, 1, (9001, 20)), rng.random((9001, 1))
    ours = PullbackRegressor().fit(X, T).predict(X[:9])
    assert_allclose(ours, literal.pullback(X, T, X[:9]), atol=1e-12)


@BIASES
@ACTIVATIONS
@pytest.mark.parametrize("n_classes", [2, 3])
def test_classifier_equals_the_literal_version(problem, bias, activation, n_classes):
    X, T, new = problem
    names, codes = np.array(["a", "b", "c"]), T[:, :n_classes].argmax(axis=1)
    options = {"n_nodes": 3, "activation": activation, "bias": bias}
    outputs = literal.pullback(X, 2 * np.eye(n_classes)[codes] - 1, new, **options)
    model = PullbackClassifier(**options).fit(X, names[codes])
    assert_array_equal(model.predict(new), names[outputs.argmax(axis=1)])
    scores = outputs if n_classes > 2 else (outputs[:, 1] - outputs[:, 0]) / 2
    assert_allclose(model.decision_function(new), scores, atol=1e-10)


def test_each_stage_is_the_smaller_network(problem):
    X, T, new = problem
    stages = list(PullbackRegressor(3).fit(X, T[:, 0]).staged_predict(new))
    smaller = [PullbackRegressor(size).fit(X, T[:, 0]).predict(new) for size in (1, 2, 3)]
    assert_allclose(stages, smaller, atol=1e-14)


@BIASES
@pytest.mark.parametrize("shape", [(60, 9), (9, 60)])
@pytest.mark.parametrize("largest_gram", [4096, 2], ids=["factored", "iterative"])
def test_sparse_equals_dense(monkeypatch, bias, shape, largest_gram):
    monkeypatch.setattr(solve, "LARGEST_SPARSE_GRAM", largest_gram)
    rng = np.random.default_rng(2)
    X, y = rng.random(shape) * (rng.random(shape) < 0.3), rng.random(shape[0])
    from_sparse = PullbackRegressor(2, bias=bias).fit(sparse.csr_array(X), y)
    expected = PullbackRegressor(2, bias=bias).fit(X, y).predict(X)
    assert_allclose(from_sparse.predict(sparse.csr_matrix(X)), expected, atol=1e-9)


@BIASES
def test_sparse_input_is_never_made_dense(bias):
    X = sparse.eye_array(20_000, 10_000, format="csr")  # 1.6 GB if dense
    tracemalloc.start()
    PullbackRegressor(bias=bias).fit(X, np.arange(20_000.0)).predict(X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6


@ACTIVATIONS
def test_a_constant_target_is_predicted_exactly(problem, activation):
    X, _, new = problem
    model = PullbackRegressor(3, activation=activation).fit(X, np.full(len(X), 7.5))
    assert_array_equal(model.predict(new), 7.5)


@pytest.mark.parametrize(
    "options", [{"n_nodes": 0}, {"n_nodes": 1.5}, {"C": 0}, {"activation": "relu"}, {"bias": "x"}]
)
def test_a_wrong_parameter_is_named(problem, options):
    with pytest.raises(ValueError, match=f"^{next(iter(options))} must"):
        PullbackRegressor(**options).fit(*problem[:2])


@BIASES
@pytest.mark.parametrize("n_rows", [300, 4])
@pytest.mark.parametrize("bad", [np.nan, np.inf, 1e200])
def test_inputs_that_are_not_finite_are_refused(problem, bad, n_rows, bias):
    X, T, _ = problem
    X[1, 2] = bad
    with pytest.raises(ValueError, match="NaN, infinity"):
        PullbackRegressor(bias=bias).fit(X[:n_rows], T[:n_rows, 0])
