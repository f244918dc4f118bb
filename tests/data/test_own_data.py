"""One table by each route: a file, a config, arrays; and what the first release stored."""

import doctest
import gzip
import hashlib
import io
import json
import shutil
from importlib import import_module

import numpy as np
import pandas as pd
import pytest

from own_data import CLEAN, X, Y, arrays_of, csv_of, opened, read, write
from pullback import load_dataset
from pullback.config.dataset import DatasetConfig
from pullback.errors import UsageError
from pullback.study.files.options import FileOptions
from pullback.study.files.read import read_arrays, read_own_files
from support import ROOT, read_csv

pytestmark = pytest.mark.usefixtures("project")

GAPS = CLEAN + "NA,Bern,1.5\n5.5,,2.5\n5.5,Bern,\n80,Bern,7.5\n"


def test_the_command_says_what_it_read_and_scores_every_route_alike(project):
    project.write("my.csv", GAPS)
    project.write("messy (1).csv.gz", gzip.compress(GAPS.replace(",", ";").encode("utf-16")))
    project.run("new dataset homes --file my.csv --target price")
    files = ["--file", "messy (1).csv.gz", "--file", "my.csv", "--target", "price"]
    printed = project.run(["run", *files, "--datasets", "homes", "--trials", "2", "--jobs", "1"])
    for said in ("9 rows, 5 inputs", "regression", "Dropped rows: 1", "town (4", "6 rows to train"):
        assert said in printed
    scores = pd.DataFrame(project.trials()).pivot(
        index=["method", "trial"], columns="dataset", values="score"
    )
    assert (scores.shape[1], set(scores.nunique(axis=1))) == (3, {1})
    rows = read_csv(project.out / "comparison.csv")
    assert {"pullback", "elm", "ridge", "constant"} < {row["method"] for row in rows}
    assert all(float(row["rmse_in_units"]) > float(row["mean"]) for row in rows)
    assert np.abs(load_dataset("homes").X).max() == 1  # filled, and scaled

    assert "exists already" in project.run("new dataset homes --file my.csv --target size", code=2)
    project.write("my.csv", GAPS.replace("7.5", "7.6"))
    assert "wrong checksum" in project.run("run --datasets homes --methods pullback", code=1)


def test_a_libsvm_file_with_a_class_too_rare_for_every_split(project):
    project.write(
        "my.svm", "".join(f"{row % 2} 0:{row % 2} 3:{row}\n" for row in range(11)) + "7\n"
    )
    printed = project.run("run --file my.svm --test-size 0.5 --trials 6")
    assert "12 rows, 4 inputs" in printed
    assert "Rare classes: 7" in printed
    assert {(t["metric"], t["status"]) for t in project.trials()} == {("accuracy", "ok")}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (GAPS, {"na": "77", "repeats": "drop", "categorical": "town", "header": True}),
        (GAPS, {"missing": "drop", "test": CLEAN}),
        (CLEAN.partition("\n")[2], {"target": "2", "header": False}),
        ("".join(f"{n % 2} 2:{n % 7}\n" for n in range(20)), {"repeats": "drop", "test": "1 4:1"}),
    ],
)
def test_a_config_reads_its_files_again_as_they_were_first_read(tmp_path, text, options):
    config, data, _ = read(text, **options)
    digest, written = data.digest(), config.model_dump(mode="json", exclude_defaults=True)
    shutil.rmtree(tmp_path / "cache")
    assert arrays_of(DatasetConfig(**written)).digest() == digest


def test_files_of_one_name_stay_apart(project):
    paths = [project.write(f"{folder}/my.csv", CLEAN) for folder in "ab"]
    first, second = read_own_files(FileOptions(file=paths, target="price"))
    assert first.name != second.name
    assert first.config.seed_name == second.config.seed_name == "file"


