"""Checks on what one config says of others, made before any work starts."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ..errors import UsageError
from .catalog import Catalog, Registry
from .paper import Change, Claim, ExperimentConfig, TableConfig

log = logging.getLogger(__name__)


@contextmanager
def within(where: str) -> Iterator[None]:
    """Begin the message of a UsageError with `where`, unless that is empty."""
    try:
        yield
    except UsageError as error:
        if not where:
            raise
        raise UsageError(f"{where}: {error}") from None


def _require(registry: Registry[Any], names: Sequence[str]) -> None:
    for name in names:
        registry[name]


def vet_table(table: TableConfig, catalog: Catalog, *, to_train: bool) -> None:
    """Check that a table's data sets exist, and its methods too if they are to be trained."""
    with within(str(catalog.tables.path_of(table.id))):
        _require(catalog.datasets, [row.dataset for row in table.rows])
        _require(catalog.methods, [column.method for column in table.columns if to_train])


def vet_tables(catalog: Catalog) -> None:
    for name in catalog.tables:
        vet_table(catalog.tables[name], catalog, to_train=False)


def vet_experiment(experiment: ExperimentConfig, catalog: Catalog) -> None:
    if experiment.printed_only or experiment.kind in ("variants", "causes"):
        vet_tables(catalog)  # for the paper's figures
    path = str(catalog.experiments.path_of(experiment.id))
    with within(path):
        if not any(block.cells for block in experiment.blocks):
            raise UsageError("Give at least one block that has both datasets and methods.")
        _require(catalog.methods, [experiment.floor] if experiment.floor else [])
        for block in experiment.blocks:
            _require(catalog.datasets, block.datasets)
            _require(catalog.methods, block.methods)
            stray = [rival for rival in block.rivals if rival not in block.methods]
            if stray:
                log.warning("%s: the rival '%s' is not among its block's methods.", path, stray[0])
        if experiment.printed_only and not any(
            catalog.printed_cells().intersection(block.cells) for block in experiment.blocks
        ):
            raise UsageError("printed_only leaves nothing, as no table has a figure for its cells.")


def vet_change_names(running: Sequence[ExperimentConfig], catalog: Catalog) -> None:
    """Refuse two changes of one name, whose trials would displace each other."""
    names, others = [experiment.id for experiment in running], []
    for name in (name for name in catalog.experiments if name not in names):
        try:
            others.append(catalog.experiments[name])
        except UsageError:
            continue  # a broken config harms no other
    filed: dict[tuple[str, str], tuple[str, Change]] = {}
    warnings: dict[str, None] = {}
    for experiment in [*running, *others]:
        for block in experiment.blocks:
            change = block.change
            if not change:
                continue
            for cell in (block.filed_under(*cell) for cell in block.cells):
                owner, first = filed.setdefault(cell, (experiment.id, change))
                if first == change or owner not in names:
                    continue
                clash = (
                    f"The experiments '{owner}' and '{experiment.id}' have different changes named "
                    f"'{change.name}', and the trials of one replace those of the other. "
                    "Rename one of the changes."
                )
                if experiment.id in names:
                    raise UsageError(clash)
                warnings[clash] = None
    for clash in warnings:
        log.warning("%s", clash)


def vet_suite(catalog: Catalog, *, claims: bool) -> None:
    suite = catalog.suite
    with within(str(catalog.suite_path)):
        _require(catalog.methods, [suite.proposed])
        for claim in suite.claims if claims else ():
            with within(f"the claim '{claim.text}'"):
                _vet_claim(claim, catalog)


def _vet_claim(claim: Claim, catalog: Catalog) -> None:
    _require(catalog.tables, claim.tables)
    _require(catalog.methods, claim.methods)
    if claim.test not in ("one-node", "never-rises"):
        if claim.experiment or not claim.tables:
            raise UsageError(f"The test '{claim.test}' takes 'tables', and no 'experiment'.")
    elif not claim.experiment or catalog.experiments[claim.experiment].kind != "curves":
        raise UsageError(f"The test '{claim.test}' needs an 'experiment' of the kind 'curves'.")
