"""Each method's `fit` beside a peer, on the same rows and one thread."""

import contextlib
import io
from collections.abc import Iterator
from functools import partial
from statistics import geometric_mean

import numpy as np
from measure import Call, measure, training_rows
from sklearn.linear_model import Ridge, RidgeClassifier

import literal
from pullback import PullbackClassifier, PullbackRegressor, baselines
from pullback.config.catalog import Catalog
from pullback.errors import DataUnavailableError
from pullback.numerics.arrays import Array

Row = dict[str, str]


def compare(what: str, ours: Call, peer_name: str, peer: Call) -> Row:
    mine, theirs = measure(ours, peer)
    return {
        "what": what,
        "beside": peer_name,
        "ours, ms": f"{mine.seconds * 1e3:.3f}",
        "peer, ms": f"{theirs.seconds * 1e3:.3f}",
        "peer / ours": f"{theirs.seconds / mine.seconds:.2f}",
        "ours, MB": f"{mine.megabytes:.1f}",
        "peer, MB": f"{theirs.megabytes:.1f}",
    }


def ridge() -> Iterator[Row]:
    catalog, ratios = Catalog(), []
    for name in catalog.datasets:
        try:
            X, y = training_rows(name)
        except DataUnavailableError:
            continue
        regression = catalog.datasets[name].task == "regression"
        ours = PullbackRegressor() if regression else PullbackClassifier()
        peer = Ridge() if regression else RidgeClassifier()
        fits = partial(ours.fit, X, y), partial(peer.fit, X, y)
        yield (row := compare(f"one node, {name}", fits[0], type(peer).__name__, fits[1]))
        if regression:
            ratios.append(float(row["peer / ours"]))
    yield {
        "what": f"geometric mean of {len(ratios)} regression sets",
        "peer / ours": f"{geometric_mean(ratios):.2f}",
    }


def floor() -> Iterator[Row]:
    for name in ("a9a", "covtype", "mnist"):
        X, y = training_rows(name)
        ours = partial(PullbackClassifier().fit, X, y)
        yield compare(f"one node, {name}", ours, "X.T @ X", partial(np.matmul, X.T, X))


def wide() -> Iterator[Row]:
    X, y = training_rows("leukemia")
    primal = partial(literal.pullback, X, _targets(y), X[:1])
    yield compare("one node, leukemia", partial(PullbackClassifier().fit, X, y), "d x d", primal)


def elm() -> Iterator[Row]:
    for name, n_nodes, estimator in (
        ("fried", 200, baselines.ELMRegressor),
        ("a9a", 500, baselines.ELMClassifier),
    ):
        X, y = training_rows(name)
        T, ours = _targets(y), partial(estimator(n_nodes, random_state=0).fit, X, y)
        what = f"ELM, {n_nodes} nodes, {name}"
        yield compare(what, ours, "hpelm", partial(_hpelm, X, T, n_nodes))
        yield compare(what, ours, "pinv", partial(literal.elm, X, T, X[:1], n_nodes, 0, C=np.inf))


def incremental() -> Iterator[Row]:
    for label, estimator, plain in (
        ("I-ELM", baselines.IELMRegressor, literal.ielm),
        ("B-ELM", baselines.BELMRegressor, literal.belm),
        ("EI-ELM", baselines.EIELMRegressor, literal.eielm),
        ("EM-ELM", baselines.EMELMRegressor, literal.emelm),
    ):
        for name in ("fried", "abalone"):
            X, y = training_rows(name)
            ours = partial(estimator(200, random_state=0).fit, X, y)
            peer = partial(plain, X, _targets(y), X[:1], 200, 0)
            yield compare(f"{label}, {name}", ours, "literal", peer)


def _targets(y: Array) -> Array:
    return y[:, None] if y.dtype == float else np.where(y[:, None] == np.unique(y), 1.0, -1.0)


def _hpelm(X: Array, T: Array, n_nodes: int) -> None:
    import hpelm

    with contextlib.redirect_stdout(io.StringIO()):
        model = hpelm.ELM(X.shape[1], T.shape[1], norm=1.0)
        model.add_neurons(n_nodes, "sigm")
        model.train(X, T)
