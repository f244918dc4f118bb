"""Folds, listed trials and noise."""

import hashlib
from pathlib import Path

import numpy as np
import pytest
import yaml
from scipy.io import loadmat

from pullback.config.catalog import Catalog
from pullback.config.dataset import Rescaling, Split
from pullback.data.assemble import pool_folds
from pullback.data.dataset import Dataset
from pullback.data.split import Draw, TrialRows, split_rows
from pullback.errors import UsageError
from pullback.study.datasets import export, split_of
from pullback.study.events import silent
from pullback.study.options import RunOptions

LISTED = {"train": 4, "test": 2, "order": "listed", "draws": 2}


def numbered(y, classes=""):
    X, task = np.arange(len(y), dtype=float)[:, None], "classification" if classes else "regression"
    return Dataset(X, np.array(y), task, tuple(classes), True, 1.0, len(y))


@pytest.fixture
def toy(tmp_path, monkeypatch):
    """Write the config of seven rows, each with its number as its input."""
    monkeypatch.chdir(tmp_path)
    Path("configs/datasets").mkdir(parents=True)

    def file(name, text, **keys):
        Path(name).write_bytes(text.encode())
        sha256 = hashlib.sha256(text.encode()).hexdigest()
        return {"name": name, "path": name, "sha256": sha256, **keys}

    def write(split, lists=None):
        files = [file("toy.txt", "".join(f"{n} {n % 2}\n" for n in range(7)))]
        files += [file("rows.txt", lists, holds="splits")] if lists else []
        config = {"label": "Toy", "task": "classification", "files": files, "split": split}
        config |= {"read": {"format": "delimited"}, "shape": {"rows": 7, "inputs": 1}}
        Path("configs/datasets/toy.yaml").write_text(yaml.safe_dump(config))

    return write


def rows_of(trial, seed=0):
    parts = split_of("toy", trial, RunOptions(seed=seed))[:2]
    return [np.rint(3 * X.ravel() + 3).astype(int).tolist() for X in parts]


def test_each_shuffle_tests_every_row_once_and_spreads_each_class():
    data, split = numbered([0] * 201 + [1] * 13, "ab"), Split.in_folds(5, 214)
    trials = [split_rows(data, split, Draw(0, "set", trial)) for trial in range(10)]
    for shuffle in (trials[:5], trials[5:]):
        assert sorted(np.concatenate([test for _, test in shuffle])) == list(range(214))
    for train, test in trials:
        assert sorted([*train, *test]) == list(range(214))
        assert len(test) in (42, 43)
        assert data.y[test].sum() in (2, 3)
        assert (np.diff(data.y[train]) < 0).any()  # shuffled, not sorted by class
    assert set(trials[0][1]) != set(trials[5][1])
    assert tuple(map(len, trials[0])) == (split.train, split.test)


def test_trials_are_whole_shuffles_and_no_more_than_are_listed():
    plain, folds, listed = Split(train=3, test=1), Split.in_folds(7, 100), Split(**LISTED)
    assert [plain.n_trials(n) for n in (1, 50)] == [1, 50]
    assert [folds.n_trials(n) for n in (1, 7, 50)] == [7, 7, 56]
    assert [listed.n_trials(n) for n in (1, 50)] == [1, 2]
    assert [split.test_to_train for split in (plain, folds, listed)] == [1 / 3, 1 / 6, 1 / 2]
    assert plain.model_dump() == {"train": 3, "test": 1, "order": "shuffled"}
    assert folds.model_dump(exclude_defaults=True) == {"folds": 7}


def test_listed_trials_are_the_files_whatever_the_seed(toy):
    toy(LISTED, "6 0 1 2\n3 4\n\n5,4,3\n0 6 1\n")
    assert rows_of(0) == rows_of(0, seed=9) == [[6, 0, 1, 2], [3, 4]]
    assert rows_of(1) == [[5, 4, 3], [0, 6, 1]]
    with pytest.raises(UsageError, match="has 2 trials"):
        rows_of(2)


