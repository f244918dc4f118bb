"""Whatever a method raises, its folder stays readable, and the error can cross processes."""

import pickle

import pytest
from sklearn.base import BaseEstimator, RegressorMixin

import pullback


class FailsOnFewRows(RegressorMixin, BaseEstimator):
    def fit(self, X, y):
        if len(X) == 100:
            raise ValueError("a\0b\udc80")
        return self

    def predict(self, X):
        return X[:, 0]


@pytest.mark.slow
def test_a_failure_with_odd_characters_is_stored_read_and_pickled(project):
    options = {"datasets": "machine-cpu,wine", "against": [], "trials": 1, "jobs": 1, "out": "F"}
    with pytest.raises(pullback.IncompleteError) as raised:
        pullback.compare(FailsOnFewRows(), **options)
    trials = pullback.load_results("F").trials
    assert trials.cause[0].startswith(r"ValueError: a\x00b\udc80")

    copy = pickle.loads(pickle.dumps(raised.value))
    assert (type(copy), str(copy)) == (pullback.IncompleteError, str(raised.value))
    assert copy.results.trials.equals(trials)
    assert repr(copy.results) == repr(raised.value.results)

    table = project.path / "F/trials.csv"  # as format 3 wrote it
    table.write_bytes(table.read_bytes().replace(rb"\x00", b"\0"))
    assert pullback.load_results("F").trials.equals(trials)
