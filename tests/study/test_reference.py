"""The committed reference run, and the gate that guards it."""

import re
import shutil

import pytest

import pullback
from pullback import __version__
from pullback.config.catalog import Catalog
from pullback.store.records import TrialSet, read_trials, write_trials
from pullback.store.table import published_checksum, published_table, scores_checksum
from pullback.study import check
from pullback.study.events import silent
from pullback.study.options import RunOptions
from pullback.study.selection import Selection
from pullback.study.session import Session
from support import REFERENCE, ROOT, compile_latex, read_csv

CHECK = ["check", "--reference", str(REFERENCE), "--datasets", "machine-cpu"]
TABLES = [f"table{number}" for number in range(1, 10)]
# Papers cite a version for its scores. Once it is released, its line here never changes.
SCORE_CHECKSUMS = {"1.0.0": "e5fb7e57", "1.1.0": "5c0cc2de"}


def text_of(path):
    return path.read_text(encoding="utf-8")


def test_the_published_scores_are_those_of_this_version():
    assert published_checksum() == SCORE_CHECKSUMS.get(__version__), (
        "The published scores have changed. Raise the version in src/pullback/__init__.py and "
        f"CITATION.cff, and add it to SCORE_CHECKSUMS with {published_checksum()!r}."
    )
    citation = text_of(ROOT / "CITATION.cff")
    assert f"\nversion: {__version__}\n" in citation


def test_the_checksum_follows_the_scores_and_not_times_order_or_line_ends(tmp_path):
    path, records = tmp_path / "trials.csv", published_table().cells["wine", "elm"]

    def checksum(**changes):
        write_trials(path, [records[0].model_copy(update=changes), *records[1:]])
        return scores_checksum(path)

    plain = checksum()
    header, *rows = path.read_bytes().splitlines()
    path.write_bytes(b"\r\n".join([header, *reversed(rows)]))
    assert scores_checksum(path) == plain
    assert checksum(fit_seconds=9.0, predict_seconds=9.0, cpu="other", key="other") == plain
    changed = [checksum(score=records[0].score + 1e-15), checksum(mae=0.5), checksum(trial=99)]
    assert len({plain, *changed}) == 4


@pytest.mark.slow
def test_the_committed_tables_and_report_are_what_the_records_give(project):
    assert "`pullback report --published`" in project.run("report", code=2)
    printed = " ".join(project.run("report --published").split())
    assert f"{__version__} (checksum of the published scores: {published_checksum()})" in printed
    again = project.path / "results/published"
    texts = [path for path in again.iterdir() if path.suffix in (".md", ".tex", ".csv")]
    assert len(texts) == 10 * 3 + 6 * 2 + 3
    for path in texts:
        assert text_of(path) == text_of(REFERENCE / path.name), path.name
    pages = [text_of(folder / "report.html") for folder in (again, REFERENCE)]
    without_images = [re.sub(r'src="data:[^"]+"', "", page) for page in pages]
    assert without_images[0] == without_images[1]
    assert not re.search(r"src=|href=\"[^#]|url\(", without_images[0])
    figures = [{path.name for path in folder.glob("figures/*")} for folder in (again, REFERENCE)]
    assert figures[0] == figures[1]


def test_the_published_report_takes_no_other_trials_and_overwrites_no_runs_tables(project):
    assert "takes only --out" in project.run("report --published --results mine", code=2)
    write_trials(project.out / "trials.csv", published_table().cells["wine", "elm"])
    assert "trials of its own" in project.run("report --published --out results/local", code=2)
    assert not (project.out / "table4.md").exists()


def test_every_cell_of_the_paper_that_was_run_holds_50_trials():
    verdicts = read_csv(REFERENCE / "verdicts.csv")
    assert len(verdicts) == 171
    assert {row["dataset"] for row in verdicts if row["trials"] != "50"} == {"gisette", "protein"}


@pytest.mark.slow
def test_all_nine_tables_compile_and_fit_the_page(tmp_path):
    names = [*TABLES, *(f"{name}-beside-paper" for name in TABLES[3:])]
    for name in names:
        shutil.copy(REFERENCE / f"{name}.tex", tmp_path)
    log = compile_latex(tmp_path, names)
    assert "Overfull" not in log
    assert "too large" not in log
    assert "(15 pages" in log


def test_the_readme_quotes_the_reference():
    def plain(path):
        return " ".join(text_of(path).split())

    readme, report = plain(ROOT / "README.md"), plain(REFERENCE / "replication.md")
    assert re.search(r"Of the paper's .*? are reproduced\.", report)[0] in readme
    verdict = r"(?m)^\|.*\*\*(?:holds|does not hold).*\|$"
    answer = text_of(REFERENCE / "replication.md").partition("\n## ")[0]
    claims = re.findall(verdict, answer)
    assert len(claims) == len(Catalog().suite.claims)
    for line in claims:
        assert " ".join(line.split()) in readme


