"""How far a fresh trial may stray from the reference's."""

import pytest

from pullback.analysis.drift import Pair
from pullback.config.method import Tolerance
from pullback.store.records import Record


@pytest.mark.parametrize(
    ("score", "C", "moved"), [(0.105, 1, False), (0.12, 1, True), (0.12, 2, False), (0.2, 2, True)]
)
def test_only_a_trial_that_picked_other_settings_gets_the_wider_tolerance(score, C, moved):
    old = Record(
        **{"dataset": "d", "method": "m", "trial": 0, "status": "ok", "metric": "rmse"},
        **{"score": 0.1, "fit_seconds": 1, "predict_seconds": 1, "chosen": {"C": 1}},
        **{"seed": 0, "profile": "standard", "key": ""},
    )
    new = old.model_copy(update={"score": score, "chosen": {"C": C}})
    assert Pair(old, new).moved(Tolerance(rmse=0.01, other_pick=0.05)) == moved
