"""The last stage of a comparison: from trials to wins, ranks and the write-up."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import partial

from ...analysis.ablations import ablations
from ...analysis.comparison import TaskComparison
from ...analysis.evidence import Evidence, Origin
from ...analysis.noise import noise_studies
from ...analysis.sensitivity import sensitivities
from ...config.base import TASKS, Task
from ...config.catalog import Catalog
from ...report.render.numbers import listed
from ...store.records import CellId, Record, TrialSet
from ..events import Notice
from ..session import Session
from .parts import Designs
from .results import Comparison, Findings, FrontMatter


@dataclass(frozen=True)
class Lineup:
    """Which methods meet on which data sets."""

    cells: list[CellId]  # by data set, and within one the new methods first
    methods: list[str]  # the new ones
    rivals: list[str]
    rivals_named: bool  # false where they are every built-in method
    metrics: dict[Task, list[str]]  # those that were asked for; the first of a task leads
    studies: Designs
    front: FrontMatter


@dataclass(frozen=True)
class Scores:
    """The trials of a comparison, by where they came from."""

    here: TrialSet  # those of the studies too
    published: dict[CellId, list[Record]]
    imported: dict[CellId, list[Record]]
    absent: dict[CellId, str]  # why a cell has none
    retimed: dict[CellId, list[Record]] = field(default_factory=dict)
    remarks: dict[str, list[str]] = field(default_factory=dict)


def count(lineup: Lineup, scores: Scores, session: Session) -> Comparison:
    """Test each new method against its rivals, and sum up the studies."""
    catalog, designs = session.catalog, lineup.studies
    _make_labels_distinct(lineup, catalog)
    leading = {task: names[0] for task, names in lineup.metrics.items()}
    evidence = partial(_evidence, scores, leading, catalog)
    findings = Findings(_by_task(evidence(lineup.cells), lineup), [], [], [])
    if designs.ablations:
        findings.ablations.extend(ablations(evidence(designs.ablations.cells), designs.ablations))
    for design in designs.sensitivity:
        findings.sensitivity.extend(sensitivities(evidence(design.cells), design))
    if designs.noise:
        findings.noise.extend(noise_studies(evidence(designs.noise.every_level), designs.noise))
    for warning in dict.fromkeys(_changes_without_effect(findings)):
        session.note(Notice(warning))
    return Comparison(findings, lineup.front, scores.here)


def _evidence(
    scores: Scores, metrics: dict[Task, str], catalog: Catalog, cells: Collection[CellId]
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


def _make_labels_distinct(lineup: Lineup, catalog: Catalog) -> None:
    """Relabel any method that a reader would take for an earlier one."""
    variants = lineup.studies.ablations.variants if lineup.studies.ablations else []
    others = [*lineup.rivals, *(variant.method for variant in variants)]
    taken = set()
    for method in dict.fromkeys([*lineup.methods, *others]):
        config = catalog.methods[method]
        label = config.label
        if (
            method == catalog.suite.proposed
            and method not in lineup.methods
            and label == "Proposed"
        ):
            label = method.title()  # in the new method's paper, "Proposed" would mean that method
        if label in taken:
            label += " (built-in)" if method in catalog.methods.built_in else f" ({method})"
        if label != config.label:
            catalog.methods.add(method, config.model_copy(update={"label": label}))
        taken.add(label)


def _by_task(evidence: Evidence, lineup: Lineup) -> list[TaskComparison]:
    comparisons = []
    for task in TASKS:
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
