"""Where the target is and what its classes are: variables, files of labels, sheets and headers."""

import io
import struct

import numpy as np
import pandas as pd
import pytest

from own_data import CLEAN, X, Y, csv_of, mat, read, read_again, saved, workbook, write
from pullback.errors import UsageError

pytestmark = pytest.mark.usefixtures("project")

CODES = [0, 1, 1, 0, 1, 0]
WORDS = [["no", "yes"][code] for code in CODES]
MATRIX = np.column_stack([X, Y])
INPUTS = "".join(line.rpartition(",")[0] + "\n" for line in CLEAN.splitlines())
CELLS = [line.split(",") for line in CLEAN.splitlines()]


def npz(**variables):
    return saved(np.savez, **variables)


def lines(*cells):
    return "".join(f"{cell}\n" for cell in cells)


@pytest.mark.parametrize("save", [mat, npz])
@pytest.mark.parametrize(
    ("variables", "options"),
    [
        ({"features": X, "classes": CODES, "version": 3}, {}),
        ({"features": np.transpose(X), "classes": WORDS}, {}),
        ({"features": X, "classes": CODES, "names": list("abcd")}, {}),
        ({"features": X, "classes": CODES}, {"sheet": "features"}),
        ({"features": X, "classes": CODES}, {"target": "-1"}),
        ({"features": X, "weights": Y, "classes": CODES}, {"target": "Classes"}),
        ({"features": X, "classes": np.eye(2)[CODES]}, {"target": "classes"}),
        ({"X": X, "Y": Y, "classes": CODES}, {"target": "classes"}),
        ({"more": X[:3], "few": Y[:3], "features": X, "classes": CODES}, {"target": "classes"}),
        ({"raw": MATRIX, "features": X, "c": CODES}, {"sheet": "features", "target": "c"}),
    ],
)
def test_variables_may_have_any_names(tmp_path, save, variables, options):
    got = read(save(**variables), **{"target": None} | options)
    assert (got.rows, got.data.task) == ((X, CODES), "classification")
    assert "The inputs are the matrix" in got.said
    digest = got.data.digest()
    assert read_again(got.config, tmp_path).digest() == digest


@pytest.mark.parametrize(
    ("variables", "options", "message"),
    [
        ({"data": MATRIX, "means": MATRIX.mean(axis=0)}, {}, "variable to predict with --target"),
        ({"data": MATRIX, "names": list("abcde")}, {}, "variable to predict with --target"),
        ({"a": X, "b": X, "c": CODES}, {"target": "c"}, "matrix of inputs for c with --sheet"),
        ({"a": X, "c": CODES[:5]}, {"target": "c"}, "a has 6 rows, but c is 5 values"),
        ({"a": X, "c": CODES}, {"target": "a"}, "a must be one column, not 6 by 4"),
        ({"a": X, "c": np.eye(2)[CODES]}, {"sheet": "a"}, r"as long as a: c \(6 by 2\).*--target"),
    ],
)
def test_variables_that_leave_a_doubt_are_not_guessed(variables, options, message):
    with pytest.raises(UsageError, match=message):
        read(mat(**variables), **{"target": None} | options)


def test_a_matrix_read_alone_warns_of_the_vector_beside_it():
    got = read(mat(data=MATRIX, classes=CODES), target="-1", sheet="data")
    assert got.rows == (X, Y)
    assert "Warning: not read, though as long as data: classes" in got.said


def matlab_string():
    """Return a variable of class 17, as MATLAB writes a string or a table: it has no shape."""

    def element(kind, content):
        return struct.pack("=II", kind, len(content)) + content + bytes(-len(content) % 8)

    names = b"".join(element(1, text) for text in (b"note", b"MCOS", b"string"))
    return element(14, element(6, struct.pack("=II", 17, 0)) + names + mat(ids=[[1]])[128:])


def test_a_matlab_string_is_passed_over():
    content = mat(X=X, Y=Y)
    got = read(content[:128] + matlab_string() + content[128:] + matlab_string(), target=None)
    assert got.rows == (X, Y)
    assert "Warning: Passed over" in read(mat(a=MATRIX) + matlab_string(), target="4").said
    with pytest.raises(UsageError, match="holds only a struct, a table or another object"):
        read(content[:128] + matlab_string())


LABELS = {
    "numbers": lambda: lines(*CODES),
    "words with spaces": lambda: lines(*(f"{word} sale" for word in WORDS), "", ""),
    "a header": lambda: lines("sold", *WORDS),
    "quotes": lambda: lines('"sold"', *(f'"{word}, sir"' for word in WORDS)),
    "one line": lambda: ",".join(WORDS),
    "pandas": lambda: pd.Series(CODES).to_csv(index=False),
    "pandas with its index": lambda: pd.Series(CODES, name="sold").to_csv(),
    "pandas with no names": lambda: pd.Series(CODES).to_csv(),
    "npy": lambda: saved(np.save, WORDS),
    "mat, a column for each class": lambda: mat(classes=np.eye(2)[CODES]),
    "workbook": lambda: workbook(A=[["sold"], *([code] for code in CODES)]),
}


