"""No report mixes two versions of a method in silence, and no table is emptied to prevent it."""

from pathlib import Path

import numpy as np
import pytest
from sklearn.neighbors import KNeighborsRegressor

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


def test_other_data_under_one_name_leaves_the_earlier_cells_out_until_it_is_back():
    def of(method, data, score=0.1):
        return cell("data", "1", score, method, data_version=data, key=method + str(data))

    for name, first in (("A", "leak"), ("B", None)):  # format 3 had no version of the data
        publish(name, of("ridge", first) + of("elm", first) + cell("wine", "1", method="ridge"))
        replaced = publish(name, of("elm", "clean", 0.2))
        cells, notes = counted(name)
        assert cells == {"data elm", "wine ridge"}
        assert "The trials of ridge on data come from other data or splits" in notes
        folder = ResultsFolder(Path(name))
        folder.publish(folder.read_replaced(replaced.number))
        assert counted(name) == ({"data ridge", "data elm", "wine ridge"}, "")


def leaky(project, name, seed=0):
    rows = np.random.default_rng(seed).normal(size=(40, 2))
    project.write(name, "a,leak,y\n" + "".join(f"{a},{2 * y + a / 50},{y}\n" for a, y in rows))


@pytest.mark.parametrize(
    "change", [{"ignore": "leak"}, {"test_size": 0.5}, {"file": "other/data.csv"}]
)
def test_a_report_never_ranks_trials_of_two_readings_of_a_file(project, in_process, change):
    leaky(project, "data.csv")
    leaky(project, "other/data.csv", seed=1)
    options = {"file": "data.csv", "target": "y", "against": [], "trials": 2, "out": "F"}
    pullback.compare("ridge", **options)
    pullback.compare("constant", **options | change)
    assert pullback.load_results("F").scores.method.tolist() == ["constant"]
    pullback.compare("ridge", **options | {"out": "G"})
    with pytest.raises(pullback.UsageError, match=r"data\.csv has other values or splits"):
        pullback.load_results("F", "G")


def test_labels_that_hold_an_at_sign_are_methods_of_their_own(in_process):
    options = {"datasets": "machine-cpu", "against": [], "trials": 1, "out": "F"}
    pullback.compare({"kNN@5": KNeighborsRegressor(5)}, vary={"p": [1, 2]}, **options)
    pullback.compare({"kNN@15": KNeighborsRegressor(15)}, **options)
    results = pullback.load_results("F")
    assert set(results.scores.method) == {"kNN@5", "kNN@5@p=1", "kNN@5@p=2", "kNN@15"}
    assert not results.notes
    pullback.compare({"kNN@5": KNeighborsRegressor(6)}, **options)
    assert set(pullback.load_results("F").scores.method) == {"kNN@5", "kNN@15"}
