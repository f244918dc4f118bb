"""The SVM's defaults and its whole grid, which the experiments use, beside LIBSVM's."""

import pytest
from sklearn.svm import SVC, SVR

from pullback.baselines.svm import SVMClassifier, SVMRegressor


@pytest.mark.parametrize(("ours", "theirs"), [(SVMRegressor, SVR), (SVMClassifier, SVC)])
def test_the_svms_defaults_and_its_grid_are_libsvms(problem, ours, theirs):
    X, T, new = problem
    X, y = X[:40], T[:40, 0] if theirs is SVR else T[:40].argmax(axis=1)
    expected = theirs(gamma="auto").fit(X, y).predict(new)
    assert ours(grid="none").fit(X, y).predict(new) == pytest.approx(expected, abs=1e-6)
    grid = {(s["log2_C"], s["log2_gamma"]): found for s, found in ours().sweep(X, y, new)}
    assert set(grid) == {(c, g) for c in range(-15, 16, 2) for g in range(-15, 16, 2)}
    for c, g in ((-1, -3), (3, 1), (5, -7)):
        expected = theirs(C=2.0**c, gamma=2.0**g).fit(X, y).predict(new)
        assert grid[c, g] == pytest.approx(expected, abs=5e-3)
