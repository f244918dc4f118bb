"""The two baselines that search for their own settings."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.svm import SVC, SVR

from pullback.baselines import BPRegressor, SVMClassifier, SVMRegressor, bp, svm_search


@pytest.mark.parametrize("n_classes", [2, 4])
@pytest.mark.parametrize("n_features", [5, 40], ids=["libsvm's kernel", "blas kernel"])
def test_svm_predicts_as_libsvm_does(n_classes, n_features):
    X = np.random.default_rng(0).uniform(-1, 1, (900, n_features))
    y = X[:200, :n_classes].argmax(axis=1)
    ours = SVMClassifier(grid="small", random_state=0).fit(X[:200], y)
    assert_array_equal(ours.predict(X), SVC(**ours.best_params_).fit(X[:200], y).predict(X))


def test_svr_predicts_as_libsvm_does(problem):
    X, T, new = problem
    ours = SVMRegressor(grid="small", random_state=0).fit(X, T[:, 0])
    expected = SVR(**ours.best_params_).fit(X, T[:, 0]).predict(new)
    assert_allclose(ours.predict(new), expected, atol=1e-9)


def test_search_errors_are_those_of_plain_cross_validation(problem):
    X, y = problem[0], problem[1].argmax(axis=1)
    misses = sum(
        (SVC(C=4, gamma=0.5).fit(X[~held], y[~held]).predict(X[held]) != y[held]).sum()
        for held in svm_search.validation_sets(y, stratified=True)
    )
    assert svm_search._Validator(SVC, X, y).errors([(2, -1)]) == {(2, -1): misses / len(y)}


@pytest.mark.parametrize(("grid", "n_pairs"), [("coarse-to-fine", 49 + 8), ("full", 961)])
def test_search_finds_the_least_error(monkeypatch, problem, grid, n_pairs):
    tried = []

    def bowl(self, pairs):
        tried.extend(pairs := list(pairs))
        return {(c, g): 1 + (c - 4) ** 2 + (g + 7) ** 2 for c, g in pairs}

    monkeypatch.setattr(svm_search._Validator, "errors", bowl)
    assert svm_search.search(SVR, problem[0], problem[1][:, 0], grid) == (2**4, 2**-7)
    assert len(tried) == len(set(tried)) == n_pairs


def test_the_pick_is_the_smallest_c_then_gamma_within_one_per_cent():
    errors = {(5, 0): 1.0, (2, 1): 1.009, (2, -1): 1.005, (0, 0): 1.011}
    assert svm_search.pick(errors) == (2, -1)


def test_validation_is_five_stratified_folds_or_a_quarter():
    y = np.arange(1100) % 11 == 0
    folds = svm_search.validation_sets(y, stratified=True)
    assert [(fold.sum(), y[fold].sum()) for fold in folds] == [(220, 20)] * 5
    (held,) = svm_search.validation_sets(np.zeros(1200), stratified=False)
    assert held.sum() == 300


def test_the_cap_limits_the_final_fit(problem):
    X, y = problem[0], problem[1].argmax(axis=1)
    model = SVMClassifier(grid="small", max_rows=50, random_state=0).fit(X, y)
    assert len(model.support_vectors_) <= model.n_rows_used_ == 50


def test_bp_jacobian_matches_finite_differences():
    rng = np.random.default_rng(0)
    inputs, weights = np.vstack([rng.normal(size=(3, 11)), np.ones(11)]), rng.normal(size=4 * 5 + 1)
    numeric = [
        (bp.forward(weights + step, inputs)[1] - bp.forward(weights - step, inputs)[1]) / 2e-6
        for step in 1e-6 * np.eye(len(weights))
    ]
    assert_allclose(
        bp.jacobian(weights, inputs, bp.forward(weights, inputs)[0]), numeric, atol=1e-8
    )


def test_bp_takes_the_literal_levenberg_marquardt_steps():
    rng = np.random.default_rng(0)
    inputs = np.vstack([rng.uniform(-1, 1, (2, 700)), np.ones(700)])
    rows = bp._Rows(inputs, inputs[0] * inputs[1])
    weights = start = rng.uniform(-0.5, 0.5, 3 * 4 + 1)
    mu = 0.001
    for _ in range(5):
        hidden, output = bp.forward(weights, inputs)
        J, e = bp.jacobian(weights, inputs, hidden).T, rows.target - output
        while True:
            moved = weights + np.linalg.solve(J.T @ J + mu * np.eye(13), J.T @ e)
            if np.sum((rows.target - bp.forward(moved, inputs)[1]) ** 2) < e @ e:
                break
            mu *= 10
        weights, mu = moved, mu / 10
    assert_allclose(bp._levenberg_marquardt(start, rows, rows, 5).weights, weights, atol=1e-7)


def test_bp_keeps_the_last_size_that_helped(monkeypatch, problem):
    errors = iter([3.0, 2.0, 2.5, 1.0])
    monkeypatch.setattr(
        bp, "_levenberg_marquardt", lambda w, *_: bp._Trained(w, next(errors), seconds=len(w))
    )
    model = BPRegressor().fit(problem[0], problem[1][:, 0])
    assert (model.n_nodes_, model.refit_time_) == (10, len(model.weights_))


def test_bp_learns_a_curve_in_the_targets_units():
    X = np.linspace(-1, 1, 200)[:, None]
    y = 500 + 100 * np.sin(3 * X[:, 0])
    assert_allclose(BPRegressor((5,), random_state=0).fit(X, y).predict(X), y, atol=1)
