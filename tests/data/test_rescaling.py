"""The other ranges that an experiment may scale the rows to."""

import numpy as np
import pytest

from pullback.config.dataset import Rescaling, Split
from pullback.data.dataset import Dataset
from pullback.data.split import Draw, Range, TrialRows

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
