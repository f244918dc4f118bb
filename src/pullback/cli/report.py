"""pullback report"""

from pathlib import Path

from ..analysis.evidence import Evidence
from ..config.catalog import Catalog
from ..report.render.terminal import show_document
from ..report.replication import write_report
from ..store.folder import ResultsFolder
from .console import console, say


def report(results: Path, out: Path) -> None:
    evidence = Evidence(Catalog(), ResultsFolder(results).read())
    show_document(write_report(evidence, out), console())
    say(f"Wrote replication.md, report.html, verdicts.csv, the tables and figures in {out}.")
