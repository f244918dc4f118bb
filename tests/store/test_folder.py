"""No command loses a row, and folders merge only where they agree."""

import re
import shutil
from pathlib import Path

import pytest

import pullback
from pullback.store.folder import ResultsFolder
from pullback.store.records import Record, TrialSet, by_cell, read_trials, write_trials
from pullback.store.table import published_table
from pullback.study.options import ReportOptions
from pullback.study.report import report
from support import REFERENCE, ROOT, read_csv


def rows(method="elm", scores=(0.1, 0.2), **fields):
    fields = {"seed": 0, "profile": "standard", "key": method, "fit_seconds": 1.0, **fields}
    common = {"dataset": "wine", "status": "ok", "metric": "rmse", "predict_seconds": 1.0}
    return [
        Record(method=method, trial=t, score=s, **common, **fields) for t, s in enumerate(scores)
    ]


def handed_over(name, records):
    """A folder as git has it, with no records."""
    write_trials(Path(name, "trials.csv"), records)
    return ResultsFolder(Path(name))


def publish(folder, records):
    return folder.publish(TrialSet(by_cell(records), records[0].seed, records[0].profile))


def test_the_published_trials_survive_another_seed_and_the_hint_brings_them_back(project):
    published = read_trials(REFERENCE / "trials.csv")
    before = [record for record in published if record.cell == ("wine", "pullback")]
    handed_over("F", before)
    printed = project.run("run --datasets wine --methods pullback --trials 1 --seed 1 --out F")
    assert f"{len(before)} earlier trials of seed 0" in printed
    assert len(project.trials("F")) == 1
    back = project.run(re.search(r"`pullback (report .*?)`", printed)[1])
    assert read_trials(project.path / "F/trials.csv") == before
    assert "--seed 1" in back
    assert "Means of 50 trials, standard profile, seed 0" in Path("F/table4.md").read_text()


@pytest.mark.parametrize(
    "change", [{"seed": 1}, {"profile": "full"}, {"key": "edited"}, {"fit_seconds": 2.0}]
)
def test_whatever_displaces_rows_they_can_be_restored(project, change):
    old = rows() + rows("ridge")
    folder = handed_over("F", old)
    replaced = publish(folder, new := rows(scores=[0.1], **change))
    assert replaced.records == [record for record in old if record not in folder.read().records]
    second = folder.publish(folder.read_replaced(replaced.number))
    assert (folder.read().records, second.records) == (old, new)


def test_a_seed_comes_back_as_the_table_last_had_it(project):
    folder = handed_over("F", rows(key="a") + rows("ridge"))
    for records in (rows(key="b"), rows(key="a"), rows(seed=1), rows(profile="full")):
        publish(folder, records)
    assert folder.read(0, "standard").cells == by_cell(rows(key="a") + rows("ridge"))
    assert folder.read(seed=1).records == rows(seed=1)
    assert folder.read(seed=0).profile == "full"
    with pytest.raises(pullback.UsageError, match=r"It holds .* --seed 1 --profile standard"):
        folder.read(seed=7)


def test_rows_held_only_in_the_table_are_reused_but_never_over_fresh_ones(project):
    options = {"datasets": "machine-cpu", "methods": "pullback", "trials": 2, "out": "F"}
    first = pullback.reproduce("table4", jobs=1, **options).trials
    shutil.rmtree("F/records")
    assert pullback.reproduce("table4", **options).trials.equals(first)
    folder = handed_over("G", rows())
    assert folder.stored() == rows()
    folder.add(fresh := rows(fit_seconds=2.0)[0])
    publish(folder, [fresh])
    assert [r for r in folder.stored() if (r.key, r.trial) == ("elm", 0)] == [fresh]


def test_a_key_can_not_lead_out_of_the_folder(project):
    assert len(handed_over("F", rows(key="../../escape")).stored()) == 2
    assert [path.name for path in project.path.iterdir()] == ["F"]


