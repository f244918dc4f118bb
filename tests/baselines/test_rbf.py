"""The blocked solver, with LIBSVM as its oracle."""

import pickle
import signal
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse import issparse
from scipy.spatial.distance import cdist
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning
from sklearn.svm import SVC, SVR

from pullback.baselines import RbfSVC, RbfSVR, SVMClassifier, SVMRegressor
from pullback.numerics.compiled.jit import loop_backend
from pullback.numerics.svm import factors, problems, search, solver
from pullback.numerics.svm.bits import BitMatrix
from pullback.numerics.svm.expansion import Expansion
from pullback.numerics.svm.factors import FactoredMatrix
from pullback.numerics.svm.libsvm import solve
from pullback.numerics.svm.matrix import RbfMatrix, StoredMatrix
from pullback.numerics.svm.problems import kernel_matrix
from pullback.numerics.svm.validation import BlockedValidator, FlagValidator, Validator

CORNERS = [(2.0**c, 2.0**g) for c in (-15, 15) for g in (-15, 15)]


def kernel(X, others, gamma):
    return np.exp(-gamma * cdist(X, others, "sqeuclidean"))


def duals(fit, X, y, C, gamma, epsilon=0.1):
    """For each problem, its objective and LIBSVM's gap, worked out afresh from the definitions."""
    pairs = [None] if fit.classes is None else combinations(fit.classes, 2)
    columns = fit.coef.T.toarray() if issparse(fit.coef) else fit.coef.T
    for pair, coef in zip(pairs, columns, strict=True):
        beta = np.zeros(len(X))
        beta[fit.support] = coef
        if pair is None:
            t, low, high = y, -C, C
        else:
            t, epsilon = 1.0 * (y == pair[0]) - (y == pair[1]), 0.0
            low, high = np.minimum(t * C, 0), np.maximum(t * C, 0)
        assert ((low <= beta) & (beta <= high)).all()
        assert abs(beta.sum()) <= 1e-9 * C
        sums = kernel(X, X[fit.support], gamma) @ coef
        up = (t - sums - np.where(beta < 0, -epsilon, epsilon))[beta < high]
        down = (t - sums + np.where(beta > 0, -epsilon, epsilon))[beta > low]
        yield t @ beta - epsilon * np.abs(beta).sum() - beta @ sums / 2, up.max() - down.min()


def assert_solves_as_libsvm(X, y, C, gamma, atol=0.01):
    ours, oracle = (RbfSVR, SVR) if y.dtype == float else (RbfSVC, SVC)
    # LIBSVM rounds kernel values to float32, which at a large C and a small gamma takes it far
    # from its own optimum. K - 1 poses the same problem, and keeps the digits.
    model, theirs = ours(C, gamma).fit(X, y), solve(oracle, kernel(X, X, gamma) - 1, y, C=C)
    assert model.converged_
    both = (duals(fit, X, y, C, gamma) for fit in (model.expansion_, theirs))
    for (objective, gap), (their_objective, _) in zip(*both, strict=True):
        assert gap < 1e-3 + 1e-9
        assert objective == pytest.approx(their_objective, rel=1e-3, abs=1e-3 * min(C, 1))
    values = kernel(X, X[theirs.support], gamma) @ theirs.coef
    if oracle is SVR:
        assert_allclose(model.predict(X), theirs.decide(values), atol=atol)
    else:
        clear = (np.abs(values + theirs.intercept) > atol).all(axis=1)
        assert_array_equal(model.predict(X)[clear], theirs.decide(values)[clear])


def noisy(n_rows, n_features, task, flags=False, seed=0):
    rng = np.random.default_rng(seed)
    X = rng.uniform(-1, 1, (n_rows, n_features))
    X = np.sign(X) if flags else X
    y = np.sin(X @ rng.normal(size=n_features) / n_features**0.5) + rng.normal(0, 0.2, n_rows)
    return X, y if task == "regression" else np.digitize(y, [-0.3, 0.3])


TASKS = pytest.mark.parametrize("task", ["regression", "classification"])


