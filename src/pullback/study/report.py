"""Stored trials, and the report on them."""

from pathlib import Path

from ..analysis.evidence import Evidence
from ..config.catalog import Catalog
from ..report.replication import replication
from ..store.folder import ResultsFolder
from .results import Results


def report(folder: Path, out: Path) -> Results:
    evidence = Evidence(Catalog(), ResultsFolder(folder).read())
    results = Results(evidence, lambda: replication(evidence))
    results.write_tables(out)
    return results
