"""A config that an earlier release wrote keeps its reading and its splits, and its cache serves."""

import json
import shutil

import pytest
from numpy.testing import assert_allclose

import pullback
from own_data import opened
from pullback.study.files.options import FileOptions
from pullback.study.files.read import read_own_files
from support import ROOT

STORED = [ROOT / "tests/released" / name for name in ("version2-tables", "read-version2")]
SPLITS = {
    name: rows
    for folder in STORED
    for name, rows in json.loads((folder / "splits.json").read_text()).items()
}


@pytest.fixture(autouse=True)
def old(project, monkeypatch):
    for folder in STORED:
        shutil.copytree(folder, project.path, dirs_exist_ok=True)
    monkeypatch.setenv("PULLBACK_DATA", str(project.path / "cache"))


@pytest.mark.parametrize("cached", [True, False])
@pytest.mark.parametrize("name", SPLITS)
def test_a_config_gives_the_rows_that_it_gave(name, cached, monkeypatch):
    if cached:
        monkeypatch.delattr("pullback.data.assemble.assemble")
    else:
        shutil.rmtree("cache")
    for ours, theirs in zip(pullback.load_split(name, 1), SPLITS[name], strict=True):
        assert_allclose(ours, theirs, atol=1e-11)


def test_the_cache_of_an_old_reading_does_not_serve_a_new_one():
    (own,) = read_own_files(FileOptions(file="joined.csv", target="band"), config_id="joined")
    assert opened(own).data.classes == ("high", "low")
    assert len(pullback.load_dataset("joined").classes) == 4
