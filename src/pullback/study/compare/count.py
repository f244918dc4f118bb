"""The last stage of a comparison: from trials to wins, ranks and the write-up."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ...analysis.ablations import Ablation, ablations
from ...analysis.comparison import TaskComparison
from ...analysis.evidence import Evidence, Origin
from ...analysis.noise import NoiseStudy, noise_studies
from ...analysis.sensitivity import Sensitivity, sensitivities
from ...config.base import METRICS, Metric, Task
from ...config.catalog import Catalog
from ...data.dataset import open_arrays
from ...report.comparison.document import comparison_write_up
from ...report.comparison.section import Section
from ...report.comparison.study_rows import ablation_rows, noise_rows, sensitivity_rows
from ...report.csv_rows import pair_rows, win_rows
from ...report.render.numbers import listed
from ...report.write import CsvRows, WriteUp
from ...store.records import CellId, Record, TrialSet
from ..events import Notice
from ..results import Results, frame
from ..session import Session
from .parts import Designs
from .recording import FILE_NAME, is_users_own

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
    studies: Designs
    title: str
    description: str
    experiment: str  # the text of compare.yaml, if a file can hold the comparison


@dataclass(frozen=True)
class Scores:
    """The trials of a comparison, by where they came from."""

    here: TrialSet  # those of the studies too
    published: dict[CellId, list[Record]]
    imported: dict[CellId, list[Record]]
    absent: dict[CellId, str]  # why a cell has none
    retimed: dict[CellId, list[Record]] = field(default_factory=dict)
    remarks: dict[str, list[str]] = field(default_factory=dict)


class Findings(NamedTuple):
    """The main comparison and its studies, each divided by task."""

    comparisons: list[TaskComparison]
    ablations: list[Ablation]
    sensitivity: list[Sensitivity]
    noise: list[NoiseStudy]


class Comparison(Results):
    """What `compare` returns: the trials, and the wins and tests that were counted from them.

    Attributes
    ----------
    scores, trials, notes
        As for any `Results`. `trials` has only the trials that were run here.
    wins, pairs, ablations, sensitivity, noise : pandas.DataFrame
        The rows of the CSV files of these names.

    Examples
    --------
    >>> import pullback
    >>> results = pullback.compare("ridge", datasets="wine", against="constant", trials=5)
    >>> results.pairs[["dataset", "rival", "trials", "ahead", "outcome"]]
      dataset     rival  trials  ahead outcome
    0    wine  constant       5      5     win
    """

    def __init__(
        self, findings: Findings, lineup: Lineup, n_classes: dict[str, int], own: TrialSet
    ) -> None:
        write_up = partial(_write_up, findings, lineup, n_classes)
        super().__init__(findings.comparisons[0].evidence, write_up, own=own)
        self._findings, self._experiment = findings, lineup.experiment

    @cached_property
    def wins(self) -> "DataFrame":
        """A row for each method, rival and task, with the wins, ties, losses and Holm's p."""
        return frame(win_rows(self._findings.comparisons)).astype({"p": float, "speed_up": float})

    @cached_property
    def pairs(self) -> "DataFrame":
        """A row for each data set, method and rival, with the lead and its 95% interval."""
        return frame(pair_rows(self._findings.comparisons)).astype({"low": float, "high": float})

    @cached_property
    def ablations(self) -> "DataFrame":
        """A row for each data set and variant, and for the whole method."""
        return _frame_of_means(ablation_rows(self._findings.ablations))

    @cached_property
    def sensitivity(self) -> "DataFrame":
        """A row for each data set and setting that `vary` asked for."""
        return _frame_of_means(sensitivity_rows(self._findings.sensitivity))

    @cached_property
    def noise(self) -> "DataFrame":
        """A row for each data set, method and level of noise, with level 0."""
        return _frame_of_means(noise_rows(self._findings.noise))

    def write_tables(self, out: Path) -> None:
        self.write_up.files.pop(FILE_NAME, None)
        if is_users_own(out / FILE_NAME):
            self.notes.append(f"{out / FILE_NAME} is a file of your own, and was left as it is.")
        elif self._experiment:
            self.write_up.files[FILE_NAME] = self._experiment
        super().write_tables(out)