def test_a_config_of_the_first_release_keeps_its_reading_and_its_seed():
    text = csv_of(n=range(1, 8), grade=["'1'", "'2'"] * 3 + ["?"], price=[*Y, 1])
    sha256 = hashlib.sha256(text.encode()).hexdigest()
    config = DatasetConfig(
        id="homes",
        label="homes",
        task="regression",
        files=[{"name": "my.csv", "sha256": sha256, "path": write("my.csv", text)}],
        read={"format": "spreadsheet", "target": "price"},
        shape={"rows": 6, "inputs": 3},
        split={"train": 4, "test": 2},
        scale="training-rows",
    )
    assert arrays_of(config).X.tolist() == [[n, n % 2, 1 - n % 2] for n in range(1, 7)]
    assert config.seed_name == "homes"


@pytest.mark.parametrize(
    "parser",
    [
        "e28aa3fe683af2a9fe07a3925ab6affd60f8273e0263763d20f4ec86f8347141",
        "c27e1e434a7a440280eb336464b7410a5e94405508a073ca56cdaaf21d4e224e",
    ],
)
def test_an_earlier_releases_arrays_serve_without_their_files(tmp_path, monkeypatch, parser):
    digest = load_dataset("wine").digest()
    assert digest == "1219b46e4285c2994f0d0845f8bc9416ed6e97ef85802b0b3c6c0e3e37241b49"
    (tmp_path / "cache/arrays/wine-c1c488f1572e/seal.json").write_text(
        json.dumps({"parser": parser, "digest": digest})
    )
    monkeypatch.delattr("pullback.data.sources.fetch.Fetcher.fetch")
    assert load_dataset("wine").digest() == digest


@pytest.mark.parametrize("town", [object, "string", "category"])
@pytest.mark.parametrize("size", [float, "Float64", object])
def test_a_data_frame_is_read_as_its_file_is(town, size):
    frame = pd.read_csv(io.StringIO(GAPS)).astype({"town": town, "size": size})
    ours = opened(read_arrays("homes", frame[["size", "town"]], frame["price"], FileOptions()))
    theirs = read(GAPS)
    assert ours.data.digest() == theirs.data.digest()
    assert (ours.config.split, ours.config.seed_name) == (theirs.config.split, "file")
    assert (
        ours.said.replace("homes, row 9", "my.csv, line 10").replace("homes", "my.csv")
        == theirs.said
    )


def test_arrays_lose_no_column_of_numbers_and_are_left_as_they_were():
    given = np.column_stack([range(6), [1, 2, *[np.nan] * 4], X])
    before = given.copy()
    got = opened(read_arrays("homes", given, [[y] for y in Y], FileOptions(test_size=3)))
    np.testing.assert_array_equal([got.data.X, given], [before, before])
    assert "column 0 may be no input (row numbers)" in got.said
    assert got.config.split.test == 3


def test_arrays_that_differ_do_not_share_a_cache_entry():
    for labels in ("ababab", "bababa"):
        data = opened(read_arrays("homes", X, list(labels), FileOptions())).data
        assert [data.classes[at] for at in data.y] == list(labels)


@pytest.mark.parametrize(
    ("inputs", "y", "message"),
    [
        (Y, Y, "X must be a matrix of rows and columns, not 6 values"),
        (None, Y, "X must be a matrix"),
        (X, Y[:5], "X has 6 rows, but y is 5 values"),
        (X, X, "y must be one column, not 6 by 4"),
        ([[1, 2], [3]], Y, "X has rows of different lengths"),
        ([[np.inf], *[[1]] * 5], Y, "homes, row 1, column '0': 'inf' is infinite"),
    ],
)
def test_arrays_of_the_wrong_shape_are_named(inputs, y, message):
    with pytest.raises(UsageError, match=message):
        read_arrays("homes", inputs, y, FileOptions())


@pytest.mark.parametrize("module", ["load", "dataset"])
def test_the_examples_in_the_docstrings_run(module):
    failed, attempted = doctest.testmod(import_module(f"pullback.data.{module}"))
    assert (failed, attempted > 0) == (0, True)


@pytest.mark.posix("symbolic links for every user")
def test_the_docs_open_with_what_the_command_says(project):
    (project.path / "datasets").symlink_to(ROOT / "datasets")
    path = "datasets/bundled/winequality-white.csv"
    (own,) = read_own_files(FileOptions(file=path, target="quality", task="regression"))
    assert "\n  ".join(own.lines) in (ROOT / "docs" / "adding-a-data-set.md").read_text()
