"""The tuned ridge methods beside scikit-learn's searches, and their memory on the largest set."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from measure import Call, measure, traced_megabytes, training_rows
from scipy.special import expit
from sklearn.kernel_ridge import KernelRidge
from sklearn.linear_model import RidgeCV
from sklearn.model_selection import GridSearchCV

from pullback.baselines import (
    EDRVFLClassifier,
    KernelELMClassifier,
    KernelELMRegressor,
    RVFLClassifier,
    TunedELMClassifier,
    TunedELMRegressor,
)
from pullback.numerics.arrays import Array


def tuned() -> Iterator[dict[str, str]]:
    X, y = training_rows("wine")
    elm = TunedELMRegressor(random_state=0).fit(X, y)
    yield _compare("elm-tuned", partial(elm.fit, X, y), "RidgeCV", partial(_ridge_cv, elm, X, y))

    # Both see just the search's rows. Our time includes a final fit on them, and theirs does not.
    kelm = KernelELMRegressor(random_state=0)
    X, y = X[: kelm.search_rows], y[: kelm.search_rows]
    gammas = np.divide(kelm.relative_gammas, X.var(axis=0).sum())
    grid = GridSearchCV(
        KernelRidge(kernel="rbf"),
        {"gamma": gammas, "alpha": kelm.penalties},
        scoring="neg_mean_squared_error",
        refit=False,
    )
    theirs = partial(grid.fit, X, y - y.mean())
    yield _compare("kelm-tuned's search", partial(kelm.fit, X, y), "GridSearchCV, 5 folds", theirs)


def _ridge_cv(elm: TunedELMRegressor, X: Array, y: Array) -> None:
    """Search the fitted ELM's own nodes, gains and penalties, which must give its pick."""
    nodes = elm.nodes_ / elm.best_params_["gain"]
    sums = (X - elm.mean_) @ nodes[:, :-1].T + nodes[:, -1]
    fits = {gain: RidgeCV(elm.penalties).fit(expit(gain * sums), y) for gain in elm.gains}
    gain = max(fits, key=lambda gain: fits[gain].best_score_)
    if {"gain": gain, "penalty": fits[gain].alpha_} != elm.best_params_:
        raise AssertionError("RidgeCV picked other settings than the tuned ELM did.")


def _compare(name: str, call: Call, rival: str, rival_call: Call) -> dict[str, str]:
    ours, theirs = measure(call, rival_call)
    return {
        "on Wine": name,
        "against": rival,
        "ours, s": f"{ours.seconds:.3g}",
        "theirs, s": f"{theirs.seconds:.3g}",
        "theirs / ours": f"{theirs.seconds / ours.seconds:.1f}",
    }


def tuned_memory() -> Iterator[dict[str, str]]:
    X, y = training_rows("covtype")
    for kind in (TunedELMClassifier, RVFLClassifier, EDRVFLClassifier, KernelELMClassifier):
        megabytes = traced_megabytes(partial(kind(random_state=0).fit, X, y))
        yield {"on Covtype": kind.__name__, "MB beyond the data": f"{megabytes:.0f}"}
