"""What a comparison returns: its findings, as tables in Python and as a write-up."""

from collections.abc import Iterator
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ...analysis.ablations import Ablation
from ...analysis.comparison import TaskComparison
from ...analysis.noise import NoiseStudy
from ...analysis.sensitivity import Sensitivity
from ...report.comparison.document import comparison_write_up
from ...report.comparison.section import Section
from ...report.comparison.study_rows import ablation_rows, noise_rows, sensitivity_rows
from ...report.csv_rows import pair_rows, win_rows
from ...report.write import CsvRows, WriteUp
from ...store.records import TrialSet
from ..results import Results, frame
from .recording import FILE_NAME, is_users_own

if TYPE_CHECKING:
    from pandas import DataFrame


class Findings(NamedTuple):
    """The main comparison and its studies, each divided by task."""

    comparisons: list[TaskComparison]
    ablations: list[Ablation]
    sensitivity: list[Sensitivity]
    noise: list[NoiseStudy]


class FrontMatter(NamedTuple):
    """What the write-up needs beside the findings."""

    title: str
    description: str
    experiment: str  # the text of compare.yaml, if a file can hold the comparison
    n_classes: dict[str, int]  # by data set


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

    def __init__(self, findings: Findings, front: FrontMatter, own: TrialSet) -> None:
        write_up = partial(_write_up, findings, front)
        super().__init__(findings.comparisons[0].evidence, write_up, own=own)
        self._findings, self._experiment = findings, front.experiment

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


def _write_up(findings: Findings, front: FrontMatter) -> WriteUp:
    return comparison_write_up(
        findings.comparisons,
        list(_sections(findings)),
        title=front.title,
        description=front.description,
        n_classes=front.n_classes,
    )


def _sections(findings: Findings) -> Iterator[Section]:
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
