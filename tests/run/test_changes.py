"""What an experiment's changes do to a trial, and which cells the readings cover."""

import numpy as np
import pytest
from sklearn.linear_model import Ridge
from sklearn.svm import SVC, SVR

import pullback
from pullback.baselines.svm import SVMClassifier, SVMRegressor
from pullback.config.catalog import Catalog
from pullback.config.dataset import Rescaling, Split
from pullback.data.dataset import Dataset
from pullback.data.scale import Range
from pullback.data.split import Draw, TrialRows

RAW = np.array([[1.0, 7, 2], [3, 7, 2], [2, 7, 2], [9, 7, 6]])
RAW_TARGET = np.array([10.0, 30, 20, 50])


def rows(*, scaled, **rescaling):
    X, y = RAW.copy(), RAW_TARGET
    if scaled:
        X, y = Range.of(X).scale_inputs(X), Range.of(y).scale_target(y)
    dataset = Dataset(X, y, "regression", (), scaled, 40.0 if scaled else 1.0, 3)
    split = Split(train=3, test=1, order="unshuffled")
    return TrialRows(dataset, split, Draw(0, "set", 0), Rescaling(**rescaling))


def test_other_ranges():
    changed = rows(scaled=True, input_range=(0, 1), target_range=(-1, 1))
    assert changed.train().X.tolist() == [[0, 0, 0], [0.25, 0, 0], [0.125, 0, 0]]
    assert changed.test().X.tolist() == [[1, 0, 1]]  # a constant column stays 0
    assert (changed.train().y.tolist(), changed.test_targets()) == ([-1, 0, -0.5], [1])
    assert changed.target_span == 20


@pytest.mark.parametrize("scaled", [True, False])
def test_ranges_from_the_training_rows_owe_nothing_to_the_test_rows(scaled):
    changed = rows(scaled=scaled, scale="training-rows")
    assert changed.train().X.tolist() == [[-1, 0, 0], [1, 0, 0], [0, 0, 0]]
    assert (changed.test().X.tolist(), changed.test_targets()) == ([[7, 0, 0]], [2])
    assert changed.target_span == 20


def test_other_columns_on_the_same_rows(project):
    project.write(
        "configs/experiments/columns.yaml",
        """\
        title: Columns
        kind: variants
        trials: 1
        blocks:
          - {datasets: [wine], methods: [ridge], change: {name: a, target: 10, inputs: [0, 7]}}
        """,
    )
    (score,) = pullback.reproduce("columns", debug=True).trials.score
    X, X_test, _, _ = pullback.load_split("wine", trial=0)
    model = Ridge().fit(X[:, [0, 7]], (X[:, 10] + 1) / 2)
    misses = model.predict(X_test[:, [0, 7]]) - (X_test[:, 10] + 1) / 2
    assert score == pytest.approx(np.sqrt(np.mean(misses**2)))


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


def test_each_reading_covers_its_whole_scope():
    catalog, covered = Catalog(), {}
    printed = catalog.printed_cells()
    for block in catalog.experiments["causes"].blocks:
        covered.setdefault(block.change.name, set()).update(printed.intersection(block.cells))

    def cells(keep, among=printed):
        return {(dataset, method) for dataset, method in among if keep(dataset, method)}

    quick, svm = cells(lambda _, m: m not in ("svm", "bp")), cells(lambda _, m: m == "svm")
    published = {"gisette", "leukemia", "w3a", "a9a", "usps", "hill-valley", "protein"}
    sets = catalog.datasets
    assert covered == {
        "inputs-0-1": quick,
        "signed-target": cells(lambda d, _: sets[d].task == "regression", quick),
        "training-ranges": quick,
        "unshuffled": quick | {("mushrooms", "svm")},
        "publisher": cells(
            lambda d, m: d in published and (m != "svm" or sets[d].split.train <= 10_000)
        ),
        "unregularised": cells(lambda _, m: m == "elm"),
        "libsvm-defaults": svm - {("covtype", "svm")},
        "rms": cells(lambda _, m: m == "pullback"),
        "all-columns": cells(lambda d, _: d.startswith("parkinsons"), quick),
        **{f"target-{at}": cells(lambda d, _: d == "delta-elevators") for at in range(6)},
        "grid": svm,
    }