@pytest.fixture
def small_sets(monkeypatch):
    """So that a few hundred rows need many working sets, and are shrunk."""
    monkeypatch.setattr(solver, "FEWEST_POINTS", 32)
    monkeypatch.setattr(solver, "MOST_POINTS", 64)


@TASKS
@pytest.mark.parametrize("flags", [False, True], ids=["numbers", "flags"])
@pytest.mark.parametrize(("C", "gamma"), [*CORNERS, (4.0, 0.125)])
def test_the_grids_corners_and_middle(small_sets, task, flags, C, gamma):
    assert_solves_as_libsvm(*noisy(300, 12, task, flags), C, gamma)


@TASKS
@pytest.mark.parametrize("flags", [False, True], ids=["numbers", "flags"])
def test_more_rows_than_a_working_set_on_either_path(either_path, task, flags):
    assert_solves_as_libsvm(*noisy(1200, 70 if flags else 4, task, flags), 1.0, 0.03)


@TASKS
@pytest.mark.parametrize("gamma", [4, 2, 0.25, 2**-15])
def test_numbers_beside_one_hot_categories(monkeypatch, small_sets, task, gamma):
    monkeypatch.setattr(factors, "FEWEST_ROWS", 0)
    monkeypatch.setattr(factors, "FEWEST_FLAGS", 1)
    X, y = noisy(300, 3, task)
    category = np.r_[4, np.arange(299) % 4]  # the last has one row
    X = np.c_[X, np.where(category[:, None] == np.arange(5), 1.0, -1.0)]
    assert type(kernel_matrix(X, gamma)) is FactoredMatrix
    assert_solves_as_libsvm(X, y, 4.0, gamma)
    fit = RbfSVR(4.0, gamma).fit(X[1:], y[1:]).expansion_
    vectors = X[1:][fit.support]
    for new in (X, X * 0.9):  # with a new category, and with no flags
        expected = kernel(new, vectors, gamma) @ fit.coef
        assert_allclose(next(fit.sums_by_block(new, vectors, gamma)), expected, atol=1e-10)


def test_a_large_c_which_float32_alone_gets_wrong(small_sets):
    # LIBSVM keeps float32 kernel values, so here it is the less exact of the two.
    X, y = noisy(120, 2, "regression")
    model = RbfSVR(2.0**15, 2.0**-3).fit(X, y)
    ((_, gap),) = duals(model.expansion_, X, y, 2.0**15, 2.0**-3)
    assert gap < 1e-3 + 1e-7


@TASKS
@given(
    seed=st.integers(0, 1000),
    shape=st.sampled_from([(3, 2), (20, 50), (90, 3)]),
    c=st.integers(-4, 7),
    g=st.integers(-7, 3),
    quirks=st.sets(st.sampled_from(["flags", "repeats", "conflicts", "constant", "loner", "far"])),
)
def test_awkward_problems(task, seed, shape, c, g, quirks):
    X, y = noisy(*shape, task, "flags" in quirks, seed)
    half = len(X) // 2
    if "repeats" in quirks:
        X[-half:], y[-half:] = X[:half], y[:half]
    if "conflicts" in quirks:
        X[-half:] = X[0]
    if "constant" in quirks:
        X[:, 0] = 3.0
    if "loner" in quirks:
        y[0] = 5
    if "far" in quirks:
        X += 100
    assert_solves_as_libsvm(X, y, 2.0**c, 2.0**g)


def test_inputs_too_spread_out_for_a_product_are_still_solved():
    X, y = noisy(80, 3, "regression")
    X[:40] += 1e9
    model = RbfSVR(4.0, 0.5).fit(X, y)
    assert next(duals(model.expansion_, X, y, 4.0, 0.5))[1] < 1e-3 + 1e-9


def test_a_row_far_from_every_other_gets_the_intercept():
    model = RbfSVR().fit(*noisy(50, 3, "regression"))
    far = np.array([[1e30, 0, 0], [1e308, -1e308, 1e308]])
    assert_allclose(model.predict(far), model.expansion_.intercept[0], atol=1e-12)


