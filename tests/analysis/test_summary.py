"""The curves of a cell whose networks stop growing at different sizes."""

from pullback.analysis.summary import Summary
from pullback.store.table import published_table


def test_a_curve_that_ends_early_keeps_its_last_score_at_every_later_size():
    records = published_table().cells["wine", "elm"]
    curves = [(0.3, 0.2, 0.1), (0.5,), (0.6, 0.4)]
    grown = [r.model_copy(update={"test_curve": c}) for r, c in zip(records, curves, strict=False)]
    padded = Summary(grown).curves("test_curve")
    assert padded == {0: (0.3, 0.2, 0.1), 1: (0.5, 0.5, 0.5), 2: (0.6, 0.4, 0.4)}
