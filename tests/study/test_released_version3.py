"""What users stored with release a574b69 is reused, and gives the same numbers."""

import re
import shutil
from importlib.metadata import distributions

import pandas as pd
import pytest
from sklearn.linear_model import Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import pullback
from support import ROOT, read_csv

STORED = ROOT / "tests/released/version3"


@pytest.fixture
def old(project, monkeypatch):
    shutil.copytree(STORED, project.path, dirs_exist_ok=True)
    monkeypatch.setenv("PULLBACK_DATA", str(project.path / "cache"))
    return project


@pytest.fixture
def same_libraries():
    installed = {f"{each.name.lower()}=={each.version}" for each in distributions()}
    if other := set((STORED / "libraries.txt").read_text().split()) - installed:
        pytest.skip(f"a trial is reused only with the libraries that made it: {sorted(other)}")


def is_reused(project, folder):
    """Whether the rows are the stored ones. A trial that ran again would have other times."""
    before, now = read_csv(STORED / folder / "trials.csv"), project.trials(folder)
    columns = [name for name in before[0] if not name.endswith("_version")]
    return [[row[c] for c in columns] for row in now] == [
        [row[c] for c in columns] for row in before
    ]


def labels(folder):
    return set(re.findall(r"\\label\{(.+?)\}", (folder / "compare.tex").read_text("utf-8")))


@pytest.mark.slow
def test_compare_yaml_gives_the_same_numbers_and_labels_when_trained_afresh(old):
    old.run("reproduce results/local/compare.yaml --fresh --jobs 1")
    for name in ("scores", "wins", "pairs", "ablations", "sensitivity", "noise"):
        before, now = (pd.read_csv(f / f"results/local/{name}.csv") for f in (STORED, old.path))
        kept = before.columns.drop("speed_up", errors="ignore")
        pd.testing.assert_frame_equal(now[kept], before[kept], atol=2e-4)  # SVM's tolerance
    # Whether the times are shown depends on how busy the machine is.
    assert {label for label in labels(STORED / "results/local") if "time" not in label} <= labels(
        old.out
    )


def test_its_cached_arrays_are_not_parsed_again(old):
    (arrays,) = old.path.glob("cache/arrays/*/X.npy")
    written = arrays.stat().st_mtime_ns
    X_train, X_test, *_ = pullback.load_split("gone")
    assert (len(X_train), len(X_test)) == (33, 12)
    assert [path.stat().st_mtime_ns for path in old.path.glob("cache/arrays/*/X.npy")] == [written]


def test_its_checksums_which_were_comments_are_held(old):
    old.write("curve.csv", (old.path / "curve.csv").read_bytes() + b"1,2,3,4\n")
    with pytest.raises(
        pullback.UsageError, match=r"curve\.csv with the checksum sha256:6332b44af254"
    ):
        pullback.reproduce("results/local/compare.yaml")


def test_the_trials_of_a_comparison_and_its_studies_are_reused(old, same_libraries):
    assert "0 trials to run, 120 reused" in old.run("reproduce results/local/compare.yaml --jobs 1")
    assert is_reused(old, "results/local")


def test_the_trials_of_every_built_in_regressor_are_reused(old, same_libraries):
    methods = ",".join(row["method"] for row in old.trials("results/every"))
    old.run(f"run --file curve.csv --target y --trials 1 --methods {methods} --out results/every")
    assert is_reused(old, "results/every")


def test_the_trials_of_an_object_are_reused(old, same_libraries, in_process):
    method = {"R@2": make_pipeline(StandardScaler(), Ridge(2))}
    pullback.compare(method, against=[], datasets="gone", trials=2, out="results/object")
    assert is_reused(old, "results/object")
