"""Checks of parameters and input arrays.

scikit-learn's own checks take longer than a one-node fit. So plain arrays take a short path
here, and all else, including whatever is to be refused, goes to scikit-learn.
"""

from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from ..numerics.arrays import Array, Matrix


def check_count(name: str, value: Any) -> None:
    """Require a whole number of at least 1."""
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < 1:
        raise ValueError(f"{name} must be a whole number of at least 1, not {value!r}.")


def check_positive(name: str, value: Any) -> None:
    """Require a number above 0, which may be infinite."""
    if not isinstance(value, Real) or not float(value) > 0:
        raise ValueError(f"{name} must be a number above 0, not {value!r}.")


def check_size(name: str, value: Any, *, or_zero: bool = False) -> None:
    """Require a finite number above 0, or with `or_zero` of at least 0."""
    if not (isinstance(value, Real) and (0 < float(value) < np.inf or (or_zero and value == 0))):
        least = "of at least 0" if or_zero else "above 0"
        raise ValueError(f"{name} must be a finite number {least}, not {value!r}.")


def check_choice(name: str, value: Any, choices: Collection[str]) -> None:
    """Require one of the strings in `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")


def training_data(
    estimator: BaseEstimator,
    X: Any,
    y: Any,
    *,
    labels: bool,
    multi_output: bool = False,
    accept_sparse: bool = False,
    check_finite: bool = True,
) -> tuple[Matrix, Array]:
    """Return X as float64, and y as class labels or as float64. Sets `n_features_in_`."""
    plain_y = type(y) is np.ndarray and y.ndim == 1
    plain_y = plain_y and (y.dtype.kind == "i" if labels else y.dtype == float and _is_finite(y))
    if plain_y and _is_plain(X) and len(X) == len(y) and (not check_finite or _is_finite(X)):
        estimator.n_features_in_ = X.shape[1]
        vars(estimator).pop("feature_names_in_", None)
        return X, y
    X, y = validate_data(
        estimator,
        X,
        y,
        dtype=np.float64,
        accept_sparse=["csr", "csc"] if accept_sparse else False,
        multi_output=multi_output,
        y_numeric=not labels,
    )
    if labels:
        check_classification_targets(y)
        return X, y
    return X, np.asarray(y, dtype=np.float64)


def prediction_data(estimator: BaseEstimator, X: Any, *, accept_sparse: bool = False) -> Matrix:
    """Check that X matches what the estimator was fitted on, and return it as float64."""
    fitted = vars(estimator)
    plain = _is_plain(X) and "feature_names_in_" not in fitted
    if plain and X.shape[1] == fitted.get("n_features_in_") and _is_finite(X):
        return X
    check_is_fitted(estimator)
    formats = ["csr", "csc"] if accept_sparse else False
    return validate_data(estimator, X, reset=False, dtype=np.float64, accept_sparse=formats)


def _is_plain(X: Any) -> bool:
    return type(X) is np.ndarray and X.ndim == 2 and X.dtype == float and X.size > 0


def _is_finite(values: Array) -> bool:
    # One BLAS pass. If it overflows, scikit-learn takes a closer look.
    flat = values.ravel(order="K")
    return bool(np.isfinite(np.vdot(flat, flat)))