@pytest.mark.parametrize("form", LABELS)
def test_labels_may_have_a_file_of_their_own(tmp_path, form):
    got = read(INPUTS, target=None, labels=write("sold", LABELS[form]()))
    assert got.rows == (X, CODES)
    assert read_again(got.config, tmp_path).y.tolist() == CODES


def test_a_test_file_has_its_own_labels(tmp_path):
    labels = {"labels": write("a", lines("price", *Y)), "test_labels": write("b", "1.5\n2.5\n")}
    got = read(saved(np.save, X), test=saved(np.save, X[:2]), **labels)
    assert got.rows == (X + X[:2], [*Y, 1.5, 2.5])
    assert read_again(got.config, tmp_path).publisher_train_rows == 6


@pytest.mark.parametrize(
    ("labels", "options", "message"),
    [
        (lines(*CODES[1:]), {}, "my.csv has 6 rows, and sold has 5 labels"),
        (lines(*CODES, 1), {"header": True, "test": INPUTS}, "--test-labels goes with"),
        (lines(1, *CODES), {}, "sold has 7 labels"),
        (lines(*Y[:5], "x"), {}, "sold, line 6, column 'labels': 'x' is not a number"),
        (csv_of(a=CODES, b=Y), {}, "name that of the labels with --target"),
        (csv_of(size=sorted(x[0] for x in X), b=Y), {"target": "b"}, "differ in the column 'size'"),
    ],
)
def test_labels_that_do_not_fit_are_refused(labels, options, message):
    with pytest.raises(UsageError, match=message):
        read(INPUTS, labels=write("sold", labels), **{"target": None} | options)


def test_a_hidden_sheet_is_read_only_on_request():
    book = workbook(hidden=["Old"], Old=[*CELLS, [5, "Bern", 1]], New=CELLS)
    for options in ({}, {"target": "-1"}, {"sheet": "0"}):
        assert read(book, **options).rows == (X, Y)
    assert "Hidden, so passed over: 'Old'" in read(book).said
    assert read(book, sheet="old").data.y.tolist() == [*Y, 1]
    with pytest.raises(UsageError, match=r"no column 'price'.*Hidden, so passed over: 'Old'"):
        read(workbook(hidden=["Old"], Old=CELLS, Notes=[["a", "b"]] * 9))


@pytest.mark.parametrize("classes", [("<=50K", ">50K"), ("A", "a"), ("Inc", "Ltd")])
def test_a_closing_full_stop_makes_no_new_class(classes):
    labels = [classes[code] + stop for stop in (".", "") for code in CODES]
    text = csv_of(price=labels, size=[n * n for n in range(12)])
    got = read(text.replace(",25\n", ",25\n|1x3 Cross validator\n"))
    assert (got.data.classes, got.data.y.tolist()) == (classes, CODES * 2)
    assert f"'{classes[0]}.' is '{classes[0]}'" in got.said


def test_a_full_stop_that_no_label_lacks_stays():
    assert read(csv_of(size=Y, price=["Inc.", "Ltd."] * 3)).data.classes == ("Inc.", "Ltd.")


@pytest.mark.parametrize("header", ["0,1,2,3,sold", "1,2,3,4,sold"])
def test_a_header_may_number_the_inputs_and_name_the_target(header):
    rows = (",".join(map(str, [*x, word])) for x, word in zip(X, WORDS, strict=True))
    got = read(lines(header, *rows), target="-1")
    assert got.rows == (X, CODES)
    assert "Took line 1 as the header" in got.said


def test_pandas_numbered_header_may_follow_its_index():
    assert read(pd.DataFrame(MATRIX).to_csv(), target="-1").rows == (X, Y)


@pytest.mark.parametrize("first", ["0,1,2,no", "1,2,3,yes"])
def test_a_first_row_that_counts_by_chance_is_data(first):
    assert len(read(lines(first, *["7,4,4,no", "2,9,1,yes"] * 3), target="-1").data.y) == 7


@pytest.mark.parametrize("top", ["no,1.5,\nno,,\n", "no,?,?\nno,3,4\n", "no,3,4\nno,,\n"])
def test_first_rows_with_gaps_are_neither_a_title_nor_a_header(top):
    assert len(read(top + "no,7,4\nyes,2,9\nno,5,6\n" * 2, target="0").data.y) == 8


UNITS = CLEAN.replace("price\n", "price\nm2,,EUR\n")


@pytest.mark.parametrize(
    ("content", "options", "place"),
    [
        (UNITS, {}, "my.csv, line 2"),
        (UNITS.replace("m2,,EUR", "[m2],[name],-"), {"target": "-1"}, "my.csv, line 2"),
        (UNITS.replace(",", " "), {}, "my.csv, line 2"),
        (CLEAN, {"test": UNITS}, "test-my.csv, line 2"),
        (workbook(A=pd.read_csv(io.StringIO(UNITS), header=None).to_numpy().tolist()), {}, "row 2"),
    ],
    ids=["csv", "brackets", "spaces", "test file", "workbook"],
)
def test_a_row_of_units_is_named(content, options, place):
    with pytest.raises(UsageError, match=f"{place}.* row of units"):
        read(content, **options)


def test_a_slip_in_the_first_row_is_no_row_of_units():
    with pytest.raises(UsageError, match="'big' is not a number"):
        read(CLEAN.replace("1200.5", "big"))
