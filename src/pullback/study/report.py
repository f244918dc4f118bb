"""Stored trials, and the report on them."""

from dataclasses import replace

from ..analysis.evidence import Evidence
from ..analysis.merge import merge
from ..config.catalog import Catalog
from ..config.references import vet_suite, vet_tables
from ..errors import UsageError
from ..report.write import WriteUp
from ..store.folder import ResultsFolder
from ..store.table import published_folder
from .options import LOCAL_RESULTS, MERGED_RESULTS, ReportOptions
from .results import Results


def load_results(options: ReportOptions) -> Results:
    """Return the trials of the folders, merged; or, with no folder, the published ones."""
    catalog, paths = Catalog(), options.results or (published_folder(),)
    folders = {path: ResultsFolder(path).read(options.seed, options.profile) for path in paths}
    trials = merge(folders, catalog)
    evidence = Evidence(
        catalog, trials, {} if options.results else dict.fromkeys(trials.cells, "published")
    )

    def write_up() -> WriteUp:
        from ..report.replication.document import replication  # slow to import

        vet_tables(catalog)
        vet_suite(catalog, claims=True)
        return replication(evidence)

    return Results(evidence, write_up)


def report(options: ReportOptions) -> Results:
    """Write the report. Trials that are merged, or brought back, go into the table there too."""
    paths = options.results or (LOCAL_RESULTS,)
    out = options.out or (paths[0] if len(paths) == 1 else MERGED_RESULTS)
    picked = (options.seed, options.profile) != (None, None)
    replaced = None
    if options.restore:
        if picked or len(paths) > 1:
            raise UsageError("--restore takes one folder, and neither --seed nor --profile.")
        folder = ResultsFolder(paths[0])
        replaced = folder.publish(folder.read_replaced(options.restore))
    results = load_results(replace(options, results=paths))
    results.note_replaced(replaced)
    if len(paths) > 1 or (picked and out.resolve() == paths[0].resolve()):
        results.write(out)
    else:
        results.write_tables(out)
    return results
