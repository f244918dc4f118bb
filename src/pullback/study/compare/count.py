"""The last stage of a comparison: from trials to wins, ranks and the write-up."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from ...analysis.comparison import TaskComparison
from ...analysis.evidence import Evidence, Origin
from ...analysis.sensitivity import Variation
from ...config.base import METRICS, Metric, Task
from ...config.catalog import Catalog
from ...report.comparison.document import comparison_write_up
from ...report.csv_rows import win_rows
from ...store.records import CellId, Record
from ...store.trial_set import TrialSet
from ..results import Results, frame

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Lineup:
    """Which methods meet on which data sets."""

    cells: list[CellId]  # by data set, and within one the new methods first
    methods: list[str]  # the new ones
    rivals: list[str]
    rivals_named: bool  # false where they are every built-in method
    metrics: dict[Task, Metric]  # where not the main one
    variations: list[Variation] = field(default_factory=list)


@dataclass(frozen=True)
class Scores:
    """The trials of a comparison, by where they came from."""

    here: TrialSet  # those of the variations too
    published: dict[CellId, list[Record]]
    imported: dict[CellId, list[Record]]
    absent: dict[CellId, str]  # why a cell has none
    retimed: dict[CellId, list[Record]] = field(default_factory=dict)
    remarks: dict[str, list[str]] = field(default_factory=dict)


class Comparison(Results):
    def __init__(self, comparisons: list[TaskComparison], own: TrialSet) -> None:
        super().__init__(comparisons[0].evidence, lambda: comparison_write_up(comparisons), own=own)
        self._comparisons = comparisons

    @cached_property
    def wins(self) -> "DataFrame":
        """A row for each method, rival and task: wins, ties, losses, and p after Holm's method."""
        return frame(win_rows(self._comparisons)).astype({"p": float})


def count(lineup: Lineup, scores: Scores, catalog: Catalog) -> Comparison:
    """Test each new method against its rivals."""
    proposed, here = catalog.suite.proposed, scores.here
    if proposed in lineup.rivals and catalog.methods[proposed].label == "Proposed":
        # That label would mean the new method to its paper's readers.
        config = catalog.methods[proposed].model_copy(update={"label": proposed.title()})
        catalog.methods.add(proposed, config)
    every = here.cells | scores.published | scores.imported
    sources: dict[CellId, Origin] = dict.fromkeys(scores.published, "published")
    sources |= dict.fromkeys(scores.imported, "imported")
    trials = TrialSet({c: every[c] for c in lineup.cells if c in every}, here.seed, here.profile)
    evidence = Evidence(
        catalog, trials, sources, scores.absent, retimed=scores.retimed, remarks=scores.remarks
    ).scored_by(lineup.metrics)
    return Comparison(_comparisons(evidence, lineup.cells, lineup.methods, lineup.rivals), here)


def _comparisons(
    evidence: Evidence, cells: Sequence[CellId], new_methods: Sequence[str], rivals: Sequence[str]
) -> list[TaskComparison]:
    comparisons = []
    for task in METRICS:
        if own := [cell for cell in cells if evidence.task(cell[0]) == task]:
            datasets, methods = (list(dict.fromkeys(names)) for names in zip(*own, strict=True))
            sides = ([m for m in side if m in methods] for side in (new_methods, rivals))
            comparisons.append(TaskComparison(evidence, task, datasets, *sides))
    return comparisons
