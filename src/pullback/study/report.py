"""Stored trials, and the report on them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from ..analysis.evidence import Evidence
from ..analysis.merge import merge
from ..analysis.versions import without_outdated
from ..config.catalog import Catalog, validate_suite, validate_tables
from ..errors import UsageError
from ..report.write import WriteUp
from ..shell import quote
from ..store.folder import ResultsFolder
from ..store.table import TRIALS_FILE, published_folder
from .options import LOCAL_RESULTS, MERGED_RESULTS, ReportOptions
from .results import Results

PUBLISHED_REPORT = Path("results/published")


def load_results(options: ReportOptions) -> Results:
    """Return the trials of the folders, merged; or, with no folder, the published ones."""
    catalog, paths = Catalog(), options.results or (published_folder(),)
    folders = {path: ResultsFolder(path).read(options.seed, options.profile) for path in paths}
    stored = merge(folders, catalog)
    trials, notes = without_outdated(stored)
    evidence = Evidence(
        catalog, trials, {} if options.results else dict.fromkeys(trials.cells, "published")
    )

    def write_up() -> WriteUp:
        from ..report.replication.document import replication  # slow to import

        validate_tables(catalog.tables.values(), catalog, to_train=False)
        validate_suite(catalog, claims=True)
        return replication(evidence, list(_comparisons_in(options.results)), notes)

    return Results(evidence, write_up, own=stored, notes=notes)


def report(options: ReportOptions) -> Results:
    """Write the report. Trials that are merged, or brought back, go into the table there too."""
    if options.published:
        return _report_published(options)
    paths = options.results or (LOCAL_RESULTS,)
    out = options.out or (paths[0] if len(paths) == 1 else MERGED_RESULTS)
    picked = (options.seed, options.profile) != (None, None)
    replaced = None
    if options.restore:
        if picked or len(paths) > 1:
            raise UsageError("--restore takes one folder, and neither --seed nor --profile.")
        folder = ResultsFolder(paths[0])
        replaced = folder.publish(folder.read_replaced(options.restore))
    elif not picked:
        for path in paths:
            _require_trials(path)
    results = load_results(replace(options, results=paths))
    results.note_replaced(replaced)
    if len(paths) > 1 or (picked and out.resolve() == paths[0].resolve()):
        results.write(out)
    else:
        results.write_tables(out)
    return results


def _report_published(options: ReportOptions) -> Results:
    """Write the report of the published trials."""
    if options != ReportOptions(published=True, out=options.out):
        raise UsageError("--published reports on the published trials, and takes only --out.")
    out = options.out or PUBLISHED_REPORT
    # Tables of the published trials would pass for those of the trials that lie beside them.
    if (out / TRIALS_FILE).exists() and out.resolve() != published_folder():
        raise UsageError(f"{out} holds trials of its own. Give --published another --out.")
    results = load_results(options)
    results.write_tables(out)
    return results


def _require_trials(folder: Path) -> None:
    """Refuse a folder with no trials, and say how to get some."""
    table = folder / TRIALS_FILE
    if not (folder.is_file() or (table.exists() and table.stat().st_size)):
        advice = [
            f"A command that trains writes them there when it is given --out {quote(str(folder))}.",
            *_comparisons_in([folder]),
            "For the report of the published trials, run `pullback report --published`.",
        ]
        raise UsageError(f"There are no trials in {table}. {' '.join(advice)}")


def _comparisons_in(folders: Sequence[Path]) -> Iterator[str]:
    """Yield, for each folder that `compare` wrote to, how to make its write-up again."""
    for folder in folders:
        config, page = folder / "compare.yaml", folder / "compare.html"
        if config.exists():
            how = f"run `pullback reproduce {quote(str(config))}`"
        elif page.exists():  # of an earlier release, or of estimators given as objects
            how = "repeat the `compare` that made it"
        else:
            continue
        yield f"{folder} holds a comparison. To make its write-up again, {how}."
