"""pullback run"""

from itertools import product

from ..config.catalog import Catalog
from ..errors import UsageError
from ..report.comparison import comparison_table
from ..report.render.terminal import show_table
from ..report.write import summary_rows, write_table
from ..run.plan import Request
from ..study.file_options import FileOptions
from ..study.options import RunOptions
from ..study.selection import Selection
from ..study.session import Session
from .console import console, say, show


def compare(options: RunOptions, own: FileOptions) -> None:
    catalog = Catalog()
    selection, suite = Selection.of(options, catalog), catalog.suite
    datasets = list(selection.datasets)
    methods = selection.methods or [suite.proposed, *suite.quick_methods, *suite.controls]
    if own.file:
        from ..study.own_file import read_own_files  # pandas is slow to import

        for name, config, lines in read_own_files(own):
            show("\n  ".join(lines) + "\n")
            datasets.append(name)
            catalog.datasets.add(name, config)
    elif own != FileOptions():
        raise UsageError("--target and the other options on reading a file need --file.")
    if not datasets:
        raise UsageError("Give --datasets (see `pullback list datasets`), or --file and --target.")

    n_trials = options.trials or catalog.profiles[options.profile].trials
    cells = list(product(datasets, methods))
    session = Session(catalog, options)
    outcome = session.run_and_store([Request(cell, *cell, n_trials) for cell in cells])
    table = comparison_table(datasets, methods, outcome.evidence)
    write_table(table, summary_rows(cells, outcome.evidence), options.out)
    show_table(table, console())
    say(f"Wrote {table.id} (.md, .tex, .csv) in {options.out}.")
    session.conclude(outcome)
