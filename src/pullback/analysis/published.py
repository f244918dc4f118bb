"""What the published trials show of the results in which a run differs from the paper."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from ..config.catalog import Catalog
from ..config.paper import ExperimentConfig
from ..errors import UsageError
from ..store.table import published_table
from .evidence import Evidence, PaperCell
from .readings import Difference, differences_among, readings_of
from .rules import judge


class Finding(NamedTuple):
    """One of the paper's figures, as the published report has it."""

    cell: PaperCell  # with the published trials, and the verdict on those
    difference: Difference | None  # what the readings show, if that verdict is "differs" too


Findings = dict[tuple[str, str, str], Finding]  # by table, data set and method


def published_findings(cells: Sequence[PaperCell], catalog: Catalog) -> Findings:
    """Judge these cells again from the published trials. Those that have none are left out."""
    if not cells:
        return {}
    published = Evidence(catalog, published_table().read({cell.dataset for cell in cells}))
    experiments, findings = list(_built_in_readings(catalog)), Findings()
    for table in dict.fromkeys(cell.table.id for cell in cells):
        papers = {
            cell.id: cell._replace(ours=ours, verdict=judge(ours, cell.paper))
            for cell in cells
            if cell.table.id == table and (ours := published.summary(*cell.id))
        }
        readings = [
            reading
            for experiment in experiments
            for reading in readings_of(experiment, published.first(experiment.trials), papers)
        ]
        found = {d.paper.id: d for d in differences_among(papers, experiments, readings, published)}
        findings |= {(table, *key): Finding(cell, found.get(key)) for key, cell in papers.items()}
    return findings


def _built_in_readings(catalog: Catalog) -> Iterator[ExperimentConfig]:
    for name in catalog.experiments.built_in:
        # In a clone, a user's broken experiment lies among these, and must not cost them a table.
        with suppress(UsageError):
            experiment = catalog.experiments.as_built_in(name)
            if experiment.kind == "causes":
                yield experiment