@pytest.mark.parametrize("n_classes", [2, 3, 12])
@pytest.mark.parametrize("gamma", ["scale", "auto"])
def test_decision_values_and_named_gammas_are_scikit_learns(n_classes, gamma):
    X, y = clusters(n_classes, 150)
    labels = (-y).astype(str)
    ours, theirs = (each(gamma=gamma, tol=1e-6).fit(X, labels) for each in (RbfSVC, SVC))
    assert_allclose(ours.decision_function(X), theirs.decision_function(X), atol=1e-4)
    assert_array_equal(ours.predict(X), theirs.predict(X))


def clusters(n_classes, n_rows, n_features=4, spread=0.5):
    """Rows around a centre for each class, in no order, with classes of unequal size."""
    rng = np.random.default_rng(0)
    y = rng.permutation(np.r_[:n_classes, rng.integers(n_classes, size=n_rows - n_classes)])
    centres = rng.normal(size=(n_classes, n_features))
    return centres[y] + spread * rng.normal(size=(n_rows, n_features)), 3 * y + 1


@pytest.mark.parametrize(("C", "gamma"), [*CORNERS, (4.0, 0.125)])
@pytest.mark.parametrize("quirk", ["none", "flags", "repeats", "far"])
def test_many_classes(C, gamma, quirk):
    X, y = clusters(12, 100)
    X = {"flags": np.sign(X), "repeats": X[np.arange(100) % 30], "far": X + 100}.get(quirk, X)
    assert_solves_as_libsvm(X, y, C, gamma)


def test_many_classes_on_either_path(either_path):
    assert_solves_as_libsvm(*clusters(11, 80), 4.0, 0.5)


@pytest.mark.skipif(loop_backend() != "numba", reason="only the twins run here")
def test_only_pairs_too_large_for_plain_smo_reach_the_blocked_solver(monkeypatch):
    X, y = clusters(12, 900, spread=2.0)
    y[:400], y[400:800] = 1, 4
    started_from = []

    def spy(state, *arguments):
        started_from.append((len(state.beta), state.beta.any()))
        return solver.solve_dual(state, *arguments)

    monkeypatch.setattr(problems, "solve_dual", spy)
    assert_solves_as_libsvm(X, y, 1.0, 0.5)
    assert started_from == [(np.isin(y, [1, 4]).sum(), True)]


def test_many_classes_stop_at_max_iter_and_say_so():
    with pytest.warns(ConvergenceWarning, match="max_iter=3"):
        model = RbfSVC(max_iter=3).fit(*clusters(12, 200))
    assert (model.converged_, model.n_iter_.max()) == (False, 3)


@pytest.mark.parametrize("ours", [RbfSVC(gamma="auto"), SVMClassifier(grid="none")], ids=repr)
def test_a_model_of_many_classes_is_about_as_large_as_libsvms(ours):
    X, y = clusters(60, 400)
    X.flags.writeable = False
    theirs = SVC(gamma="auto").fit(X, y)
    assert len(pickle.dumps(clone(ours).fit(X, y))) < 1.5 * len(pickle.dumps(theirs))
    new = np.vstack([X, -X])  # more than one block of rows
    assert (clone(ours).fit(X, y).predict(new) == theirs.predict(new)).mean() > 0.99


@pytest.mark.parametrize("validator", [Validator, BlockedValidator, FlagValidator])
def test_the_search_validates_many_classes_as_libsvm_does(validator):
    X, y = clusters(14, 150)
    folds = search.validation_sets(y, stratified=True)
    fits = (SVC(C=4, gamma=0.5).fit(X[~held], y[~held]) for held in folds)
    misses = sum(
        (fit.predict(X[held]) != y[held]).sum() for fit, held in zip(fits, folds, strict=True)
    )
    assert validator(SVC, X, y, folds, 10**6).errors([(2, -1)]) == {(2, -1): misses / len(y)}


def test_the_sweep_predicts_many_classes_as_libsvm_does():
    X, y = clusters(11, 44)
    swept = {(at["log2_C"], at["log2_gamma"]): each for at, each in SVMClassifier().sweep(X, y, -X)}
    assert_array_equal(swept[3, -1], SVC(C=8, gamma=0.5).fit(X, y).predict(-X))


