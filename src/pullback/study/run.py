"""Any methods on any data sets, all trained here."""

from itertools import product

from ..errors import UsageError
from ..report.csv_rows import summary_rows
from ..report.replication.tables import run_table
from ..report.write import WriteUp
from ..run.plan import Request
from .events import Progress
from .file_options import FileOptions
from .options import RunOptions
from .results import Results
from .selection import Selection
from .session import Session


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
