"""Readers, scaling, splits and the cache of arrays."""

import bz2
import gzip
import hashlib

import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose, assert_array_equal

from pullback import load_dataset
from pullback.config.catalog import Catalog
from pullback.config.dataset import Split
from pullback.data import assemble
from pullback.data.assemble import read_idx
from pullback.data.dataset import Dataset
from pullback.data.formats.libsvm import densify, read_libsvm
from pullback.data.formats.raw_file import RawFile
from pullback.data.split import Draw, TrialRows, derive_seed, split_rows
from pullback.errors import UsageError
from support import ROOT, beside_mirror


def like(project, monkeypatch, name, contents, **changes):
    """A made-up set called 'sample' that is read the way the real set `name` is."""
    config = yaml.safe_load((ROOT / f"configs/datasets/{name}.yaml").read_text()) | changes
    for at, (file, content) in enumerate(zip(config["files"], contents, strict=True)):
        pin = next(key for key in file if key.endswith(("sha256", "md5")))
        pinned = gzip.decompress(content) if pin == "sha256" else content
        file |= {"name": f"sample{at}", "urls": []}
        file[pin] = hashlib.new(pin.rpartition("_")[2], pinned).hexdigest()
        project.write(f"mirror/sample{at}", content)
    project.write("configs/datasets/sample.yaml", yaml.safe_dump(config | {"label": "Sample"}))
    monkeypatch.setenv("PULLBACK_MIRROR", "mirror")
    return load_dataset("sample")


def test_a_bundled_set_loads_scaled_mapped_and_read_only():
    data = load_dataset("abalone")
    assert data.X.shape == (4177, 8)
    assert_array_equal([data.X.min(axis=0), data.X.max(axis=0)], [[-1] * 8, [1] * 8])
    assert_allclose([*data.X[[0, 2, 4], 0], data.y[0]], [-1, 0, 1, (15 - 1) / 28])  # M, F, I
    assert isinstance(data.X.base, np.memmap)
    assert not data.X.flags.writeable


def test_a_second_load_parses_nothing(monkeypatch):
    first = load_dataset("machine-cpu")
    monkeypatch.delattr(assemble, "assemble")
    assert_array_equal(load_dataset("machine-cpu").X, first.X)


@pytest.mark.parametrize("damage", ["flip", "cut", "pickle", "facts"])
def test_damaged_arrays_are_replaced(tmp_path, damage):
    expected = load_dataset("machine-cpu").X.copy()
    (path,) = tmp_path.glob("cache/arrays/*/X.npy")
    content = path.read_bytes()
    if damage == "pickle":
        np.save(path, np.array([{}]), allow_pickle=True)
    elif damage == "facts":
        path.with_name("facts.json").write_text("{")
    else:
        path.write_bytes(content[:500] + (b"\x55" + content[501:] if damage == "flip" else b""))
    assert_array_equal(load_dataset("machine-cpu").X, expected)


@pytest.mark.parametrize(
    ("name", "shape", "n_classes"),
    [("auto-mpg", (392, 7), 0), ("puma", (8192, 8), 0), ("usps", (9298, 256), 10)],
)
def test_real_sets_with_quirks(mirror, name, shape, n_classes):
    data = load_dataset(name)
    assert (data.X.shape, len(data.classes)) == (shape, n_classes)


def test_the_real_piece_of_protein():
    sparse = read_libsvm(RawFile(beside_mirror("format-samples/protein.val.bz2"), 10**8))
    X, y = densify([sparse], "protein.val", n_inputs=357, first_index=1), sparse.labels
    assert np.bincount(y.astype(int)).tolist() == [1489, 703, 679]
    assert (np.count_nonzero(X), round(X.sum(), 2)) == (280241, 48814.91)


def test_the_real_labels_of_gisette(project, monkeypatch):
    labels = beside_mirror("format-samples/gisette_valid.labels").read_bytes()
    rows = "".join(f"{at} {at % 7} \n" for at in range(1000)).encode()
    sizes = {"shape": {"rows": 2000, "inputs": 2}, "split": {"train": 1000, "test": 1000}}
    data = like(project, monkeypatch, "gisette", [rows, labels] * 2, **sizes)
    assert (data.classes, np.bincount(data.y).tolist()) == (("-1", "1"), [1000, 1000])


