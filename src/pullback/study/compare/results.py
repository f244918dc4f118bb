"""The last stage of a comparison: from trials to wins, ranks and the write-up."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...analysis.comparison import TaskComparison
from ...analysis.evidence import Evidence
from ...analysis.studies import StudyPart, parts_of
from ...config.base import TASKS
from ...data.dataset import open_arrays
from ...report.comparison.document import comparison_write_up
from ...report.csv_rows import metric_rows, pair_rows, study_rows, win_rows
from ...report.write import CsvRows, WriteUp
from ...store.records import TrialSet
from ..events import Notice
from ..results import Results, frame
from .plan import Plan
from .recording import FILE_NAME, experiment_text, is_users_own
from .request import CompareRequest
from .studies import KINDS

if TYPE_CHECKING:
    from pandas import DataFrame

Studies = Mapping[str, Sequence[StudyPart]]  # by kind


class Comparison(Results):
    """What `compare` returns: the trials, and the wins and tests that were counted from them.

    Attributes
    ----------
    scores, trials, notes
        As for any `Results`. `trials` has only the trials that were run here.
    wins, pairs, metrics, ablations, sensitivity, noise : pandas.DataFrame
        The rows of the CSV files of these names. That of a study that was not run has none.

    Examples
    --------
    >>> import pullback
    >>> results = pullback.compare("ridge", datasets="wine", against="constant", trials=5)
    >>> results.pairs[["dataset", "rival", "trials", "ahead", "outcome"]]
      dataset     rival  trials  ahead outcome
    0    wine  constant       5      5     win
    """

    def __init__(
        self,
        comparisons: Sequence[TaskComparison],
        studies: Studies,
        write_up: Callable[[], WriteUp],
        own: TrialSet,
        experiment: str,
    ) -> None:
        super().__init__(comparisons[0].evidence, write_up, own=own)
        self._comparisons, self._studies = comparisons, studies
        self._experiment = experiment  # the text of compare.yaml, if a file can hold it

    @cached_property
    def wins(self) -> "DataFrame":
        """A row for each method, rival and task, with the wins, ties, losses and Holm's p."""
        return frame(win_rows(self._comparisons)).astype({"p": float, "speed_up": float})

    @cached_property
    def pairs(self) -> "DataFrame":
        """A row for each data set, method and rival, with the lead and its 95% interval."""
        return frame(pair_rows(self._comparisons)).astype({"low": float, "high": float})

    @cached_property
    def metrics(self) -> "DataFrame":
        """A row for each data set, method and metric that was asked for."""
        return _frame_of_means(metric_rows(self._comparisons))

    def __getattr__(self, kind: str) -> "DataFrame":
        """Return a row for each data set and arm of the studies of a kind, such as `noise`."""
        if kind not in KINDS:
            raise AttributeError(f"'Comparison' object has no attribute '{kind}'")
        rows = study_rows(self._studies[kind], KINDS[kind].columns)
        return vars(self).setdefault(kind, _frame_of_means(rows))

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *KINDS})

    def write_tables(self, out: Path) -> None:
        self.write_up.files.pop(FILE_NAME, None)
        if is_users_own(out / FILE_NAME):
            self.notes.append(f"{out / FILE_NAME} is a file of your own, and was left as it is.")
        elif self._experiment:
            self.write_up.files[FILE_NAME] = self._experiment
        super().write_tables(out)


def _frame_of_means(rows: CsvRows) -> "DataFrame":
    return frame(rows).astype({"mean": float, "sd": float})


def count_results(
    request: CompareRequest, plan: Plan, evidence: Evidence, own: TrialSet
) -> Comparison:
    """Test each new method against its rivals, and sum up the studies."""
    session = plan.session
    _make_labels_distinct(plan)
    leading = evidence.scored_by({task: names[0] for task, names in plan.metrics.items()})
    main = {cell: cell for cell in plan.main_cells}
    comparisons = []
    for task in TASKS:
        if cells := [cell for cell in main if evidence.task(cell[0]) == task]:
            datasets, able = (list(dict.fromkeys(names)) for names in zip(*cells, strict=True))
            new = [method for method in plan.new_methods if method in able]
            rivals = [rival for rival in plan.rivals.tasks if rival in able]
            named = request.against is not None
            first = TaskComparison(leading.refiled(main), task, datasets, new, rivals, named)
            further = [
                replace(first, evidence=evidence.refiled(main).scored_by({task: metric}))
                for metric in plan.metrics.get(task, [])[1:]
            ]
            comparisons.append(replace(first, further=further))

    studies: dict[str, list[StudyPart]] = {kind: [] for kind in KINDS}
    for study in plan.studies:
        studies[study.kind] += parts_of(study, leading)
    warnings = (w for kind in KINDS for part in studies[kind] for w in KINDS[kind].warnings(part))
    for warning in dict.fromkeys(warnings):
        session.note(Notice(warning))

    arrays = {name: open_arrays(data.folder) for name, data in session.planner.prepared.items()}
    n_classes = {name: len(a.classes) for name, a in arrays.items() if a.task == "classification"}
    about = {"title": request.title, "description": request.description, "n_classes": n_classes}
    write_up = partial(_write_up, comparisons, studies, **about)
    return Comparison(comparisons, studies, write_up, own, experiment_text(request, plan))


def _write_up(comparisons: Sequence[TaskComparison], studies: Studies, **about: Any) -> WriteUp:
    sections = {
        kind: KINDS[kind].section(parts, comparisons) for kind, parts in studies.items() if parts
    }
    return comparison_write_up(comparisons, sections, **about)


def _make_labels_distinct(plan: Plan) -> None:
    """Relabel any method that a reader would take for an earlier one."""
    catalog, new, taken = plan.session.catalog, plan.new_methods, set()
    in_studies = (arm.method for study in plan.studies for arm in study.arms)
    for method in dict.fromkeys([*new, *plan.rivals.tasks, *in_studies]):
        config = catalog.methods[method]
        label = config.label
        if method == catalog.suite.proposed and method not in new and label == "Proposed":
            label = method.title()  # in the new method's paper, "Proposed" would mean that method
        if label in taken:
            label += " (built-in)" if method in catalog.methods.built_in else f" ({method})"
        if label != config.label:
            catalog.methods.add(method, config.model_copy(update={"label": label}))
        taken.add(label)
