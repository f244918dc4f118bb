"""The last stage of a comparison: from trials to wins, ranks and the write-up."""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

from ...analysis.comparison import TaskComparison
from ...analysis.evidence import Evidence, Origin
from ...analysis.sensitivity import Sensitivity, Variation, sensitivities
from ...config.base import METRICS, Metric, Task
from ...config.catalog import Catalog
from ...report.comparison.document import comparison_write_up
from ...report.csv_rows import pair_rows, sensitivity_rows, win_rows
from ...store.records import CellId, Record, TrialSet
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
    """What `compare` returns: the trials, and the wins and tests that were counted from them.

    Attributes
    ----------
    scores, trials, notes
        As for any `Results`. `trials` has only the trials that were run here.
    wins, pairs, sensitivity : pandas.DataFrame
        The rows of wins.csv, pairs.csv and sensitivity.csv.

    Examples
    --------
    >>> import pullback
    >>> results = pullback.compare("ridge", datasets="wine", against="constant", trials=5)
    >>> results.pairs[["dataset", "rival", "trials", "ahead", "outcome"]]
      dataset     rival  trials  ahead outcome
    0    wine  constant       5      5     win
    """

    def __init__(
        self, comparisons: list[TaskComparison], studies: list[Sensitivity], own: TrialSet
    ) -> None:
        write_up = partial(comparison_write_up, comparisons, studies)
        super().__init__(comparisons[0].evidence, write_up, own=own)
        self._comparisons, self._studies = comparisons, studies

    @cached_property
    def wins(self) -> "DataFrame":
        """A row for each method, rival and task, with the wins, ties, losses and Holm's p."""
        return frame(win_rows(self._comparisons)).astype({"p": float, "speed_up": float})

    @cached_property
    def pairs(self) -> "DataFrame":
        """A row for each data set, method and rival, with the lead and its 95% interval."""
        return frame(pair_rows(self._comparisons)).astype({"low": float, "high": float})

    @cached_property
    def sensitivity(self) -> "DataFrame":
        """A row for each data set and setting that `vary` asked for."""
        return frame(sensitivity_rows(self._studies)).astype({"mean": float, "sd": float})


def count(lineup: Lineup, scores: Scores, catalog: Catalog) -> Comparison:
    """Test each new method against its rivals."""
    here = scores.here
    _make_labels_distinct(lineup, catalog)
    every = here.cells | scores.published | scores.imported
    sources: dict[CellId, Origin] = dict.fromkeys(scores.published, "published")
    sources |= dict.fromkeys(scores.imported, "imported")
    trials = TrialSet({c: every[c] for c in lineup.cells if c in every}, here.seed, here.profile)
    evidence = Evidence(
        catalog, trials, sources, scores.absent, retimed=scores.retimed, remarks=scores.remarks
    ).scored_by(lineup.metrics)
    filed = {variation.filed_under for variation in lineup.variations}
    varied = {cell: records for cell, records in here.cells.items() if cell[1] in filed}
    varied_evidence = Evidence(catalog, replace(here, cells=varied)).scored_by(lineup.metrics)
    datasets = list(dict.fromkeys(dataset for dataset, _ in lineup.cells))
    studies = sensitivities(varied_evidence, datasets, lineup.variations)
    return Comparison(_by_task(evidence, lineup), studies, here)


def _make_labels_distinct(lineup: Lineup, catalog: Catalog) -> None:
    """Relabel any method that a reader would take for an earlier one."""
    taken = set()
    for method in (*lineup.methods, *lineup.rivals):
        config = catalog.methods[method]
        label = config.label
        if method == catalog.suite.proposed and method in lineup.rivals and label == "Proposed":
            label = method.title()  # in the new method's paper, "Proposed" would mean that method
        if label in taken:
            label += " (built-in)" if method in catalog.methods.built_in else f" ({method})"
        if label != config.label:
            catalog.methods.add(method, config.model_copy(update={"label": label}))
        taken.add(label)


def _by_task(evidence: Evidence, lineup: Lineup) -> list[TaskComparison]:
    comparisons = []
    for task in METRICS:
        cells = [cell for cell in lineup.cells if evidence.task(cell[0]) == task]
        if cells:
            datasets = list(dict.fromkeys(dataset for dataset, _ in cells))
            able = {method for _, method in cells}
            new = [method for method in lineup.methods if method in able]
            rivals = [rival for rival in lineup.rivals if rival in able]
            comparisons.append(
                TaskComparison(evidence, task, datasets, new, rivals, lineup.rivals_named)
            )
    return comparisons
