"""Each algorithm as the protocol words it: slow, and sharing no code with the package.

Each takes X, T (n_samples, n_outputs) and new rows, and returns its outputs for the new rows.
"""

import numpy as np
from scipy.special import expit, logit


def draw_node(rng, n_features):
    return rng.uniform(-1, 1, n_features), rng.uniform(0, 1)


def hidden_layer(rng, n_nodes, n_features):
    weights, biases = zip(*(draw_node(rng, n_features) for _ in range(n_nodes)), strict=True)
    return lambda X: expit(X @ np.transpose(weights) + np.array(biases))


def normaliser(E, low, high):
    least, most = E.min(axis=0), E.max(axis=0)
    return (
        lambda values: low + (high - low) * (values - least) / (most - least),
        lambda values: least + (most - least) * (values - low) / (high - low),
    )


def pullback(X, T, new, n_nodes=1, C=1.0, activation="sigmoid", bias="mean"):
    h, h_inverse, low, high = {
        "sigmoid": (expit, logit, 0.1, 0.9),
        "sine": (np.sin, np.arcsin, 0.0, 1.0),
    }[activation]
    E, outputs, d = T, 0, X.shape[1]
    for _ in range(n_nodes):
        u, u_inverse = normaliser(E, low, high)
        Z = h_inverse(u(E))
        if bias == "joint":
            X1 = np.c_[X, np.ones(len(X))]
            solution = np.linalg.solve(np.diag([1 / C] * d + [0]) + X1.T @ X1, X1.T @ Z)
            A, b = solution[:-1], solution[-1]
        else:
            A = np.linalg.solve(np.eye(d) / C + X.T @ X, X.T @ Z)
            rest = Z - X @ A
            b = rest.mean(axis=0) if bias == "mean" else np.sqrt((rest**2).mean(axis=0))
        E = E - u_inverse(h(X @ A + b))
        outputs = outputs + u_inverse(h(new @ A + b))
    return outputs


def elm(X, T, new, n_nodes, seed, C=1.0):
    layer = hidden_layer(np.random.default_rng(seed), n_nodes, X.shape[1])
    H = layer(X)
    if np.isinf(C):
        return layer(new) @ (np.linalg.pinv(H) @ T)
    return layer(new) @ np.linalg.solve(np.eye(n_nodes) / C + H.T @ H, H.T @ T)


def ielm(X, T, new, n_nodes, seed):
    rng, E, outputs = np.random.default_rng(seed), T, 0
    for _ in range(n_nodes):
        w, b = draw_node(rng, X.shape[1])
        h = expit(X @ w + b)
        beta = E.T @ h / (h @ h)
        E = E - np.outer(h, beta)
        outputs = outputs + np.outer(expit(new @ w + b), beta)
    return outputs


def eielm(X, T, new, n_nodes, seed, n_candidates=50):
    rng, E, outputs = np.random.default_rng(seed), T, 0
    for _ in range(n_nodes):
        best = (np.inf,)
        for _ in range(n_candidates):
            w, b = draw_node(rng, X.shape[1])
            h = expit(X @ w + b)
            beta = E.T @ h / (h @ h)
            left = E - np.outer(h, beta)
            if (norm := np.linalg.norm(left)) < best[0]:
                best = norm, left, w, b, beta
        _, E, w, b, beta = best
        outputs = outputs + np.outer(expit(new @ w + b), beta)
    return outputs


def belm(X, T, new, n_nodes, seed):
    rng, e, outputs = np.random.default_rng(seed), T[:, 0], 0
    inverse = np.linalg.pinv(X)
    for _ in range(n_nodes // 2):
        w, b = draw_node(rng, X.shape[1])
        h = expit(X @ w + b)
        beta = e @ h / (h @ h)
        e = e - beta * h
        outputs = outputs + beta * expit(new @ w + b)

        q = e / beta
        u, u_inverse = normaliser(q, 0.1, 0.9)
        z = logit(u(q))
        b = np.mean(z - X @ (inverse @ z))
        a = inverse @ (z - b)
        b = np.mean(z - X @ a)
        g = u_inverse(expit(X @ a + b))
        beta = e @ g / (g @ g)
        e = e - beta * g
        outputs = outputs + beta * u_inverse(expit(new @ a + b))
    return outputs[:, None]


def emelm(X, T, new, n_nodes, seed):
    """Gram-Schmidt, twice over, on one node at a time; keeps the least leave-one-out error."""
    rng = np.random.default_rng(seed)
    Q, H, H_new = np.empty((len(X), 0)), np.empty((len(X), 0)), np.empty((len(new), 0))
    errors = []
    for _ in range(n_nodes):
        w, b = draw_node(rng, X.shape[1])
        h = expit(X @ w + b)
        q = h - Q @ (Q.T @ h)
        q = q - Q @ (Q.T @ q)
        if np.linalg.norm(q) <= 1e-12 * np.linalg.norm(h):
            continue
        Q, H = np.c_[Q, q / np.linalg.norm(q)], np.c_[H, h]
        H_new = np.c_[H_new, expit(new @ w + b)]
        leverage = (Q**2).sum(axis=1)
        if leverage.max() >= 1 - 1e-8:
            break
        errors.append(np.mean(((T - Q @ (Q.T @ T)) / (1 - leverage)[:, None]) ** 2))
    size = np.argmin(errors) + 1
    return H_new[:, :size] @ np.linalg.solve(Q[:, :size].T @ H[:, :size], Q[:, :size].T @ T)