def _frame_of_means(rows: CsvRows) -> "DataFrame":
    return frame(rows).astype({"mean": float, "sd": float})


def count(lineup: Lineup, scores: Scores, session: Session) -> Comparison:
    """Test each new method against its rivals, and sum up the studies."""
    catalog, designs = session.catalog, lineup.studies
    _make_labels_distinct(lineup, catalog)
    evidence = partial(_evidence, scores, lineup.metrics, catalog)
    findings = Findings(_by_task(evidence(lineup.cells), lineup), [], [], [])
    if designs.ablations:
        findings.ablations.extend(ablations(evidence(designs.ablations.cells), designs.ablations))
    for design in designs.sensitivity:
        findings.sensitivity.extend(sensitivities(evidence(design.cells), design))
    if designs.noise:
        findings.noise.extend(noise_studies(evidence(designs.noise.every_level), designs.noise))
    for warning in dict.fromkeys(_changes_without_effect(findings)):
        session.note(Notice(warning))
    n_classes = {
        name: len(open_arrays(prepared.folder).classes)
        for name, prepared in session.planner.prepared.items()
        if catalog.datasets[name].task == "classification"
    }
    return Comparison(findings, lineup, n_classes, scores.here)


def _evidence(
    scores: Scores, metrics: dict[Task, Metric], catalog: Catalog, cells: Collection[CellId]
) -> Evidence:
    """Gather the trials of these cells, wherever they came from."""
    here = scores.here
    every = here.cells | scores.published | scores.imported
    origins: dict[CellId, Origin] = dict.fromkeys(scores.published, "published")
    origins |= dict.fromkeys(scores.imported, "imported")
    sources = {cell: origins[cell] for cell in cells if cell in origins}
    trials = TrialSet({c: every[c] for c in cells if c in every}, here.seed, here.profile)
    return Evidence(
        catalog, trials, sources, scores.absent, retimed=scores.retimed, remarks=scores.remarks
    ).scored_by(metrics)


def _changes_without_effect(findings: Findings) -> Iterator[str]:
    """Warn of each variant, and each varied parameter, that changed no prediction."""
    advice = "Check that the method uses"
    for ablation in findings.ablations:
        task, unchanged = ablation.comparison.task, ablation.unchanged
        for variant in unchanged or ablation.scoring_alike:
            warning = (
                f"Warning: the variant '{variant.label}' changes nothing: its {task} "
                f"{'predictions' if unchanged else 'scores'} are all those of {ablation.method}."
            )
            if variant.params and variant.method == ablation.method:
                warning += f" {advice} {listed(variant.params)}, and is not set so already."
            yield warning
    for study in findings.sensitivity:
        for parameter in study.idle_parameters:
            yield (
                f"Warning: {parameter} changes no {study.task} prediction of {study.method} at "
                f"any of its varied values. {advice} it."
            )


def _write_up(findings: Findings, lineup: Lineup, n_classes: dict[str, int]) -> WriteUp:
    return comparison_write_up(
        findings.comparisons,
        list(_sections(findings)),
        title=lineup.title,
        description=lineup.description,
        n_classes=n_classes,
    )


def _sections(findings: Findings) -> Iterable[Section]:
    # Each is imported where it is needed, as matplotlib is slow to import.
    if findings.ablations:
        from ...report.comparison.ablations import ablation_section

        yield ablation_section(findings.ablations)
    if findings.sensitivity:
        from ...report.comparison.sensitivity import sensitivity_section

        yield sensitivity_section(findings.sensitivity, findings.comparisons)
    if findings.noise:
        from ...report.comparison.noise import noise_section

        yield noise_section(findings.noise, findings.comparisons)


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