def test_the_readmes_leaderboard_is_the_references():
    readme, methods = text_of(ROOT / "README.md"), Catalog().methods
    ranked = [row for row in read_csv(REFERENCE / "leaderboard.csv") if row["mean_rank"]]
    assert len(ranked) > 20
    for row in ranked:
        line = re.search(rf"(?m)^\| {re.escape(methods[row['method']].label)} +\|.*", readme)[0]
        cells = [cell.strip(" *") for cell in line.split("|")]
        rank, figure = cells[{"regression": 2, "classification": 4, "uci": 6}[row["task"]] :][:2]
        assert rank == f"{float(row['mean_rank']):.2f}"
        if row["mean_accuracy"]:
            assert figure == f"{float(row['mean_accuracy']):.2%}"
        else:
            assert float(figure) == pytest.approx(float(row["whole_seconds"]), rel=0.05)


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
    command = [*CHECK[:3], "--methods", "pullback", "--datasets"]
    assert "Nothing could be run" in project.run([*command, "fried"], code=1)
    assert "Nothing was compared" in project.run([*command, "gisette"], code=1)
    assert "--strict" in project.run([*command, "fried,wine", "--strict"], code=1)
    project.run([*command, "gisette,wine", "--strict"])  # the reference does not hold Gisette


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


def test_check_with_no_reference_uses_the_published_trials_and_says_how_to_make_one(project):
    printed = project.run("check --datasets wine --methods elm")
    assert "2 trials in 1 cell with the published trials" in printed
    project.run(re.search(r"`pullback (.*?)`", printed)[1])
    assert "12 trials in 6 cells" in project.run("check")  # ridge and the other controls too


def test_the_published_trials_do_not_stand_in_for_a_reference_that_is_lost(project):
    assert "no reference" in project.run("check --reference results/reference", code=2)
    project.write("results/reference/table4.md", "")
    assert "no reference" in project.run("check", code=2)


@pytest.mark.parametrize(
    ("options", "guarded"),
    [
        ({}, ["wine"]),
        ({"methods": "elm"}, ["wine"]),
        ({"datasets": "all"}, ["wine"]),
        ({"datasets": "uci"}, ["uci-iris", "uci-zoo"]),
        ({"datasets": "uci-iris"}, ["uci-iris"]),
    ],
)
def test_check_takes_the_published_collection_only_on_request(monkeypatch, options, guarded):
    records = published_table().cells["wine", "elm"]
    cells = {(dataset, "elm"): records for dataset in ("wine", "uci-iris", "uci-zoo")}
    reference = TrialSet(cells, 0, "standard")
    monkeypatch.setattr(check, "published_table", lambda: reference)
    session = Session(RunOptions(**options), silent)
    selection = Selection.of(session.options, session.catalog)
    assert [dataset for dataset, _ in check._guarded(reference, selection, session)] == guarded


def test_check_leaves_out_long_fits_unless_named(project):
    rows = [r for r in read_trials(REFERENCE / "trials.csv") if r.dataset == "machine-cpu"]
    slow = [r.model_copy(update={"fit_seconds": 200}) for r in rows if r.method == "elm"]
    write_trials(project.path / "slow/trials.csv", slow)
    printed = project.run("check --reference slow", code=1)
    assert re.search("a minute or more.*: elm on machine-cpu", printed)
    assert "2 trials in 1 cell" in project.run("check --reference slow --methods elm")


def test_auc_and_g_mean_are_published_for_all_but_the_four_largest_sets():
    records = published_table().read().records
    classifiers = [r for r in records if r.metric == "accuracy" and not r.change]
    lacking = {r.dataset for r in classifiers if None in (r.auc, r.g_mean)}
    assert lacking == {"a9a", "connect-4", "covtype", "mnist"}
    assert {r.auc for r in classifiers if r.method == "constant"} == {0.5, None}


@pytest.mark.parametrize("dataset", ["colon", "uci-glass"])
def test_the_published_auc_and_g_mean_are_those_of_a_fresh_trial(
    project, mirror, in_process, dataset
):
    options = {"against": "svm,edrvfl-tuned", "datasets": dataset, "trials": 1}
    options |= {"metric": "accuracy,auc,g_mean"}
    published, fresh = (pullback.compare("ridge", retrain=r, **options) for r in (False, True))
    assert list(published.scores.source) == ["here", "published", "published"]
    assert list(published.metrics["mean"]) == pytest.approx(list(fresh.metrics["mean"]), abs=2e-3)
