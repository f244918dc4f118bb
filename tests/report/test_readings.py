"""The report on other readings of the paper, from records made for the purpose."""

from pullback.analysis.evidence import Evidence
from pullback.analysis.readings import Readings
from pullback.config.catalog import Catalog
from pullback.report.render.markdown import render_document
from pullback.report.replication.experiments import experiment_section
from pullback.report.replication.readings import (
    differing_cells,
    reading_rows,
)
from pullback.store.records import Record, TrialSet, by_cell

# On Fried the paper has 0.0834 for pullback, 0.1135 for i-elm, 0.0619 for elm and 0.0829 for svm.


def cell(method, *scores, **fields):
    fields = {"fit_seconds": 1.0, "predict_seconds": 1.0, "metric": "rmse", **fields}
    fields |= {"dataset": "fried", "method": method, "seed": 0, "profile": "standard", "key": "k"}
    return [Record(trial=at, status="ok", score=s, **fields) for at, s in enumerate(scores)]


def study(*cells):
    evidence = Evidence(Catalog(), TrialSet(by_cell(r for c in cells for r in c), 0, "standard"))
    return evidence, Readings(evidence.catalog.experiments.values(), evidence)


def text(parts):
    return " ".join(render_document(list(parts)).split())


def test_a_reading_brings_one_cell_and_takes_another_away():
    evidence, readings = study(
        cell("pullback", 0.083, 0.083, 0.5),  # only the trials that the reading has are compared
        cell("pullback@inputs-0-1", 0.1, 0.1),
        cell("i-elm", 0.09),
        cell("i-elm@inputs-0-1", 0.112),
    )
    assert reading_rows(readings)[1:] == [
        ["inputs-0-1", "fried", "pullback", 0.0834, 0.083, 0.1, True, False],
        ["inputs-0-1", "fried", "i-elm", 0.1135, 0.09, 0.112, False, True],
    ]
    parts = experiment_section(evidence.catalog.experiments["causes"], evidence)
    assert "| 2 of 112 | I-ELM on Fried | Proposed on Fried |" in text(parts)
    assert "complete on 0 of 27 data sets" in text(parts)
    (figure,) = (part.figure for part in parts if hasattr(part, "figure"))
    assert [bar.get_width() for bar in figure.axes[0].patches] == [-1, 1]


def test_what_is_said_of_a_cell_that_differs():
    # 0.08 is ahead of the paper's figure, but close to it.
    sweep = {"score": [0.05, 0.08, 0.1, 0.2], "stopped": [0, 0, 0, 1]}
    evidence, readings = study(
        cell("constant", 0.118),
        cell("i-elm", 0.09),
        cell("i-elm@unshuffled", 0.112),
        cell("i-elm@inputs-0-1", 0.2),
        cell("svm", 0.04),
        cell("svm@libsvm-defaults", 0.05),
        cell("svm@grid", 0.09, sweep=sweep, train_rows=2000),
        cell("elm", 0.01),
    )
    shown = text(differing_cells(evidence, readings))
    assert "consistent with the paper's figure in 1, which leaves 2 unexplained. On 1 of" in shown
    assert "| 0.1135 | 0.0900 | **Rows in the file's order** | 0.1180 | no | |" in shown
    assert "| 0.0829 | 0.0400 | unexplained | 0.1180 | yes | 25.0% |" in shown
    assert "| unexplained; 5 readings not run |" in shown
    assert "at most 1 did" in shown
