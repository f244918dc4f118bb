"""The two baselines that search for their own settings."""

import pickle
import tracemalloc
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.model_selection import PredefinedSplit, cross_val_predict
from sklearn.svm import SVC, SVR

from pullback.baselines import BPRegressor, SVMClassifier, SVMRegressor, bp, svm
from pullback.numerics.svm import search as svm_search
from pullback.numerics.svm.validation import BlockedValidator, FlagValidator, Validator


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


@pytest.mark.parametrize("validator", [Validator, BlockedValidator, FlagValidator])
def test_search_errors_are_those_of_plain_cross_validation(problem, validator):
    X, y, target = np.sign(problem[0]), problem[1].argmax(axis=1), problem[1][:, 0]
    X = X if validator is FlagValidator else problem[0]
    folds = svm_search.validation_sets(y, stratified=True)
    misses = squares = 0
    for held in folds:
        misses += sum(SVC(C=4, gamma=0.5).fit(X[~held], y[~held]).predict(X[held]) != y[held])
        guess = SVR(C=4, gamma=0.5).fit(X[~held], target[~held]).predict(X[held])
        squares += sum((guess - target[held]) ** 2)
    assert validator(SVC, X, y, folds, 10**6).errors([(2, -1)]) == {(2, -1): misses / len(y)}
    rmse = validator(SVR, X, target, folds, 10**6).errors([(2, -1)])[2, -1]
    assert rmse == pytest.approx((squares / len(y)) ** 0.5, rel=1e-3)


@pytest.mark.parametrize(("solver", "noise"), [("libsvm", 0.0), ("blocked", 0.0), ("libsvm", 0.5)])
def test_the_tuned_svr_equals_its_definition_by_plain_refits(solver, noise):
    rng = np.random.default_rng(0)
    X = rng.uniform(-1, 1, (120, 2))
    y = np.sin(2 * X[:, 0]) + X[:, 1] ** 2 + noise * rng.choice([-1, 1], 120)
    rows = np.random.default_rng(1).permutation(120)[:60]
    folds = PredefinedSplit(np.arange(60) % 5)

    def error(c, g, epsilon):
        model = SVR(C=2.0**c, gamma=2.0**g, epsilon=epsilon)
        guess = cross_val_predict(model, X[rows], y[rows], cv=folds)
        return np.sqrt(np.mean((guess - y[rows]) ** 2))

    first = y.std() / 5  # of all training rows, not only the search's
    pairs = product(*svm_search.GRIDS["small"])
    c, g = svm_search.pick({pair: error(*pair, first) for pair in pairs})
    epsilon = min(first * np.array([1 / 4, 1 / 2, 1, 2, 4]), key=lambda e: error(c, g, e))
    assert epsilon > first if noise else epsilon < first

    ours = SVMRegressor(
        grid="small", search_rows=60, solver=solver, epsilon="search", random_state=1
    )
    ours.fit(X, y)
    assert ours.best_params_ == pytest.approx({"C": 2.0**c, "gamma": 2.0**g, "epsilon": epsilon})
    assert_allclose(ours.predict(X), SVR(**ours.best_params_).fit(X, y).predict(X), atol=0.005)


@pytest.mark.parametrize("solver", ["libsvm", "blocked"])
def test_a_given_epsilon_is_used_and_a_constant_target_can_be_tuned(problem, solver):
    X, y = problem[0][:60], problem[1][:60, 0]
    ours = SVMRegressor(grid="none", solver=solver, epsilon=0.4).fit(X, y)
    assert_allclose(
        ours.predict(X), SVR(gamma="auto", epsilon=0.4).fit(X, y).predict(X), atol=0.005
    )
    ours.set_params(grid="small", epsilon="search").fit(X, np.full(60, 2.0))
    assert_allclose(ours.predict(X), 2.0)


@pytest.mark.parametrize(
    "params", [{"epsilon": -1}, {"epsilon": "auto"}, {"epsilon": "search", "grid": "none"}]
)
def test_a_bad_epsilon_is_named(problem, params):
    with pytest.raises(ValueError, match="epsilon"):
        SVMRegressor(**params).fit(problem[0], problem[1][:, 0])


@pytest.fixture
def climb(monkeypatch, problem):
    """Climbs a made-up surface of errors, and returns the pick and the settings tried."""

    def climb(start, surface):
        tried = []

        def errors(self, pairs):
            tried.extend(pairs)
            return {pair: surface(*pair) for pair in pairs}

        monkeypatch.setattr(Validator, "errors", errors)
        return svm_search.climb_from(
            start, Validator(SVR, problem[0], problem[1][:, 0], [], 1)
        ), tried

    return climb