@pytest.mark.parametrize(
    ("split", "lists", "cause"),
    [
        ({"folds": 8}, None, "7 rows are too few for 8 folds"),
        ({"folds": 1}, None, "at least 2 folds"),
        ({"folds": "five"}, None, "split.folds: should be a valid integer"),
        ({"folds": 3, "train": 4, "test": 3}, None, "leave out train and test"),
        ({"folds": 3, "order": "unshuffled"}, None, "folds are shuffled"),
        (LISTED, None, "one 'holds: splits' file"),
        ({"train": 4, "test": 2}, "0\n1\n", "order 'listed' goes with"),
        (LISTED, "0 1 2 3\n4 5\n", "list 1 trials"),
        (LISTED, "0 1 2 3\n4 5\n0 1\n", "two lines for each trial"),
        (LISTED, "0 1 2 3\n4 5\n0 1\n7\n", "lists row 7"),
        (LISTED, "0 1 2 3\n4 5\n0 1\n-1\n", "lists row -1"),
        (LISTED, "0 1 2 3\n4 5\n0 1\n1\n", "trains and tests on row 1"),
        (LISTED, "0 1 2\n4 5\n0 1\n2\n", "has 3 training rows"),
        (LISTED, "0 1 2 x\n4 5\n", "only row numbers"),
    ],
)
def test_a_split_that_does_not_fit_is_refused(toy, split, lists, cause):
    toy(split, lists)
    with pytest.raises(UsageError, match=cause):
        rows_of(0)


def test_uneven_folds_are_exported_without_padding(toy):
    toy({"folds": 3})
    assert Catalog().datasets["toy"].split == Split(train=4, test=3, folds=3)
    for kind in ("npz", "mat"):
        assert "3 trials" in export(["toy"], kind, RunOptions(trials=2, out=Path("out")), silent)
    npz, mat = np.load("out/toy.npz"), loadmat("out/toy.mat")
    for trial in range(3):
        for part, rows in zip(("train", "test"), rows_of(trial), strict=True):
            assert npz[f"{part}_{trial}"].tolist() == rows
            assert (mat[part][trial, 0].ravel() - 1).tolist() == rows


def test_the_files_of_folds_are_pooled_and_each_keeps_its_own_rows():
    files = [[1, 2, 2], [3, 2], [2, 3, 9], [1, 2, 2]]  # 2 is there thrice, and 9 was added
    X = np.concatenate(files).astype(float)[:, None]
    kept, listed = pool_folds(X, X.ravel() % 2, list(map(len, files)))
    assert X[kept].ravel().tolist() == [1, 2, 2, 3, 2, 9]
    assert [X[kept][rows].ravel().tolist() for fold in listed for rows in fold] == files
    assert not any(set(train) & set(test) for train, test in listed)


@pytest.mark.parametrize("classes", ["abcd", ""])
def test_noise_replaces_its_share_and_holds_the_lower_levels(classes):
    data = numbered(np.arange(4000) % 4 if classes else np.linspace(0.4, 0.5, 4000), classes)
    split, draw = Split(train=3000, test=1000), Draw(0, "set", 1)
    clean, low, high = (TrialRows(data, split, draw, noise=level) for level in (0, 0.1, 0.4))
    y, y_low, y_high = (rows.train().y for rows in (clean, low, high))
    assert [(y_low != y).sum(), (y_high != y).sum()] == [300, 1200]
    assert (y_high == y_low)[y_low != y].all()
    assert (high.train().X == clean.train().X).all()
    assert (high.test().y == clean.test().y).all()
    new = ((y_high - y) % 4 - 1 if classes else (3 * y_high).astype(int))[y_high != y]
    assert np.bincount(new) == pytest.approx([400] * 3, abs=50)


def test_noise_comes_after_scaling_by_the_training_rows():
    data, scale = numbered(np.linspace(0.4, 0.5, 50)), Rescaling(scale="training-rows")
    clean, noisy = (
        TrialRows(data, Split(train=40, test=10), Draw(0, "set", 0), scale, noise=level)
        for level in (0, 0.5)
    )
    assert (clean.train().y == noisy.train().y).sum() == 20
    assert noisy.target_span == clean.target_span


def test_a_class_that_noise_removes_leaves_no_gap_in_the_labels():
    data, split = numbered([0] + [1, 2] * 5, "abc"), Split(train=9, test=2, order="unshuffled")
    trials = [TrialRows(data, split, Draw(0, "set", trial), noise=0.2) for trial in range(60)]
    assert {rows.n_classes for rows in trials} == {2, 3}
    for rows in trials:
        assert np.unique(rows.train().y).tolist() == list(range(rows.n_classes))
