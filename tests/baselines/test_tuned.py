"""The tuned ELM, RVFL, edRVFL and kernel ELM against their literal versions."""

import doctest
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone

import literal_tuned as literal
from pullback import baselines as b
from pullback.baselines import edrvfl_tuned, elm_tuned, kelm_tuned, rvfl_tuned
from pullback.estimators import ridge_search, tuned_layer
from pullback.numerics.kernel_ridge import kernel_outputs, nystrom_fit

NETWORKS = {
    b.TunedELMRegressor: {"links": False},
    b.RVFLRegressor: {"links": True},
    b.EDRVFLRegressor: {"links": True, "n_layers": 4},
}
SMALL = [
    *(kind(20, random_state=0) for kind in NETWORKS),
    b.KernelELMRegressor(search_rows=50, random_state=0),
    b.KernelELMRegressor(search_rows=50, exact_rows=1, n_centres=30, random_state=0),
]
EACH = pytest.mark.parametrize("model", SMALL, ids=repr)
# Many blocks of rows; fewer rows than nodes; more columns than rows.
SHAPES = pytest.mark.parametrize("shape", [(2200, 4), (18, 4), (25, 60)], ids=str)


def awkward(n_rows, n_columns):
    """X with a constant column and repeated rows, two targets, and new rows."""
    rng = np.random.default_rng(0)
    X, new = np.split(rng.uniform(-1, 1, (n_rows + 300, n_columns)), [n_rows])
    X[:, -1], X[1:4] = 0.3, X[0]
    T = np.column_stack([np.sin(3 * X[:, 0]), X[:, 1] ** 2]) + rng.normal(1, 0.05, (n_rows, 2))
    return X, T, new


@SHAPES
@pytest.mark.parametrize("kind", NETWORKS)
def test_a_network_equals_its_literal_version(kind, shape):
    X, T, new = awkward(*shape)
    options = {"n_nodes": 21, "search_rows": 150}
    outputs, pick = literal.tuned_network(X, T, new, seed=1, **options, **NETWORKS[kind])
    model = kind(**options, random_state=1).fit(X, T)
    assert list(model.best_params_.values()) == pick
    assert_allclose(model.predict(new), outputs, atol=1e-8)


@SHAPES
@pytest.mark.usefixtures("either_path")
def test_the_kernel_elm_equals_its_literal_version(shape):
    X, T, new = awkward(*shape)
    options = {"search_rows": 40, "exact_rows": 25, "n_centres": 30}
    outputs, pick = literal.kernel_elm(X, T, new, seed=1, **options)
    model = b.KernelELMRegressor(**options, random_state=1).fit(X, T)
    assert list(model.best_params_.values()) == pick
    assert model.solver_ == ("nystrom" if len(X) > 25 else "exact")
    assert_allclose(model.predict(new), outputs, atol=1e-7)


def test_nystrom_on_every_row_is_the_exact_fit(problem):
    X, T, new = problem
    exact = b.KernelELMRegressor(search_rows=50, random_state=0)
    nystrom = clone(exact).set_params(exact_rows=1)
    assert_allclose(nystrom.fit(X, T).predict(new), exact.fit(X, T).predict(new), atol=1e-7)


@pytest.mark.parametrize("gamma", [2**-7, 2**-3, 2.0])
def test_nystrom_is_sound_at_the_least_penalty_with_repeated_centres(gamma):
    X, T, _ = awkward(900, 7)
    T, centres, zero = T - T.mean(axis=0), X[:330], np.zeros(7)
    kept, weights = nystrom_fit(X, T.T, centres, gamma, 2**-16, origin=zero)
    assert len(kept) <= len(centres) - 3
    outputs = kernel_outputs(X, kept, weights, gamma, origin=zero)
    assert_allclose(outputs, literal.nystrom(X, T, X, centres, gamma, 2**-16), atol=2e-5)


def test_the_first_layer_of_edrvfl_is_rvfl(problem):
    X, T, new = problem
    deep = b.EDRVFLRegressor(30, n_layers=1, random_state=0).fit(X, T)
    assert_allclose(deep.predict(new), b.RVFLRegressor(30, random_state=0).fit(X, T).predict(new))


