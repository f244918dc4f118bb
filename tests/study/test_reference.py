"""The committed reference run, and the gate that guards it."""

import re
import shutil

import pytest

from pullback.config.catalog import Catalog
from pullback.store.records import read_trials, write_trials
from support import REFERENCE, ROOT, compile_latex, read_csv

CHECK = ["check", "--reference", str(REFERENCE), "--datasets", "machine-cpu"]
TABLES = [f"table{number}" for number in range(1, 10)]


def test_the_committed_tables_and_report_are_what_the_records_give(project):
    project.run(["report", "--results", str(REFERENCE), "--out", "again"])
    again = project.path / "again"
    texts = [path for path in again.iterdir() if path.suffix in (".md", ".tex", ".csv")]
    assert len(texts) == 10 * 3 + 3
    for path in texts:
        assert path.read_text() == (REFERENCE / path.name).read_text(), path.name
    pages = [(folder / "report.html").read_text() for folder in (again, REFERENCE)]
    without_images = [re.sub(r'src="data:[^"]+"', "", page) for page in pages]
    assert without_images[0] == without_images[1]
    assert not re.search(r"src=|href=\"[^#]|url\(", without_images[0])
    figures = [{path.name for path in folder.glob("figures/*")} for folder in (again, REFERENCE)]
    assert figures[0] == figures[1]


def test_every_cell_of_the_paper_that_was_run_holds_50_trials():
    verdicts = read_csv(REFERENCE / "verdicts.csv")
    assert len(verdicts) == 171
    assert {row["dataset"] for row in verdicts if row["trials"] != "50"} == {"gisette", "protein"}


def test_all_nine_tables_compile_and_fit_the_page(tmp_path):
    for name in TABLES:
        shutil.copy(REFERENCE / f"{name}.tex", tmp_path)
    log = compile_latex(tmp_path, TABLES)
    assert "Overfull" not in log
    assert "too large" not in log
    assert "(9 pages" in log


def test_the_readme_quotes_the_reference():
    def plain(path):
        return " ".join(path.read_text().split())

    readme, report = plain(ROOT / "README.md"), plain(REFERENCE / "replication.md")
    assert re.search(r"Of the paper's .*? are reproduced\.", report)[0] in readme
    verdict = r"(?m)^\|.*\*\*(?:holds|does not hold).*\|$"
    answer = (REFERENCE / "replication.md").read_text().partition("\n## ")[0]
    claims = re.findall(verdict, answer)
    assert len(claims) == len(Catalog().suite.claims)
    for line in claims:
        assert " ".join(line.split()) in readme


def test_the_readmes_leaderboard_is_the_references():
    readme, methods = (ROOT / "README.md").read_text(), Catalog().methods
    ranked = [row for row in read_csv(REFERENCE / "leaderboard.csv") if row["mean_rank"]]
    assert len(ranked) > 20
    for row in ranked:
        line = re.search(rf"(?m)^\| {re.escape(methods[row['method']].label)} +\|.*", readme)[0]
        cells = [cell.strip(" *") for cell in line.split("|")]
        rank, seconds = cells[2:4] if row["task"] == "regression" else cells[4:6]
        assert rank == f"{float(row['mean_rank']):.2f}"
        assert float(seconds) == pytest.approx(float(row["whole_seconds"]), rel=0.05)


def test_check_passes_on_the_code_as_it_is_and_stores_nothing(project):
    assert "Compared 18 trials in 9 cells" in project.run(CHECK)
    assert list(project.path.iterdir()) == []


@pytest.mark.parametrize(
    ("config", "old", "new", "n_moved"),
    [
        ("methods/pullback.yaml", "bias: mean", "bias: joint", "1 cell"),
        ("datasets/machine-cpu.yaml", "train: 100", "train: 99", "2 cells"),
    ],
)
def test_a_changed_bias_rule_or_split_trips_check(project, config, old, new, n_moved):
    project.write(f"configs/{config}", (ROOT / "configs" / config).read_text().replace(old, new))
    printed = project.run([*CHECK, "--methods", "pullback,i-elm"], code=1)
    assert re.search(r"machine-cpu, pullback, trial 0: rmse was 0\.\d+, now 0\.\d+", printed)
    assert f"{n_moved} moved" in printed


@pytest.mark.parametrize(("field", "code"), [("score", 1), ("fit_seconds", 0)])
def test_an_edited_score_trips_check_and_an_edited_time_does_not(project, field, code):
    cell = [r for r in read_trials(REFERENCE / "trials.csv") if r.cell == ("wine", "pullback")]
    cell[1] = cell[1].model_copy(update={field: getattr(cell[1], field) + 1e-9})
    write_trials(project.path / "edited/trials.csv", cell)
    assert ("wine, pullback, trial 1" in project.run("check --reference edited", code)) == code


def test_check_fails_if_it_compares_nothing_or_misses_data_under_strict(project):
    check = [*CHECK[:3], "--methods", "pullback", "--datasets"]
    assert "Nothing could be run" in project.run([*check, "fried"], code=1)
    assert "Nothing was compared" in project.run([*check, "gisette"], code=1)
    assert "--strict" in project.run([*check, "fried,wine", "--strict"], code=1)
    project.run([*check, "gisette,wine", "--strict"])  # the reference does not hold Gisette


def test_an_intended_change_can_be_accepted(project):
    before = [r for r in read_trials(REFERENCE / "trials.csv") if r.dataset == "machine-cpu"]
    write_trials(project.path / "ref/trials.csv", before)
    config = (ROOT / "configs/methods/pullback.yaml").read_text()
    project.write("configs/methods/pullback.yaml", config.replace("C: 1.0", "C: 2.0"))
    narrow = "--datasets machine-cpu --methods pullback"
    printed = project.run(f"check --reference ref {narrow}", code=1)
    accept, report = re.findall(r"(?m)^  pullback (.*)", printed)
    project.run(accept)
    assert report == "report --results ref"
    project.run(f"check --reference ref {narrow}")
    after = read_trials(project.path / "ref/trials.csv")
    assert sum(old != new for old, new in zip(before, after, strict=True)) == 50


def test_check_with_no_reference_says_how_to_make_one_and_guards_all_of_it(project):
    project.run(re.search(r"`pullback (.*?)`", project.run("check", code=2))[1])
    assert "12 trials in 6 cells" in project.run("check")  # ridge and the other controls too


def test_check_leaves_out_long_fits_unless_named(project):
    rows = [r for r in read_trials(REFERENCE / "trials.csv") if r.dataset == "machine-cpu"]
    slow = [r.model_copy(update={"fit_seconds": 200}) for r in rows if r.method == "elm"]
    write_trials(project.path / "slow/trials.csv", slow)
    printed = project.run("check --reference slow", code=1)
    assert re.search("a minute or more.*: elm on machine-cpu", printed)
    assert "2 trials in 1 cell" in project.run("check --reference slow --methods elm")
