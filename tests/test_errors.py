"""Errors cross between processes, as when a user's own pool calls Pullback."""

import pickle

import pytest

from pullback.errors import DataUnavailableError, MethodError, PullbackError, UsageError


@pytest.mark.parametrize(
    "error",
    [
        *(kind("It failed.") for kind in (PullbackError, UsageError, MethodError)),
        DataUnavailableError("It failed.", reason="offline", advice="Try later."),
    ],
    ids=lambda error: type(error).__name__,
)
def test_an_error_survives_pickling(error):
    copy = pickle.loads(pickle.dumps(error))
    assert (type(copy), str(copy), vars(copy)) == (type(error), "It failed.", vars(error))
