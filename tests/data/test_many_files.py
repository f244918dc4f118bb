"""A user's collection: folders, patterns, pairs of files, and folds."""

from pathlib import Path

import numpy as np
import pytest

import pullback
from own_data import csv_of, read_all
from pullback.errors import UsageError


def table(seed, n_rows=20):
    size = np.random.default_rng(seed).normal(size=n_rows).round(3)
    return csv_of(size=size, price=np.arange(n_rows) % 4 // 3)


@pytest.fixture
def folder(project):
    for seed, name in enumerate(["a10.csv", "a2.csv", "deeper/b"]):
        project.write(f"data [1]/{name}", table(seed) + "0.5,1\n" * 2)
    project.write("data [1]/README.md", "# Sizes\n")
    project.write("data [1]/notes.txt", "These are 3 sets.\nAsk before you use them.\n")
    project.write("data [1]/.DS_Store", b"\0\0")
    return "data [1]"


@pytest.mark.parametrize("pattern", ["", "/*", "/**/*"])
def test_a_folder_or_a_pattern_gives_its_data_files_in_a_line_each(folder, pattern):
    sets, said = read_all(folder + pattern, target="price")
    assert list(sets) == ["a2.csv", "a10.csv", "b"]
    passed_over, _, *lines, warning = said.splitlines()
    assert passed_over == "Passed over notes.txt (not a table); README.md (not data)."
    assert lines[0] == "  a2.csv: 22 rows, 1 inputs, 2 classes; 6 to test; target: price."
    assert (len(lines), warning.endswith("Likewise a10.csv; b.")) == (3, True)


def test_a_gathered_warning_keeps_each_files_own_values(project):
    for name, code in {"a": -999, "b": 9999, "c": 99}.items():
        price = [code, *(np.arange(39) / 10)]
        project.write(f"{name}.csv", csv_of(size=np.sin(np.arange(40)), price=price))
    warning = read_all("?.csv", target="price")[1].splitlines()[-1]
    far = "1 of the 40 targets ({}) lies far from the rest".format
    assert warning.startswith(f"  Warning: a.csv: {far(-999)}")
    assert warning.endswith(f"Likewise b.csv: {far(9999)}; c.csv: {far(99)}.")


def test_every_bad_file_is_named_at_once(project, folder):
    project.write(f"{folder}/empty.dat", "")
    project.write(f"{folder}/ragged.txt", table(5) + "1,2,3\n4,1\n")
    with pytest.raises(UsageError, match=r"(?s)2 of the 5 .*empty.dat.*ragged.txt, line 22"):
        read_all(folder, target="price")


@pytest.mark.parametrize(
    ("file", "message"),
    [("*.arff", "no file that matches"), ("*/*.md", "no data file"), (["*/a2*", "b"], "no file b")],
)
def test_a_path_that_gives_no_data_is_named(folder, file, message):
    with pytest.raises(UsageError, match=message):
        read_all(file, target="price")


def test_one_data_set_in_two_files_is_warned_of(project):
    header, *rows = table(0).splitlines(keepends=True)
    project.write("a.csv", table(0))
    project.write("b.tsv", "".join([header, *rows[::-1]]).replace(",", "\t"))
    assert "the same rows as a.csv" in read_all("*.?sv", target="price")[1]


@pytest.mark.parametrize(
    ("train", "test"), [("m_train", "m_test"), ("m.train.csv", "m.test.csv"), ("m.data", "m.test")]
)
def test_a_training_and_a_test_file_are_one_data_set(project, train, test):
    project.write(f"d/{train}", table(0))
    project.write(f"d/{test}", table(1, 8))
    split = read_all("d", target="price")[0][train].split
    assert (split.train, split.test, split.order) == (20, 8, "publisher")


def test_two_patterns_are_matched_by_name(project):
    for n_test, name in enumerate(["a", "a_th"], start=6):
        project.write(f"{name}_train.csv", table(n_test))
        project.write(f"{name}_test.csv", table(0, n_test))
    sets, _ = read_all("*_train.csv", test_file="*_test.csv", target="price")
    assert {name: sets[name].split.test for name in sets} == {"a_train.csv": 6, "a_th_train.csv": 7}


def test_a_collections_own_splits_point_to_the_collection(project):
    project.write("d/a_R.dat", table(0))
    project.write("d/conxuntos_kfold.dat", "0 1 2\n3\n")
    assert "pass --datasets uci" in read_all("d", target="price")[1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"folds": 1}, "--folds must be at least 2"),
        ({"folds": 21}, "my.csv: 20 rows are too few for 21 folds"),
        ({"folds": 5, "test_size": 0.5}, "--test-size does not apply"),
        ({"folds": 5, "test_file": "my.csv"}, "--folds does not apply"),
    ],
)
def test_folds_that_do_not_fit_are_refused(project, options, message):
    with pytest.raises(UsageError, match=message):
        read_all(project.write("my.csv", table(0)), target="price", **options)


def test_new_dataset_writes_stratified_folds(project):
    project.write("my.csv", table(0))
    project.run("new dataset mine --file my.csv --target price --folds 5")
    assert "split: {folds: 5}" in Path("configs/datasets/mine.yaml").read_text()
    assert [pullback.load_split("mine", trial)[3].sum() for trial in range(5)] == [1] * 5


def test_the_command_takes_all_that_a_shell_expands(project, folder):
    paths = [f"{folder}/{name}" for name in ("a2.csv", "a10.csv", "README.md", "deeper")]
    Path("constant").mkdir()
    options = "--target price --against ridge --folds 2 --trials 2 --jobs 1"
    printed = project.run(["compare", "--file", *paths, "constant", *options.split()])
    assert "Passed over README.md (not data)." in printed
    assert "b: 22 rows, 1 inputs, 2 classes; 2 folds" in printed
    assert {(trial["dataset"], trial["method"]) for trial in project.trials()} == {
        (f"file:{name}", method)
        for name in ("a2.csv", "a10.csv", "b")
        for method in ("constant", "ridge")
    }
