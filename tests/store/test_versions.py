"""No report mixes two versions of a method in silence, and no table is emptied to prevent it."""

from pathlib import Path

import pytest

import pullback
from pullback.analysis.merge import merge
from pullback.analysis.versions import without_outdated
from pullback.config.catalog import Catalog
from pullback.store.folder import ResultsFolder
from pullback.store.records import Record, TrialSet, by_cell, write_trials
from pullback.store.table import published_table

pytestmark = pytest.mark.usefixtures("project")


def cell(dataset, version, score=0.1, method="mine", **fields):
    fields = {"key": f"{method}{dataset}{version}x".replace("@", ""), "train_rows": 9, **fields}
    fields.setdefault("metric", "rmse")
    fields |= {"status": "ok", "fit_seconds": 1, "predict_seconds": 1}
    fields |= {"seed": 0, "profile": "standard", "method_version": version, "score": score}
    return [Record(dataset=dataset, method=method, trial=trial, **fields) for trial in range(2)]


def publish(name, *runs):
    folder = ResultsFolder(Path(name))
    for records in runs:
        replaced = folder.publish(TrialSet(by_cell(records), 0, "standard"))
    return replaced


def counted(*names):
    """The cells that a report on these folders counts, and its notes."""
    folders = {Path(name): ResultsFolder(Path(name)).read() for name in names}
    trials, notes = without_outdated(merge(folders, Catalog()))
    return {" ".join(cell) for cell in trials.cells}, " ".join(notes)


def test_a_rerun_on_one_set_leaves_the_others_in_the_table_but_out_of_the_report():
    old = cell("wine", "1") + cell("puma", "1") + cell("puma", "1", method="mine@C=1")
    publish("F", old + cell("puma", "9", method="other"), cell("wine", "2"))
    cells, notes = counted("F")
    assert cells == {"wine mine", "puma other"}
    assert "mine on puma, puma (C=1) come from another version" in notes
    assert len(ResultsFolder(Path("F")).read().cells) == 4


@pytest.mark.parametrize("old", ["1", None])
def test_restoring_the_old_version_or_finishing_the_new_one_counts_every_cell_again(old):
    for name in "AB":
        first = cell("wine", old) + cell("puma", old)
        replaced = publish(name, first, cell("wine", "2", 0.2))
        assert counted(name)[0] == {"wine mine"}
    ResultsFolder(Path("A")).publish(ResultsFolder(Path("A")).read_replaced(replaced.number))
    publish("B", cell("puma", "2", 0.2))
    assert counted("A") == counted("B") == ({"wine mine", "puma mine"}, "")


def test_an_edit_that_no_hash_sees_counts_too():
    first = cell("wine", "1", key="a") + cell("puma", "1", key="b")
    publish("F", first, cell("wine", "1r1", 0.2, key="ar1"))
    assert counted("F")[0] == {"wine mine"}
    publish("F", cell("fried", "1"))
    assert counted("F")[0] == {"wine mine", "fried mine"}
    publish("F", cell("puma", "1r1", 0.2, key="br1"))
    assert counted("F") == ({"wine mine", "puma mine", "fried mine"}, "")


@pytest.mark.parametrize(
    ("old", "rerun"),
    [
        (None, cell("wine", "2")),  # the same scores, from a later release
        (None, cell("wine", "2", 0.2, train_rows=5)),  # another split
        ("1", cell("wine", "1", 0.2, key="other data")),
    ],
)
def test_what_is_no_sign_of_another_version(old, rerun):
    publish("F", cell("wine", old) + cell("puma", old), rerun, cell("fried", old or "2"))
    assert counted("F") == ({"wine mine", "puma mine", "fried mine"}, "")


def test_the_two_tasks_may_have_a_version_each_which_is_said():
    publish("A", cell("wine", "1"), cell("dna", "2", metric="accuracy"))
    publish("B", cell("sonar", "2", metric="accuracy"))
    cells, notes = counted("A", "B")
    assert cells == {"wine mine", "dna mine", "sonar mine"}
    assert "regression trials of mine come from another version" in notes


def test_a_reused_cell_takes_the_new_version_with_all_its_trials():
    assert publish("F", cell("wine", "1", key="a"), cell("wine", "2", key="a")[:1]) is None
    assert ResultsFolder(Path("F")).read().records == cell("wine", "2", key="a")


def test_published_cells_stay_with_a_warning_when_one_of_them_has_moved():
    cells = published_table().cells
    write_trials(Path("F/trials.csv"), cells["wine", "elm"] + cells["puma", "elm"])
    publish("F", cell("my-set", "2", method="elm"))
    assert counted("F") == ({"wine elm", "puma elm", "my-set elm"}, "")
    publish("F", cell("wine", "2", method="elm", train_rows=cells["wine", "elm"][0].train_rows))
    kept, notes = counted("F")
    assert kept == {"wine elm", "puma elm", "my-set elm"}
    assert "its trials on puma are still the published ones" in notes


def test_a_table_that_came_alone_counts_the_version_with_most_trials():
    write_trials(Path("F/trials.csv"), cell("wine", "1") + cell("puma", "2") + cell("fried", "2"))
    assert counted("F")[0] == {"puma mine", "fried mine"}


def test_folders_of_two_versions_do_not_merge_unless_one_covers_the_other():
    publish("A", cell("wine", "1"))
    publish("B", cell("puma", "2"))
    with pytest.raises(pullback.UsageError, match=r"mine has other .* wine in A than on puma in B"):
        counted("A", "B")
    publish("B", cell("wine", "2"))
    assert counted("A", "B") == counted("B", "A") == ({"wine mine", "puma mine"}, "")


def test_a_merge_and_its_folder_remember_what_is_outdated():
    publish("A", cell("wine", None) + cell("puma", None) + cell("fried", None))
    publish("A", cell("wine", "2", 0.2))
    publish("B", cell("puma", "2", 0.2))
    folders = {Path(name): ResultsFolder(Path(name)).read() for name in "AB"}
    ResultsFolder(Path("M")).publish(merge(folders, Catalog()))
    for cells, notes in (counted("A", "B"), counted("M")):
        assert cells == {"wine mine", "puma mine"}
        assert "mine on fried come" in notes
