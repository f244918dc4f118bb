"""Our scores beside the paper's, and what is said of those that differ."""

import io

import pytest
from rich.console import Console

from pullback.analysis.evidence import Evidence
from pullback.config.catalog import Catalog
from pullback.report.render.terminal import show_document
from pullback.report.replication.tables import add_paper_table
from pullback.report.write import WriteUp
from pullback.store.records import TrialSet
from pullback.store.table import published_table
from support import ROOT, read_csv


def published(*datasets):
    return published_table().read(datasets or None)


def beside(trials, name="table4"):
    """The lines that follow the table on a terminal of 80 columns, and the files."""
    evidence, write_up, text = Evidence(Catalog(), trials), WriteUp(), io.StringIO()
    _, table = add_paper_table(write_up, evidence.catalog.tables[name], evidence)
    show_document([table], Console(file=text, width=80, color_system=None))
    return text.getvalue().rstrip().splitlines(), write_up


def with_score(trials, cell, score):
    records = [record.model_copy(update={"score": score}) for record in trials.cells[cell]]
    return TrialSet({cell: records}, 0, "standard")


def test_table_four_fits_one_screen_and_has_a_line_for_each_cell_that_differs():
    lines, _ = beside(published(*(row.dataset for row in Catalog().tables["table4"].rows)))
    assert len(lines) <= 24
    assert max(map(len, lines)) <= 80
    rows = [" ".join(line.split()) for line in lines]
    assert "Fried 0.0904* 0.1135 0.0857 0.0857 0.0841 0.0856 0.0827 0.0834" in rows
    assert "Machine CPU 0.0631~ 0.0591 0.0611~ 0.0554 0.0574 0.0551 0.0613~ 0.0489" in rows
    assert lines[-5:-3] == [
        "* Fried, I-ELM: unexplained.",
        '* Delta elevators, I-ELM: consistent with "Target in [-1, 1]" (1 of 2).',
    ]


def test_the_readme_shows_lines_that_the_terminal_does():
    lines, _ = beside(published(*(row.dataset for row in Catalog().tables["table4"].rows)))
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    shown = readme[readme.index(lines[0]) :].partition("```")[0].splitlines()
    assert set(shown) - set(lines) == {"..."}


def test_the_files_have_every_reading_and_the_papers_figures(tmp_path):
    beside(published("delta-elevators"))[1].write(tmp_path)
    page = (tmp_path / "table4-beside-paper.md").read_text(encoding="utf-8")
    assert 'Proposed: consistent with "column 0 as the target" or "column 1 as the target"' in page
    assert r"\textbf{0.0555}" in (tmp_path / "table4-beside-paper.tex").read_text()
    rows = {(row["dataset"], row["method"]): row for row in read_csv(tmp_path / "table4.csv")}
    assert list(rows["delta-elevators", "pullback"].items())[-3:] == [
        ("paper", "0.1174"),
        ("paper_seconds", "<0.0001"),
        ("verdict", "differs (ours better)"),
    ]
    assert list(rows["wine", "i-elm"].values())[-3:] == ["0.136", "0.3516", "not run"]


@pytest.mark.parametrize(
    ("cell", "line"),
    [
        (("wine", "i-elm"), "! Wine, I-ELM: reproduced there, at 0.1357 over 50 trials."),
        (
            ("delta-elevators", "b-elm"),
            "! Delta elevators, B-ELM: differs (ours better) there, at 0.0540 over 50 trials.",
        ),
    ],
)
def test_no_reading_is_offered_for_a_verdict_that_the_published_run_lacks(cell, line):
    lines, _ = beside(with_score(published(cell[0]), cell, 0.9))
    assert lines[-1] == line


def test_no_reading_is_offered_for_a_score_far_from_the_published_one():
    lines, _ = beside(with_score(published("fried"), ("fried", "i-elm"), 0.01))
    assert lines[-1] == "* Fried, I-ELM: differs (ours better) there, at 0.0904 over 50 trials."


def test_no_reading_is_offered_for_a_users_own_config_and_a_broken_one_does_no_harm(project):
    config = (ROOT / "configs/methods/pullback.yaml").read_text()
    project.write("configs/methods/pullback.yaml", config.replace("C: 1.0", "C: 2.0"))
    project.write("configs/experiments/causes.yaml", "kind: [")
    project.write("configs/tables/table9.yaml", "rows: [")
    text = " ".join(" ".join(beside(published("delta-elevators"))[0]).split())
    assert "Proposed: differs (ours better) there, at 0.0555, but your config is another" in text
    assert "B-ELM: consistent with" in text


def test_a_cell_without_published_trials_says_so():
    (record, *_) = published("sonar").cells["sonar", "svm"]
    records = [record.model_copy(update={"dataset": "protein", "score": 0.0})]
    lines, _ = beside(TrialSet({("protein", "svm"): records}, 0, "standard"), "table9")
    assert lines[-1] == "! Protein, SVM: no published trials."
    assert "With under 20 trials, a cell that would be plausible differs." in lines


def test_reproduce_shows_the_table_and_then_the_paper_without_a_column_that_was_added(project):
    printed = project.run("reproduce table4 --datasets wine --add ridge --trials 1")
    table, _, rest = printed.partition("Table IV beside the paper")
    assert "Ridge" in table
    assert "0.1250" in rest
    assert "Ridge" not in rest
    assert list(read_csv(project.out / "table4.csv")[-1].values())[-3:] == ["", "", ""]
