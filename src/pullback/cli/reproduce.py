"""pullback reproduce"""

from collections.abc import Iterator

from ..analysis.evidence import Evidence
from ..config.catalog import Catalog
from ..config.paper import ExperimentConfig, TableConfig
from ..errors import UsageError, did_you_mean
from ..report.render.terminal import show_document, show_table
from ..report.write import write_document, write_paper_table
from ..run.plan import Request
from ..store.folder import Results
from ..study.option_rules import split_names
from ..study.options import RunOptions
from ..study.selection import Selection
from ..study.session import Session
from .console import console, say


def reproduce(targets: list[str], add: list[str], options: RunOptions) -> None:
    catalog = Catalog()
    tables, experiments = _choose(targets, add, options, catalog)
    profile = catalog.profiles[options.profile]
    table_trials = options.trials or profile.trials
    experiment_trials = {e.id: options.trials or min(e.trials, profile.trials) for e in experiments}
    requests = [Request(cell, *cell, table_trials) for table in tables for cell in table.cells]
    for experiment in experiments:
        requests += _requests(experiment, experiment_trials[experiment.id])

    session = Session(catalog, options)
    outcome = session.run_and_store(requests) if requests else None
    nothing = Evidence(catalog, Results({}, options.seed, options.profile))
    evidence = outcome.evidence if outcome else nothing
    for table in tables:
        show_table(write_paper_table(table, evidence, options.out), console())
    for experiment in experiments:
        from ..report.experiments import experiment_section  # slow to import

        parts = experiment_section(experiment, evidence.first(experiment_trials[experiment.id]))
        write_document(experiment.id, parts, options.out)
        show_document(parts, console())
    written = [f"{experiment.id}.md" for experiment in experiments]
    if tables:
        written.append(f"{', '.join(table.id for table in tables)} (.md, .tex, .csv)")
    say(f"Wrote {', '.join(written)} in {options.out}.")
    if outcome:
        session.conclude(outcome)


def _choose(
    targets: list[str], add: list[str], options: RunOptions, catalog: Catalog
) -> tuple[list[TableConfig], list[ExperimentConfig]]:
    known = ["all", *catalog.tables, *catalog.experiments]
    if unknown := [target for target in targets if target not in known]:
        hint = did_you_mean(unknown[0], known)
        raise UsageError(f"There is no table or experiment '{unknown[0]}'. {hint}")
    tables = [catalog.tables[name] for name in catalog.tables if {name, "all"} & set(targets)]
    experiments = [catalog.experiments[name] for name in catalog.experiments if name in targets]
    added = [catalog.methods[name].id for names in add for name in split_names(names)]
    if added and not any(table.columns for table in tables):
        raise UsageError("--add needs a table of results to add its column to, such as table4.")

    selection, where = Selection.of(options, catalog), " or ".join(targets)
    cells = [cell for table in tables for cell in table.cells]
    cells += [cell for e in experiments for block in e.blocks for cell in block.cells]
    cells += [(row.dataset, m) for table in tables for row in table.rows for m in ["", *added]]
    selection.require_in(cells, where)
    tables = list(filter(None, (selection.table(table, added) for table in tables)))
    experiments = list(filter(None, map(selection.experiment, experiments)))
    if not tables and not experiments:
        raise UsageError(f"No cell of {where} has one of those methods on one of those data sets.")
    return tables, experiments


def _requests(experiment: ExperimentConfig, n_trials: int) -> Iterator[Request]:
    for block in experiment.blocks:
        for cell in block.cells:
            yield Request(block.filed_under(*cell), *cell, n_trials, block.change)
            if experiment.kind == "causes":  # each change is shown beside the protocol
                yield Request(cell, *cell, n_trials)
