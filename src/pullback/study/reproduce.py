"""Run the paper's tables and the experiments, or any methods on any data sets."""

from collections.abc import Iterator, Sequence
from itertools import product
from os import PathLike
from pathlib import Path

from ..config.catalog import Catalog, validate_targets
from ..config.paper import ExperimentConfig, TableConfig
from ..errors import UsageError, did_you_mean
from ..report.csv_rows import summary_rows
from ..report.render.model import Table
from ..report.replication.tables import add_paper_table, run_table
from ..report.write import WriteUp
from ..run.plan import Request
from .events import Progress
from .files.options import FileOptions
from .options import RunOptions, split_names
from .results import Results
from .selection import Selection
from .session import Session


def reproduce(
    targets: Sequence[str | PathLike[str]],
    add: Sequence[str],
    options: RunOptions,
    progress: Progress,
) -> Results:
    """Run what the tables and experiments lack, and write them up.

    A target is an id, `all` for every table, or an experiment's file. `add` names methods that get
    a further column in each table.
    """
    session = Session(options, progress)
    names = _ids(targets, session.catalog)
    if path := _comparison_among(names, add, session.catalog):
        from .compare import compare  # slow to import
        from .compare.experiment import read_experiment

        return compare(*read_experiment(path, options), progress)
    tables, experiments = _choose(names, add, options, session.catalog)
    experiments = [
        each.model_copy(update={"trials": options.trials or min(each.trials, session.n_trials)})
        for each in experiments
    ]
    requests = [Request(cell, *cell, session.n_trials) for table in tables for cell in table.cells]
    requests += [request for each in experiments for request in _requests(each, session.catalog)]

    evidence, write_up = session.evidence(session.run(session.plan(requests))), WriteUp()
    for table in tables:
        write_up.shown += add_paper_table(write_up, table, evidence)
    for experiment in experiments:
        from ..report.replication.experiments import experiment_section  # slow to import

        parts = experiment_section(experiment, evidence, in_full=True)
        write_up.files[f"{experiment.id}.md"] = parts
        if experiment.kind == "variants":
            write_up.files[f"{experiment.id}.tex"] = [p for p in parts if isinstance(p, Table)]
        write_up.shown += parts
    return session.finish(Results(evidence, lambda: write_up))


def run(options: RunOptions, own: FileOptions, progress: Progress) -> Results:
    """Train each method on each data set, and return one table of them all."""
    session = Session(options, progress)
    selection, suite = Selection.of(options, session.catalog), session.catalog.suite
    methods = selection.methods or [suite.proposed, *suite.quick_methods, *suite.controls]
    datasets = selection.datasets + session.add_own_files(own)
    if not datasets:
        raise UsageError("Give --datasets (see `pullback list datasets`), or --file and --target.")
    cells = list(product(datasets, methods))
    trials = session.run(session.plan([Request(cell, *cell, session.n_trials) for cell in cells]))
    evidence = session.evidence(trials)
    table = run_table(cells, evidence)
    write_up = WriteUp([table])
    write_up.add_tables(table.id, [table], summary_rows(cells, evidence))
    return session.finish(Results(evidence, lambda: write_up))


def _ids(targets: Sequence[str | PathLike[str]], catalog: Catalog) -> list[str]:
    """Return the ids of the targets. An experiment that is given by its path joins the catalog."""
    names: list[str] = []
    for target in targets:
        if isinstance(target, PathLike) or str(target).lower().endswith((".yaml", ".yml")):
            if not Path(target).is_file():
                raise UsageError(f"There is no file {target}.")
            if Path(target).stem in ("all", *catalog.tables):
                raise UsageError(f"{target} has the name of a table. Give it another.")
            catalog.experiments.add_file(Path(target))
            names.append(Path(target).stem)
        else:
            names += split_names([target])
    known = ["all", *catalog.tables, *catalog.experiments]
    for name in names:
        if name not in known:
            hint = did_you_mean(name, known)
            raise UsageError(f"There is no table or experiment '{name}'. {hint}")
    return names


def _comparison_among(names: Sequence[str], add: Sequence[str], catalog: Catalog) -> Path | None:
    """Return the file of the target that is a comparison, if one is."""
    for name in names:
        if name in catalog.experiments and catalog.experiments[name].kind == "comparison":
            path = catalog.experiments.path_of(name)
            if len(names) > 1:
                raise UsageError(f"{path} is a comparison, with its own write-up: run it alone.")
            if add:
                raise UsageError(f"--add is for a table. Add the method to `against` in {path}.")
            return path
    return None


def _choose(
    targets: Sequence[str], add: Sequence[str], options: RunOptions, catalog: Catalog
) -> tuple[list[TableConfig], list[ExperimentConfig]]:
    """Return the tables and experiments to run, cut down to --datasets and --methods."""
    tables = [catalog.tables[name] for name in catalog.tables if {name, "all"} & set(targets)]
    experiments = [catalog.experiments[name] for name in catalog.experiments if name in targets]
    validate_targets(tables, experiments, catalog)
    added = [catalog.methods[name].id for name in split_names(add)]
    if added and not any(table.columns for table in tables):
        raise UsageError("--add needs a table of results to add its column to, such as table4.")

    selection, where = Selection.of(options, catalog), " or ".join(targets)
    cells = [cell for table in tables for cell in table.cells]
    cells += [cell for experiment in experiments for cell in experiment.cells]
    cells += [(row.dataset, m) for table in tables for row in table.rows for m in ["", *added]]
    selection.require_in(cells, where)
    tables = list(filter(None, (selection.table(table, added) for table in tables)))
    experiments = list(filter(None, map(selection.experiment, experiments)))
    if not tables and not experiments:
        raise UsageError(f"No cell of {where} has one of those methods on one of those data sets.")
    return tables, experiments


def _requests(experiment: ExperimentConfig, catalog: Catalog) -> Iterator[Request]:
    """Yield the cells to train for an experiment, with those that it shows beside them."""
    n_trials = experiment.trials
    printed = catalog.printed_cells() if experiment.printed_only else set()
    for block in experiment.blocks:
        for cell in block.cells:
            if experiment.printed_only and cell not in printed:
                continue
            if experiment.floor:
                yield Request((cell[0], experiment.floor), cell[0], experiment.floor, n_trials)
            if block.change and block.change.sweep_rows:
                yield Request(block.filed_under(*cell), *cell, 1, block.change)
                continue
            yield Request(block.filed_under(*cell), *cell, n_trials, block.change)
            if experiment.kind == "causes":  # each change is shown beside the protocol
                yield Request(cell, *cell, n_trials)
