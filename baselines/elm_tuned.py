"""An ELM that searches for the gain of its nodes and for its ridge penalty."""

from pullback.estimators.base import NetworkRegressor
from pullback.estimators.ridge_search import TunedClassifier
from pullback.estimators.tuned_layer import TunedLayer


class TunedELMRegressor(TunedLayer, NetworkRegressor):
    """Extreme learning machine that picks its gain and penalty by leave-one-out error.

    A node is s(g (w'(x - m) / sqrt(v) + b)), with w ~ N(0, I) and b ~ U[-1, 1]. Here m is the mean
    of the training rows, v the sum of their columns' variances, and g the gain. The output is a
    ridge regression on the nodes, with an unpenalised intercept.

    Parameters
    ----------
    n_nodes : int, default=500
    gains : sequence of float, default=(0.5, 1, 2, 4, 8, 16)
        The gains to try.
    penalties : sequence of float, default=(2**-16, 2**-14, ..., 2**12)
        The ridge penalties to try.
    search_rows : int, default=4000
        The search draws at most this many training rows. The final fit uses them all.
    random_state : int, Generator, RandomState or None, default=None
        Seeds the nodes and the search's rows.

    Attributes
    ----------
    best_params_ : dict
        The chosen "gain" and "penalty".
    refit_time_ : float
        The seconds that the fit took, without its search.
    mean_ : ndarray of shape (n_features,)
    nodes_ : ndarray of shape (n_nodes, n_features + 1)
        Each node's weights for x - m, then its bias, with the gain applied.
    coef_ : ndarray of shape (n_nodes, n_outputs)
    intercept_ : ndarray of shape (n_outputs,)

    Examples
    --------
    >>> from sklearn.datasets import make_friedman1
    >>> from pullback.baselines import TunedELMRegressor
    >>> X, y = make_friedman1(400, n_features=5, noise=0.5, random_state=0)
    >>> model = TunedELMRegressor(100, random_state=0).fit(X[:300], y[:300])
    >>> model.best_params_
    {'gain': 0.5, 'penalty': 1.52587890625e-05}
    >>> round(model.score(X[300:], y[300:]), 2)
    0.99
    """


class TunedELMClassifier(TunedLayer, TunedClassifier):
    """`TunedELMRegressor` on targets of +1 and -1 for each class; the largest output wins.

    It has the regressor's parameters and attributes, and `classes_`. Two classes share one output.

    Examples
    --------
    >>> from sklearn.datasets import load_iris
    >>> from pullback.baselines import TunedELMClassifier
    >>> X, y = load_iris(return_X_y=True)
    >>> model = TunedELMClassifier(100, random_state=0).fit(X[::2], y[::2])
    >>> round(model.score(X[1::2], y[1::2]), 2)
    0.97
    """