def test_a_run_parses_only_its_own_cells_and_leaves_the_others_as_they_are(project, monkeypatch):
    odd = rows("odd", cause='=two\nlines, "quoted"', chosen={"C": "x" * 200_000})
    others = odd + [row for name in "abc" for row in rows(name, [0.5] * 100)]
    folder = handed_over("F", others + rows())
    assert len(ResultsFolder(Path("F")).stored()) == 304  # which fills the journal
    parsed, validate = [], Record.model_validate
    monkeypatch.setattr(Record, "model_validate", lambda row: parsed.append(row) or validate(row))
    assert folder.stored(["elm"]) == rows()
    assert publish(folder, rows(scores=[0.1, 0.2, 0.3])) is None
    assert len([row for row in parsed if row["method"] != "elm"]) == 4  # one of each cell
    assert folder.read().cells == by_cell(others + rows(scores=[0.1, 0.2, 0.3]))


def test_what_another_run_published_meanwhile_is_kept(project):
    folder = handed_over("F", rows())
    folder.stored(["ridge"])
    publish(ResultsFolder(Path("F")), rows("other"))
    publish(folder, rows("ridge"))
    assert folder.read().cells == by_cell(rows() + rows("other") + rows("ridge"))


def test_every_revision_of_a_key_is_found(project):
    folder = handed_over("F", rows(key="ab12r2") + rows("ridge", key="ab123"))
    folder.add(rows(key="ab12")[0])
    assert {record.key for record in folder.stored(["ab12"])} == {"ab12", "ab12r2"}


def test_the_published_trials_are_parsed_once():
    first, second = (published_table().cells["wine", "elm"] for _ in range(2))
    assert first is not second
    assert first[-1] is second[-1]
    assert published_table().read(["wine"]).cells["wine", "elm"] == first


def test_no_table_may_be_written_over_the_trials(project):
    project.write("configs/tables/trials.yaml", "number: X\ntitle: T\nrows: [{dataset: wine}]")
    with pytest.raises(pullback.UsageError, match=r"trials\.csv"):
        pullback.reproduce("trials", out="F")


def test_two_halves_make_one_report(project):
    handed_over("A", rows() + rows("pullback", [0.3]))
    handed_over("B", rows("i-elm") + rows("pullback", [0.3, 0.4], key="other versions"))
    report(ReportOptions(results=("A", "B")))
    merged = read_csv(project.path / "results/merged/verdicts.csv")
    assert {(r["method"], r["ours"]) for r in merged if r["ours"]} == {
        ("elm", "0.15"),
        ("i-elm", "0.15"),
        ("pullback", "0.35"),
    }
    assert [len(project.trials(name)) for name in ("A", "B", "results/merged")] == [3, 4, 6]


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (rows(scores=[0.1, 0.25]), r"elm on wine, in A and B: trial 1 scores 0\.2 and 0\.25"),
        (rows(scores=[0, 0, 0.3], key="edited")[2:], "elm on wine, .* other code"),
        (rows("ridge", seed=1), "A has seed 0, .* B has seed 1"),
        (rows("ridge", profile="quick"), "B has seed 0, profile quick"),
    ],
)
def test_what_conflicts_is_named(project, other, message):
    handed_over("A", rows())
    handed_over("B", other)
    with pytest.raises(pullback.UsageError, match=message):
        pullback.load_results("A", "B")


@pytest.mark.parametrize("version", ["version1", "version2"])
def test_rows_of_an_earlier_format_keep_every_value_beside_new_ones(project, version):
    shutil.copytree(ROOT / "tests/released" / version / "results/local", "F")
    before, folder = project.trials("F"), ResultsFolder(Path("F"))
    records = folder.read().records
    publish(folder, new := rows("zz", method_version="1"))
    after = [row for row in project.trials("F") if row["method"] != "zz"]
    assert [{name: row[name] for name in before[0]} for row in after] == before
    assert folder.read().cells == by_cell(records + new)