@pytest.mark.parametrize("n_classes", [0, 2, 4, 13], ids="{} classes".format)
def test_the_solution_has_scikit_learns_names_shapes_and_signs(n_classes):
    X, y = clusters(n_classes, 90) if n_classes else noisy(90, 4, "regression")
    blocked, searching, oracle = (
        (RbfSVC, SVMClassifier, SVC) if n_classes else (RbfSVR, SVMRegressor, SVR)
    )
    assert not hasattr(blocked(), "dual_coef_")
    for ours, tol in [(blocked(gamma="auto", tol=1e-7), 1e-7), (searching(grid="none"), 1e-3)]:
        ours, theirs = ours.fit(X, y), oracle(gamma="auto", tol=tol).fit(X, y)
        for name in ("support_vectors_", "n_support_", "dual_coef_", "intercept_"):
            assert_allclose(getattr(ours, name), getattr(theirs, name), atol=1e-3, strict=True)


def test_votes_that_float32_would_turn_are_counted_in_float64():
    rng = np.random.default_rng(0)
    vectors, new = rng.normal(size=(50, 3)), rng.normal(size=(400, 3))
    new[1::2] = new[1] + 1e-9 * new[1::2]  # half of the rows lie on the boundary
    coef = rng.normal(size=(50, 1))
    sums = kernel(new, vectors, 0.3) @ coef
    fit = Expansion(np.arange(50), coef, -sums[1::2].mean(axis=0), np.arange(2))
    assert_array_equal(fit.predict(new, vectors, 0.3), fit.decide(sums))


@pytest.mark.parametrize("kind", ["product", "bits", "stored"])
def test_each_matrix_holds_the_kernel_less_one(either_path, kind):
    X = 3 + noisy(40, 130, "regression", flags=True)[0]
    X[:, 5] = 7
    values = kernel(X, X, 0.01) - 1
    matrix = {
        "product": RbfMatrix(X, 0.01),
        "bits": BitMatrix.of(0.01, X),
        "stored": StoredMatrix(values.astype(np.float32)),
    }[kind]
    rows, columns, weights = np.array([9, 3, 30]), np.array([39, 0, 3]), np.array([1.0, -2, 0.5])
    rtol = 1e-6 if kind == "stored" else 1e-12
    assert_allclose(matrix.square(rows), values[np.ix_(rows, rows)], rtol=rtol)
    assert_allclose(matrix.times(rows, columns, weights), values[rows][:, columns] @ weights, rtol)


def test_only_evenly_spaced_flags_are_counted_as_bits():
    X, y = noisy(60, 4, "regression", flags=True)
    assert BitMatrix.of(1, X, -X)
    assert not BitMatrix.of(1, X * [1, 1, 1, 2])
    assert not BitMatrix.of(1, X, X / 2)
    assert not BitMatrix.of(1, 0 * X)
    ours, theirs = (each(tol=1e-6).fit(X, y).predict(X / 2) for each in (RbfSVR, SVR))
    assert_allclose(ours, theirs, atol=1e-4)


def test_a_fit_that_stops_short_says_why(small_sets):
    X, y = noisy(100, 3, "regression")
    with pytest.warns(ConvergenceWarning, match="max_iter=10"):
        model = RbfSVR(max_iter=10).fit(X, y)
    assert (model.converged_, model.n_iter_) == (False, 10)
    with pytest.warns(ConvergenceWarning, match="rounding"):
        assert not RbfSVR(tol=1e-300).fit(X, y).converged_


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer")
def test_ctrl_c_stops_a_long_fit():
    X, y = noisy(500, 2, "regression")
    RbfSVR().fit(X, y)  # compiles
    before = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.05)
    try:
        with pytest.raises(KeyboardInterrupt):
            RbfSVR(1e12, 1.0).fit(X, y)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


@pytest.mark.parametrize("name", ["C", "gamma", "epsilon", "tol", "max_iter"])
@pytest.mark.parametrize("value", [-1, np.nan, np.inf, "big", None])
def test_a_bad_parameter_is_named(name, value):
    with pytest.raises(ValueError, match=f"^{name} must"):
        RbfSVR(**{name: value}).fit(*noisy(10, 2, "regression"))
