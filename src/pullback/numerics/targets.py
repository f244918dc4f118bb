"""Class labels to network targets and back."""

import numpy as np

from .arrays import Array


def distinct_labels(y: Array) -> Array:
    """Return np.unique(y). Small whole numbers are counted, which is quicker than sorting."""
    if y.dtype.kind == "i" and y.min() >= 0 and (largest := y.max()) < 1024:
        if largest == 1 and y.min() == 0:
            return np.arange(2, dtype=y.dtype)
        return np.flatnonzero(np.bincount(y)).astype(y.dtype)
    return np.unique(y)


def code_targets(y: Array, classes: Array) -> Array:
    """Return T' of shape (n_classes, n_samples): +1 for a row's own class, -1 for the others."""
    targets = np.multiply(y == classes[:, None], 2.0)
    targets -= 1.0
    return targets


def decision_scores(outputs: Array) -> Array:
    """Put outputs in scikit-learn's form: two classes get one score, positive for the second."""
    return (outputs[:, 1] - outputs[:, 0]) / 2 if outputs.shape[1] == 2 else outputs


def winners(scores: Array) -> Array:
    """Return the index of the class with the largest output."""
    return (scores > 0).astype(np.intp) if scores.ndim == 1 else scores.argmax(axis=1)
