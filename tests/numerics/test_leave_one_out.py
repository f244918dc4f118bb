"""The path of leave-one-out errors against literal refits and scikit-learn."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import expit
from sklearn.kernel_ridge import KernelRidge

from literal_tuned import PENALTIES, rbf, ridge_errors
from pullback.numerics.compiled import ridge
from pullback.numerics.leave_one_out import leave_one_out_errors

QUIRKS = ["none", "repeated rows", "constant columns", "all constant", "far from 0"]


def sample(n_rows, n_columns, quirk="none"):
    rng = np.random.default_rng(0)
    X = rng.uniform(-1, 1, (n_rows, n_columns))
    T = np.sin(X[:, :1] * [1, 3]) + rng.normal(2, 0.1, (n_rows, 2))
    if quirk == "repeated rows":
        X[1::3] = X[0]
    elif quirk == "constant columns":
        X[:, 1::2] = 0.7
    elif quirk == "all constant":
        X[:] = 0.7
    elif quirk == "far from 0":
        X += 1e4
    return X, T


def errors_of(X, T, **options):
    return leave_one_out_errors(X.T.copy(), T.T, PENALTIES, **options)


def refit_residual(X, T, row, penalty):
    """Fit the other rows by the SVD, which never squares X, and test on this one."""
    others, targets = np.delete(X, row, axis=0), np.delete(T, row, axis=0)
    mean, level = others.mean(axis=0), targets.mean(axis=0)
    U, s, Vt = np.linalg.svd(others - mean, full_matrices=False)
    coef = Vt.T * (s / (s**2 + penalty)) @ U.T @ (targets - level)
    return T[row] - level - (X[row] - mean) @ coef


@pytest.mark.parametrize("quirk", QUIRKS)
@pytest.mark.parametrize(
    "shape", [(20, 1), (20, 6), (12, 10), (12, 11), (10, 900), (2, 3)], ids=str
)
def test_equals_literal_refits(shape, quirk):
    X, T = sample(*shape, quirk)
    expected = [
        sum(np.sum(refit_residual(X, T, row, penalty) ** 2) for row in range(len(X)))
        for penalty in PENALTIES
    ]
    assert_allclose(errors_of(X, T), expected, rtol=1e-7)


@pytest.mark.parametrize("n_rows", [60, 1100])
def test_equals_ridge_cv_on_nearly_dependent_nodes(n_rows):
    X, T = sample(n_rows, 3)
    hidden = expit(X @ np.random.default_rng(1).normal(0, 0.5, (3, 90)))
    assert np.linalg.cond(hidden) > 1e8
    assert_allclose(errors_of(hidden, T), ridge_errors(hidden, T), rtol=1e-7)


@pytest.mark.parametrize("quirk", QUIRKS[:4])
@pytest.mark.parametrize(("n_columns", "gamma"), [(2, 2**-7), (30, 0.1)])
def test_a_kernels_errors_equal_refits_of_kernel_ridge(n_columns, gamma, quirk):
    X, T = sample(9, n_columns, quirk)
    K, centred = rbf(X, X, gamma), T - T.mean(axis=0)
    expected = np.zeros(3)
    for row, others in enumerate(~np.eye(len(X), dtype=bool)):
        for i, penalty in enumerate(PENALTIES[::7]):
            model = KernelRidge(penalty, kernel="precomputed")
            model.fit(K[others][:, others], centred[others])
            expected[i] += np.sum((model.predict(K[[row]][:, others]) - centred[row]) ** 2)
    assert_allclose(errors_of(K, T, kernel=True)[::7], expected, rtol=1e-8)


def test_giving_up_returns_lower_bounds_above_the_limit_and_spares_a_winner():
    X, T = sample(1500, 40)
    exact = errors_of(X, T)
    assert_array_equal(errors_of(X, T, give_up_above=exact.min()), exact)
    for limit in (0.0, 0.97 * exact.min()):
        bounds = errors_of(X, T, give_up_above=limit)
        assert (bounds > limit).all()
        assert (bounds < exact).all()


def test_one_row_has_no_error():
    assert np.isinf(errors_of(*sample(1, 3))).all()


def test_a_penalty_that_leaves_the_matrix_indefinite_cannot_win():
    K = np.array([[1.0, 1.001], [1.001, 1.0]])  # its eigenvalues are 2.001 and -0.001
    errors = errors_of(K, np.array([[0.0], [1.0]]), kernel=True)
    assert_array_equal(np.isinf(errors), PENALTIES < 0.001)


@pytest.mark.parametrize("shape", [(1, 1), (4, 7), (11, 600)], ids=str)
def test_the_compiled_loops_equal_their_twins(shape):
    rng = np.random.default_rng(0)
    Z, (multipliers, pivots) = rng.normal(size=shape), rng.uniform(0.1, 1, (2, 3, shape[0]))
    forms = ridge.inverse_forms(Z, multipliers, pivots)
    assert_allclose(forms, ridge.inverse_forms.twin(Z, multipliers, pivots), rtol=1e-13)
    exponents = -(np.abs(Z) ** 8)
    for function in (ridge.scaled_exp, ridge.scaled_exp.twin):
        values = function(exponents, 3.0, np.empty(shape))
        assert_allclose(values, np.exp(3 * exponents), rtol=0, atol=1e-15)