def test_files_in_gisettes_form(project, monkeypatch):
    contents = [b"0 10 5 \n4 0 5 \n", b"1\n-1\n", b"2 5 5 \r\n", b"-1\r\n"]
    sizes = {"shape": {"rows": 3, "inputs": 3}, "split": {"train": 2, "test": 1}}
    data = like(project, monkeypatch, "gisette", contents, **sizes)
    assert data.X.tolist() == [[-1, 1, 0], [1, -1, 0], [0, 0, 0]]
    assert (data.y.tolist(), data.classes, data.publisher_train_rows) == ([1, 0, 0], ("-1", "1"), 2)


def test_files_in_proteins_form(project, monkeypatch):
    contents = [bz2.compress(b"0   1: .50   3:1.00\r\n2\r\n"), bz2.compress(b"1  1: .25\r\n")]
    sizes = {"shape": {"rows": 3, "inputs": 4}, "split": {"train": 2, "test": 1}}
    data = like(project, monkeypatch, "protein", contents, **sizes)
    assert data.X.tolist() == [[1, 0, 1, 0], [-1, 0, -1, 0], [0, 0, -1, 0]]
    assert data.y.tolist() == [0, 2, 1]


def test_files_in_mnists_form(project, monkeypatch):
    def idx(shape, values):
        return gzip.compress(
            bytes([0, 0, 8, len(shape)]) + np.array(shape, ">u4").tobytes() + values
        )

    contents = [idx([1, 2, 2], b"\0\xff\0\7"), idx([1], b"\7"), idx([1, 2, 2], b"\xff\0\0\0")]
    sizes = {"shape": {"rows": 2, "inputs": 3}, "split": {"train": 1, "test": 1}}
    data = like(project, monkeypatch, "mnist", [*contents, idx([1], b"\3")], **sizes)
    assert (data.X.tolist(), data.y.tolist()) == ([[-1, 1, 0], [1, -1, 0]], [1, 0])
    with pytest.raises(UsageError, match="not a whole IDX"):
        read_idx(gzip.decompress(contents[0])[:-1], "cut")


@pytest.mark.parametrize("line", [b"1 0:1", b"1 4:1"])
def test_a_libsvm_index_outside_the_declared_range_is_refused(project, line):
    sparse = read_libsvm(RawFile(project.write("file", line), 100))
    with pytest.raises(UsageError, match="3 inputs counted from 1"):
        densify([sparse], "file", n_inputs=3, first_index=1)


def test_a_wrong_shape_is_named(project):
    config = (ROOT / "configs/datasets/abalone.yaml").read_text()
    project.write("configs/datasets/mine.yaml", config.replace("rows: 4177", "rows: 5000"))
    with pytest.raises(UsageError, match=r"4177 rows, but shape\.rows is 5000"):
        load_dataset("mine")


COUNTING = Dataset(np.arange(10.0)[:, None], np.arange(10.0), "regression", (), False, 1.0, 7)


def test_orders_of_rows():
    def rows(order, seed=0):
        split, draw = Split(train=5, test=2, order=order), Draw(seed, "set", 0)
        return [r.tolist() for r in split_rows(COUNTING, split, draw)]

    assert rows("unshuffled") == [[0, 1, 2, 3, 4], [5, 6]]
    assert rows("publisher") == [[0, 1, 2, 3, 4, 5, 6], [7, 8, 9]]
    train, test = rows("shuffled")
    assert (len(train), len({*train, *test})) == (5, 7)
    assert [train, test] == rows("shuffled") != rows("shuffled", seed=1)


def test_scaling_by_the_training_rows_never_sees_the_test_rows():
    rows = TrialRows(COUNTING, Split(train=5, test=2, order="unshuffled"), Draw(0, "set", 0))
    assert rows.train().X.ravel().tolist() == [-1, -0.5, 0, 0.5, 1]
    assert (rows.test().X.ravel().tolist(), rows.test().y.tolist()) == ([1.5, 2], [1.25, 1.5])
    assert rows.target_span == 4


def test_each_part_changes_the_seed():
    parts = [(0, "a", 1), (1, "a", 1), (0, "b", 1), (0, "a", 2), (0, "a", "m", 1)]
    assert len({derive_seed(*part) for part in parts}) == len(parts)


def test_the_built_in_sets_keep_the_papers_protocol(project):
    datasets = Catalog().datasets
    used = {row.dataset for n in "123" for row in Catalog().tables[f"table{n}"].rows}
    assert {(datasets[n].split.order, datasets[n].scale) for n in used} == {
        ("shuffled", "all-rows")
    }
