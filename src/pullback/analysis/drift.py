"""Fresh trials against reference ones. Scores are compared, and times never."""

from collections.abc import Iterable
from typing import NamedTuple

from ..config.method import Tolerance
from ..store.records import Record

_ROUNDING = 1e-15


class Pair(NamedTuple):
    old: Record
    new: Record

    def moved(self, tolerance: Tolerance) -> bool:
        if self.old.score is None or self.new.score is None or self.old.metric != self.new.metric:
            return True
        return abs(self.new.score - self.old.score) > self.allowed(tolerance) + _ROUNDING

    @property
    def picked_otherwise(self) -> bool:
        return self.new.ok and self.old.chosen != self.new.chosen

    def allowed(self, tolerance: Tolerance) -> float:
        usual: float = getattr(tolerance, self.old.metric)
        return max(usual, tolerance.other_pick) if self.picked_otherwise else usual


def pair_up(reference: Iterable[Record], fresh: Iterable[Record]) -> list[Pair]:
    """Pair each finished trial of the reference with its fresh one, if there is one."""
    new = {(record.cell, record.trial): record for record in fresh}
    repeated = [old for old in reference if old.ok and (old.cell, old.trial) in new]
    return [Pair(old, new[old.cell, old.trial]) for old in repeated]
