"""Files of labels: one-hot ones, and those that go with rows of gaps."""

import io

import numpy as np
import pandas as pd
import pytest

from own_data import read, read_again, saved, workbook, write
from pullback.errors import UsageError

pytestmark = pytest.mark.usefixtures("project")

X = np.arange(18).reshape(9, 2) ** 2 + 0.5


def text(values, **options):
    return pd.DataFrame(values).to_csv(**{"index": False, "header": False} | options)


def with_labels(inputs, labels, **options):
    return read(inputs, labels=write("labels", labels), **{"target": None} | options)


ONE_HOT = {
    "spaces": lambda marks: text(marks, sep=" "),
    "numpy": lambda marks: saved(np.savetxt, marks),
    "plus and minus": lambda marks: text(2 * marks - 1, sep="\t"),
    "transposed": lambda marks: text(marks.T),
    "pandas' header": lambda marks: text(marks, header=True),
    "pandas' index": lambda marks: text(marks, header=True, index=True),
    "dummies": lambda marks: pd.DataFrame(marks == 1).add_prefix("is_").to_csv(index=False),
    "workbook": lambda marks: workbook(A=marks.tolist()),
}


@pytest.mark.parametrize("form", ONE_HOT)
@pytest.mark.parametrize("n_classes", [2, 3])
def test_one_hot_labels_are_read_as_from_npy(tmp_path, form, n_classes):
    classes = np.arange(1, 10) % n_classes  # so that two classes start with the row 0 1
    marks = np.eye(n_classes, dtype=int)[classes]
    got = with_labels(text(X), ONE_HOT[form](marks))
    assert got.rows == (X.tolist(), classes.tolist())
    assert read_again(got.config, tmp_path).y.tolist() == classes.tolist()
    assert got.rows == with_labels(text(X), saved(np.save, marks), target="-1").rows
    assert got.rows == with_labels(text(X), ONE_HOT[form](marks), target="-1").rows


def test_a_header_names_the_classes_and_an_identifier_is_checked():
    labels = pd.get_dummies(["owl", "cat", "dog"] * 3, dtype=int).rename_axis("id")
    inputs = pd.DataFrame(X, columns=["a", "b"]).rename_axis("id").to_csv()
    assert with_labels(inputs, labels.to_csv()).data.classes == ("cat", "dog", "owl")
    assert with_labels(inputs, labels.to_csv(), target="owl").data.y.tolist() == [1, 0, 0] * 3
    with pytest.raises(UsageError, match="differ in the column 'id'"):
        with_labels(inputs, labels[::-1].to_csv())


def test_a_row_that_marks_two_classes_is_named():
    with pytest.raises(UsageError, match="line 9 marks 2 classes"):
        with_labels(text(X), "1 0 0\n0 1 0\n" * 4 + "1 0 1\n")


def as_workbook(frame):
    return workbook(
        A=[list(frame), *frame.astype(object).where(frame.notna(), None).to_numpy().tolist()]
    )


INPUTS = {
    "header": lambda frame: frame.to_csv(index=False),
    "no header": text,
    "tabs": lambda frame: text(frame, sep="\t"),
    "marks": lambda frame: text(frame, na_rep="?"),
    "blank lines": lambda frame: text(frame, sep=" ").replace(" \n", "\n"),
    "workbook": as_workbook,
}


@pytest.mark.parametrize("form", INPUTS)
@pytest.mark.parametrize("empty", [[0], [4], [8], [0, 3, 4]])
@pytest.mark.parametrize("header", ["", "class\n"])
def test_a_row_of_gaps_keeps_its_label(tmp_path, form, empty, header):
    frame, classes = pd.DataFrame(X, columns=["a", "b"]), [0, 1, 2, 2, 1, 0, 0, 2, 1]
    frame.iloc[empty] = np.nan
    content = INPUTS[form](frame)
    if empty == [8] and form in ("blank lines", "workbook"):  # these show no sign of a last row
        if form == "workbook" and not header:
            assert "Warning: the 0 that opens" in with_labels(content, text(classes)).said
            return
        with pytest.raises(UsageError, match=r"has 8 rows.*write NA"):
            with_labels(content, header + text(classes))
        return
    got = with_labels(content, header + text(classes))
    np.testing.assert_array_equal(got.data.X, frame)
    assert got.data.y.tolist() == classes
    np.testing.assert_array_equal(read_again(got.config, tmp_path).X, frame)


def test_a_gap_in_each_file_does_not_cancel_out():
    frame = pd.DataFrame(X, columns=["a", "b"])
    frame.iloc[2] = np.nan
    labels = workbook(A=[[None if row == 6 else row + 0.5] for row in range(9)])
    got = with_labels(frame.to_csv(index=False), labels)
    np.testing.assert_array_equal(got.data.X, frame.drop(6))
    assert got.data.y.tolist() == [row + 0.5 for row in range(9) if row != 6]


def test_an_empty_label_below_a_sheets_header_is_a_gap():
    labels = [None if row == 6 else row + 0.5 for row in range(9)]
    got = with_labels(text(X), workbook(A=[[cell] for cell in ["price", *labels]]))
    assert got.rows == (np.delete(X, 6, axis=0).tolist(), list(filter(None, labels)))


@pytest.mark.parametrize("header", ["", "kind\n"])
def test_empty_rows_that_have_no_labels_are_skipped(header):
    lines, labels = io.StringIO(text(X)).readlines(), header + "a\nb\nb\n" * 3
    padded = with_labels("".join([*lines, ",\n"]), labels)
    assert (padded.rows, "Warning" in padded.said) == ((X.tolist(), [0, 1, 1] * 3), False)
    parted = with_labels("".join([*lines[:3], ",\n", *lines[3:]]), labels)
    assert (parted.rows, "Warning: line 4 is empty" in parted.said) == (padded.rows, True)