def test_the_climb_follows_a_ridge_to_its_lowest_point(climb):
    found, tried = climb((10, -12), lambda c, g: 1 + abs(c + g + 2) + abs(c - 2) / 10)
    assert found == (2, -4)
    assert tried[:7] == [(10, -12), (8, -10), (6, -8), (8, -12), (12, -12), (10, -11), (10, -13)]
    assert len(tried) == len(set(tried)) == 19


def test_the_climb_ignores_a_gain_of_one_per_cent_and_keeps_to_the_grid(climb):
    found, tried = climb((15, 15), lambda c, g: 0.991 if c < 15 else 1)
    assert (found, tried) == ((13, 15), [(15, 15), (13, 15), (15, 14)])


def test_the_climb_stops_at_twenty_fits(climb):
    found, tried = climb((15, -15), lambda c, g: 2.0**-g)
    assert len(tried) == 20
    assert found[1] == max(g for _, g in tried)


def test_only_a_large_set_climbs_and_only_if_asked(monkeypatch, problem):
    X, y, seen = problem[0], problem[1][:, 0], []
    monkeypatch.setattr(svm, "CLIMB_ABOVE_ROWS", 299)
    monkeypatch.setattr(svm, "CLIMB_ROWS", 100)

    def climb_from(start, validator):
        seen.append(sum(len(fold.held_y) for fold in validator._folds))
        return 1, 2

    monkeypatch.setattr(svm, "climb_from", climb_from)
    model = SVMRegressor(grid="small", search_rows=30)
    model.fit(X, y).set_params(climb=True).fit(X[:299], y[:299])
    assert not seen
    assert (model.fit(X, y).best_params_, seen) == ({"C": 2, "gamma": 4}, [100])


def test_the_solvers_agree_and_auto_keeps_libsvm_for_small_sets(monkeypatch, problem):
    (X, T, new), model = problem, SVMRegressor(grid="small", random_state=0)
    monkeypatch.setattr(svm, "LIBSVM_TO_ROWS", 299)
    expected, chosen = model.fit(X, T[:, 0]).predict(new), model.best_params_
    assert model.solver_ == "libsvm"
    assert model.set_params(solver="auto").fit(X[:299], T[:299, 0]).solver_ == "libsvm"
    assert (model.fit(X, T[:, 0]).solver_, model.best_params_) == ("blocked", chosen)
    assert_allclose(model.predict(new), expected, atol=0.005)


def test_a_pickle_without_the_newer_parameters_still_works(problem):
    X, y = problem[0], problem[1].argmax(axis=1)
    model = SVMClassifier(grid="small", search_rows=50, random_state=0).fit(X, y)
    expected, text = model.predict(X), repr(model)
    del model.solver, model.climb, model.solver_
    old = pickle.loads(pickle.dumps(model))
    assert repr(old) == text
    assert_array_equal(old.predict(X), expected)
    assert_array_equal(clone(old).fit(X, y).predict(X), expected)


@pytest.mark.parametrize(("grid", "n_pairs"), [("coarse-to-fine", 49 + 8), ("full", 961)])
def test_search_finds_the_least_error(monkeypatch, problem, grid, n_pairs):
    tried = []

    def bowl(self, pairs):
        tried.extend(pairs := list(pairs))
        return {(c, g): 1 + (c - 4) ** 2 + (g + 7) ** 2 for c, g in pairs}

    monkeypatch.setattr(Validator, "errors", bowl)
    assert svm_search.search(Validator(SVR, problem[0], problem[1][:, 0], [], 1), grid) == (4, -7)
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


@pytest.mark.parametrize("n_rows", [700, 13, 12, 5])  # of 13 weights, so the last two are dual
def test_bp_takes_the_literal_levenberg_marquardt_steps(n_rows):
    rng = np.random.default_rng(0)
    inputs = np.vstack([rng.uniform(-1, 1, (2, n_rows)), np.ones(n_rows)])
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


@pytest.mark.parametrize("shape", [(40, 16_000), (600, 100), (3000, 40)])
def test_bp_states_the_memory_that_it_takes(shape):
    X = np.random.default_rng(0).uniform(-1, 1, shape)
    model = BPRegressor((20,), max_epochs=2, random_state=0)
    tracemalloc.start()
    model.fit(X, X[:, 0])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak <= model.bytes_needed(*shape) < min(3 * peak, 10**8)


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
