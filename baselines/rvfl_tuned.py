"""RVFL (Pao, Park and Sobajic, 1994): the tuned ELM, with the inputs as further features."""

from pullback.estimators.base import NetworkRegressor
from pullback.estimators.ridge_search import TunedClassifier
from pullback.estimators.tuned_layer import TunedLayer


class RVFLRegressor(TunedLayer, NetworkRegressor):
    """Random vector functional link network: `TunedELMRegressor` with direct links.

    It has that estimator's parameters and attributes. The ridge regression sees the inputs beside
    the nodes, so `coef_` has a further row for each input. One penalty serves both, so scale the
    inputs to about [-1, 1].

    Examples
    --------
    >>> from sklearn.datasets import make_friedman1
    >>> from pullback.baselines import RVFLRegressor
    >>> X, y = make_friedman1(400, n_features=5, noise=0.5, random_state=0)
    >>> model = RVFLRegressor(100, random_state=0).fit(X[:300], y[:300])
    >>> model.coef_.shape
    (105, 1)
    >>> round(model.score(X[300:], y[300:]), 2)
    0.99
    """

    _direct_links = True


class RVFLClassifier(TunedLayer, TunedClassifier):
    """`RVFLRegressor` on targets of +1 and -1 for each class; the largest output wins.

    It has the regressor's parameters and attributes, and `classes_`. Two classes share one output.

    Examples
    --------
    >>> from sklearn.datasets import load_iris
    >>> from pullback.baselines import RVFLClassifier
    >>> X, y = load_iris(return_X_y=True)
    >>> model = RVFLClassifier(100, random_state=0).fit(X[::2], y[::2])
    >>> round(model.score(X[1::2], y[1::2]), 2)
    0.97
    """

    _direct_links = True