def test_edrvfl_is_the_same_however_few_features_it_keeps(monkeypatch):
    X, T, new = awkward(2200, 4)
    model = b.EDRVFLRegressor(20, search_rows=150, random_state=0)
    expected = model.fit(X, T).predict(new)
    for kept_bytes in (0, 300_000):
        monkeypatch.setattr(edrvfl_tuned, "KEPT_BYTES", kept_bytes)
        assert_array_equal(model.fit(X, T).predict(new), expected)


@pytest.mark.parametrize(
    "model",
    [
        b.TunedELMRegressor(100, search_rows=100),
        b.EDRVFLRegressor(100, n_layers=2, search_rows=100),
        b.KernelELMRegressor(search_rows=50, n_centres=100),
    ],
    ids=repr,
)
def test_a_final_fit_never_holds_the_features_of_all_rows(model, monkeypatch):
    monkeypatch.setattr(edrvfl_tuned, "KEPT_BYTES", 10**6)
    X, T, _ = awkward(20_000, 3)
    model.fit(X[:200], T[:200])  # loading the compiled loops takes memory too
    tracemalloc.start()
    model.fit(X, T)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20_000 * 100 * 8 / 2


@EACH
def test_the_final_fits_time_leaves_out_each_search_and_nothing_else(model, problem, monkeypatch):
    now, fits = [0.0], []

    def lasting(seconds, function):
        def call(*arguments, **options):
            now[0] += seconds
            fits.append(seconds == 1)
            return function(*arguments, **options)

        return call

    steps = ["mean_and_variance", "draw_nodes", "fit_ridge", "exact_weights", "nystrom_fit"]
    for module in (tuned_layer, edrvfl_tuned, kelm_tuned, ridge_search):
        for name, function in list(vars(module).items()):
            if name == "perf_counter":
                monkeypatch.setattr(module, name, lambda: now[0])
            elif name == "leave_one_out_errors" or name in steps:
                monkeypatch.setattr(module, name, lasting(1 if name in steps else 1000, function))
    assert clone(model).fit(*problem[:2]).refit_time_ == sum(fits) > 0
    assert now[0] > 6000


@EACH
@pytest.mark.parametrize("shape", [(1, 3), (2, 3), (40, 3), (10, 50)], ids=str)
@pytest.mark.parametrize("value", [0.0, 0.1])
def test_rows_that_are_all_alike_give_the_mean(model, shape, value):
    rng = np.random.default_rng(0)
    X, y = np.full(shape, value), rng.normal(size=shape[0])
    predicted = clone(model).fit(X, y).predict(np.vstack([X, rng.uniform(-1, 1, shape)]))
    assert_allclose(predicted, y.mean(), atol=1e-7)


@pytest.mark.parametrize("model", [SMALL[0], SMALL[3]], ids=repr)
def test_without_direct_links_the_inputs_unit_and_origin_do_not_matter(model, problem):
    X, T, new = problem
    moved = clone(model).fit(1e3 * X + 1e6, T).predict(1e3 * new + 1e6)
    assert_allclose(moved, clone(model).fit(X, T).predict(new), atol=1e-7)


@EACH
@pytest.mark.parametrize("n_classes", [2, 3])
def test_a_classifier_is_its_regressor_on_plus_and_minus_one(model, n_classes, problem):
    X, T, new = problem
    y = T[:, :n_classes].argmax(axis=1)
    outputs = clone(model).fit(X, 2 * np.eye(n_classes)[y] - 1).predict(new)
    kind = getattr(b, type(model).__name__.replace("Regressor", "Classifier"))
    classifier = kind(**model.get_params()).fit(X, y)
    scores = outputs[:, 1] if n_classes == 2 else outputs
    assert_allclose(classifier.decision_function(new), scores, atol=1e-8)
    assert_array_equal(classifier.predict(new), outputs.argmax(axis=1))


@EACH
def test_a_bad_parameter_is_named(model, problem):
    for name in model.get_params().keys() - {"random_state"}:
        for value in (0, "many", [], [1.0, -1.0], [np.inf]):
            with pytest.raises(ValueError, match=f"^{name} must be"):
                clone(model).set_params(**{name: value}).fit(*problem[:2])


@EACH
def test_inputs_too_large_to_square_are_refused(model, problem):
    with pytest.raises(ValueError, match="too large"):
        clone(model).fit(1e200 * problem[0], problem[1])


@pytest.mark.parametrize("module", [elm_tuned, rvfl_tuned, edrvfl_tuned, kelm_tuned])
def test_the_docstrings_examples_run(module):
    failed, attempted = doctest.testmod(module)
    assert attempted and not failed
