"""pullback report"""

from pathlib import Path

from ..config.catalog import Catalog
from ..report.evidence import Evidence
from ..report.replication import write_report
from ..report.terminal import show_document
from ..run.folder import ResultsFolder
from .console import console, say


def report(results: Path, out: Path) -> None:
    evidence = Evidence(Catalog(), ResultsFolder(results).read())
    show_document(write_report(evidence, out), console())
    say(f"Wrote replication.md, report.html, verdicts.csv, the tables and figures in {out}.")
