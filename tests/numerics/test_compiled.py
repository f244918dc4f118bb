"""Each compiled loop against its NumPy twin, on ordinary and on extreme arguments."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import expit, logit

from pullback.numerics.compiled import rbf, screen, sigmoids, smo
from pullback.numerics.compiled.jit import loop_backend

pytestmark = pytest.mark.skipif(loop_backend() != "numba", reason="only the twins run here")

EPS = np.finfo(float).eps
_LARGE = [0, 5e-324, 1e-300, 1e-17, 37, 87, 88.5, 104, 708, 709.5, 710, 746, 1e19, 3e38, 1e308]
EXTREMES = np.array([*_LARGE, np.inf, *np.negative(_LARGE), -np.inf, np.nan])
# Vector loops finish their last few values one at a time.
LENGTHS = pytest.mark.parametrize("length", [1, 7, 64, 1003])


def both(loop, *arguments):
    """The arguments as the loop leaves them, and as its twin does."""
    outcomes = []
    for function in (loop, loop.twin):
        outcomes.append([a.copy() if isinstance(a, np.ndarray) else a for a in arguments])
        with np.errstate(all="ignore"):
            function(*outcomes[-1])
    return outcomes


def assert_twins(loop, *arguments, rtol=1e-13, atol=1e-13):
    for compiled, plain in zip(*both(loop, *arguments), strict=True):
        assert_allclose(compiled, plain, rtol=rtol, atol=atol)


def extremes(length, dtype=float):
    """A row for each extreme value, which stands at both of its ends."""
    rows = np.random.default_rng(0).normal(size=(len(EXTREMES), length))
    rows[:, 0] = rows[:, -1] = EXTREMES
    with np.errstate(over="ignore"):
        return rows.astype(dtype)


def test_the_sigmoid_errs_no_more_than_the_rounding_of_its_argument():
    z = np.r_[np.linspace(-700, 40, 100_001), np.linspace(-3, 3, 100_001)][None]
    error = sigmoids.apply_sigmoid(z.copy()) / expit(z) - 1
    assert (np.abs(error) <= (4 + np.abs(z)) * EPS).all()


def test_the_logit_is_exact_to_rounding():
    p = np.r_[np.linspace(0, 1, 100_001), np.geomspace(5e-324, 0.5, 5000), 1 - EPS / 2][None]
    z = np.empty_like(p)
    sigmoids.scaled_logit(p, np.zeros(1), np.ones(1), 0.0, z)
    assert_allclose(z, logit(p), rtol=3 * EPS, atol=EPS)


@LENGTHS
def test_sigmoid(length):
    assert_twins(sigmoids.apply_sigmoid, extremes(length), rtol=1e-12, atol=1e-307)
    limits = np.repeat([[-np.inf], [np.inf]], length, axis=1)
    assert_array_equal(sigmoids.apply_sigmoid(limits.copy()), limits > 0)


@LENGTHS
def test_scaled_sigmoid(length):
    bias, scale, offset = np.random.default_rng(1).normal(size=(3, len(EXTREMES)))
    assert_twins(sigmoids.scaled_sigmoid, extremes(length), bias, scale, offset)
    assert_twins(sigmoids.scaled_sigmoid, extremes(length), EXTREMES[::-1], scale, offset)


@LENGTHS
def test_scaled_logit(length):
    errors, ones = extremes(length), np.ones(len(EXTREMES))
    out = np.empty_like(errors)
    assert_twins(sigmoids.scaled_logit, errors, 0 * ones, ones, 0.0, out)
    assert_twins(sigmoids.scaled_logit, errors, -5 * ones, 12.5 * ones, 0.1, out)


@LENGTHS
@pytest.mark.parametrize(("scale", "offset"), [(1.0, 0.0), (-2.5, 0.3), (0.0, 0.0)])
def test_absorb(length, scale, offset):
    rng = np.random.default_rng(2)
    errors = rng.normal(size=(3, length))
    for z in (rng.normal(size=(5, length)), *extremes(length)[:, None]):
        weights = np.zeros((len(z), 3))
        assert_twins(sigmoids.absorb, z, scale, offset, errors, weights, rtol=1e-11, atol=1e-11)


@LENGTHS
@pytest.mark.parametrize("n_outputs", [1, 3])
def test_screen(length, n_outputs):
    z = extremes(length, np.float32)
    errors = np.random.default_rng(3).normal(size=(n_outputs, length)).astype(np.float32)
    sums = np.ones((len(z), n_outputs)), np.ones(len(z))
    assert_twins(screen.add_sums, z, errors, *sums, rtol=1e-6, atol=3e-7 * length**0.5 + 1e-6)


@LENGTHS
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_expm1(length, dtype):
    exponents, eps = -np.abs(extremes(length, dtype)), np.finfo(dtype).eps
    assert_twins(rbf.apply_expm1, exponents, rtol=4 * eps, atol=np.finfo(dtype).tiny)
    weights, sums = np.random.default_rng(4).normal(size=length), np.ones(len(exponents))
    assert_twins(rbf.add_expm1_sums, exponents, weights, sums, rtol=0, atol=4 * eps * length)


@LENGTHS
def test_bits(length):
    words = np.random.default_rng(5).integers(0, 2**64, (3, length), dtype=np.uint64)
    ends = np.array([[0, 2**64 - 1]] * 3, dtype=np.uint64)
    partners, table = np.hstack([words, ends]), np.resize(EXTREMES, 193)
    assert_twins(rbf.look_up_bits, ends, partners, table, np.empty((2, length + 2)), atol=0)
    weights = np.random.default_rng(6).random(length + 2)
    for values in (table, np.arange(193.0)):
        assert_twins(rbf.add_bit_sums, ends[:2], partners[:2], values, weights, np.ones(2))


@LENGTHS
def test_stored_values(length):
    values, rows = extremes(length + len(EXTREMES), np.float32), np.arange(len(EXTREMES))[::-1]
    square = np.empty((len(rows), len(rows)), dtype=np.float32)
    assert_twins(rbf.take_square, values, rows.astype(np.uintp), square)
    for row in rows:
        some, sums = np.array([row, 0]), np.ones(length)
        assert_twins(rbf.add_rows, values, some, np.array([0.5, -2]), len(EXTREMES), sums)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("kink", [0.0, 0.2])
def test_smo_reaches_the_same_optimum_and_ends_on_any_slopes(dtype, kink):
    rng = np.random.default_rng(6)
    x, t, bound = rng.normal(size=(67, 1, 3)), rng.normal(size=67), np.ones(67)
    K = np.expm1(-np.sum((x - x[:, 0]) ** 2, axis=2)).astype(dtype)
    up, down = (t - kink / 2).astype(np.float32), (t + kink / 2).astype(np.float32)
    rest = 0 * bound, -bound, bound, kink, 1.0, 1e-5
    compiled, plain = both(smo.smo, K, up, down, *rest, 10**5)
    assert np.abs(compiled[3]).max() == 1
    assert_allclose(compiled[3], plain[3], atol=1e-3)
    for up[5] in (np.nan, np.inf, -np.inf):
        for outcome in both(smo.smo, K, up, down, *rest, 100):
            assert not (np.abs(outcome[3]) > 1).any()
