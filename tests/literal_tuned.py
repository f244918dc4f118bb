"""Slow, plain versions of the tuned ridge methods, which the fast ones must equal to rounding."""

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import expit
from sklearn.kernel_ridge import KernelRidge
from sklearn.linear_model import Ridge, RidgeCV

PENALTIES = 2.0 ** np.arange(-16, 13, 2)
GAINS = 2.0 ** np.arange(-1, 5)
RELATIVE_GAMMAS = 2.0 ** np.arange(-7, 4, 2)


def ridge_errors(F, T):
    """scikit-learn's sum of squared leave-one-out residuals, for each penalty."""
    squares = RidgeCV(PENALTIES, store_cv_results=True, gcv_mode="svd").fit(F, T).cv_results_
    return squares.reshape(-1, len(PENALTIES)).sum(axis=0)


def _draw_layer(rng, inputs, n_nodes):
    w, b = rng.standard_normal((n_nodes, inputs.shape[1])), rng.uniform(-1, 1, n_nodes)
    m, v = inputs.mean(axis=0), inputs.var(axis=0).sum()
    return lambda x, gain: expit(gain * ((x - m) @ w.T / np.sqrt(v) + b))


def tuned_network(X, T, X_test, *, seed, n_nodes, search_rows, links, n_layers=1):
    """The outputs for X_test, and the gain followed by each layer's penalty."""
    rng = np.random.default_rng(seed)
    sample = rng.permutation(len(X))[:search_rows]
    rows = np.vstack([X, X_test])
    direct = rows if links else rows[:, :0]
    inputs, gains, penalties, outputs = rows, GAINS, [], []
    for _ in range(n_layers):
        layer = _draw_layer(rng, inputs[: len(X)], n_nodes)
        candidates = [np.hstack([layer(inputs, gain), direct]) for gain in gains]
        errors = np.array([ridge_errors(F[sample], T[sample]) for F in candidates])
        g, p = np.unravel_index(errors.argmin(), errors.shape)
        inputs, gains = candidates[g], [gains[g]]
        penalties.append(PENALTIES[p])
        ridge = Ridge(PENALTIES[p], solver="svd").fit(inputs[: len(X)], T)
        outputs.append(ridge.predict(inputs[len(X) :]))
    return np.mean(outputs, axis=0), [*gains, *penalties]


def rbf(A, B, gamma):
    return np.exp(-gamma * cdist(A, B, "sqeuclidean"))


def nystrom(X, T, X_test, centres, gamma, penalty):
    """Ridge regression on the kernel features K C^-1/2, with C the kernel among the centres."""
    values, vectors = np.linalg.eigh(rbf(centres, centres, gamma))
    root = vectors[:, values > 1e-13] / np.sqrt(values[values > 1e-13])
    ridge = Ridge(penalty, fit_intercept=False, solver="svd").fit(rbf(X, centres, gamma) @ root, T)
    return ridge.predict(rbf(X_test, centres, gamma) @ root)


def kernel_elm(X, T, X_test, *, seed, search_rows, exact_rows, n_centres):
    """The outputs for X_test, and gamma times v followed by the penalty."""
    rng = np.random.default_rng(seed)
    sample, v = rng.permutation(len(X))[:search_rows], X.var(axis=0).sum()

    def error(pick):
        K = rbf(X[sample], X[sample], pick[0] / v)
        inverse = np.linalg.inv(K + pick[1] * np.eye(len(K)))
        weights = inverse @ (T[sample] - T[sample].mean(axis=0))
        return np.sum((weights.T / inverse.diagonal()) ** 2)

    pick = min(([g, p] for g in RELATIVE_GAMMAS for p in PENALTIES), key=error)
    gamma, penalty, level = pick[0] / v, pick[1], T.mean(axis=0)
    if len(X) > exact_rows:
        centres = X[rng.permutation(len(X))[:n_centres]]
        return level + nystrom(X, T - level, X_test, centres, gamma, penalty), pick
    model = KernelRidge(penalty, kernel="rbf", gamma=gamma).fit(X, T - level)
    return level + model.predict(X_test), pick
