"""What every method in configs/methods/ must do. A new one is covered without an edit here."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from pullback.config.base import TASKS
from pullback.config.catalog import Catalog
from pullback.run.build import build_estimator
from pullback.run.code import CodeReader
from pullback.run.workers.shipped import adopt


def predictions(class_path, params, X, y, new):
    estimator = build_estimator(class_path, params, seed=1)
    estimator.fit(X, y)
    return np.asarray(estimator.predict(new)).squeeze()


@pytest.mark.parametrize("name", list(Catalog().methods))
def test_same_seed_same_result_inputs_untouched_and_right_shape(name, problem):
    method, (X, T, new) = Catalog().methods[name], problem
    for task in filter(method.estimator_for, TASKS):
        y = T[:60, 0].copy() if task == "regression" else T[:60].argmax(axis=1)
        given = [X[:60].copy(), y.copy(), new.copy()]
        class_path, params = method.estimator_for(task), method.params_for("", task)
        adopt(CodeReader().code_of(class_path), in_worker=False)
        first, second = (predictions(class_path, params, *given) for _ in range(2))
        assert_array_equal(first, second)
        assert first.shape == (len(new),)
        assert np.isfinite(first).all() if task == "regression" else np.isin(first, y).all()
        for after, before in zip(given, (X[:60], y, new), strict=True):
            assert_array_equal(after, before)
