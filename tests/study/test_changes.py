"""What an experiment's changes do to a trial, and which cells the readings cover."""

import numpy as np
import pytest
from sklearn.linear_model import Ridge

import pullback
from pullback.config.catalog import Catalog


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
