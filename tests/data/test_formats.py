"""Each format gives the arrays of the clean CSV, or says what is wrong."""

import bz2
import gzip
import io
import sys
import zipfile
from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from own_data import CLEAN, X, Y, mat, read, saved, workbook
from pullback.errors import UsageError

pytestmark = pytest.mark.usefixtures("project")

FRAME = pd.read_csv(io.StringIO(CLEAN))
CELLS = [list(FRAME), *FRAME.to_numpy().tolist()]
MATRIX = np.column_stack([X, Y])
HEAD = "@relation homes\n@attribute size numeric\n@attribute town {Bern,Genf,Zürich}\n"
ARFF = f"{HEAD}@attribute price real\n@data\n" + CLEAN.partition("\n")[2]
LOOSE_ARFF = """\
% Homes, and their @data
@RELATION 'some homes'

@Attribute 'the size'\tINTEGER % in square feet
@ATTRIBUTE note STRING
@attribute "town" { 'Bern, BE' , "Genf's",
    'Z\\'rich', unused}
@attribute sold DATE "yyyy-MM-dd"
@attribute price Real
@DATA
1200.5, 'a, 100% new', 'Z\\'rich', "2024-01-02", 10.25 % dear
% a gap in the street
80,?,'Bern, BE',?,7.5

950.25\t'b c'\t"Z'rich"\t?\t9
2300,'b c',"Bern, BE",?,12.75,{2}
410.5,'b c','Genf\\'s',?,8.5
77,'b c',"Genf's",?,6.125
5,'b c',"Genf's",?,?
"""
QUOTED_ARFF = ARFF.replace("Bern", " 'Bern, 9%' ").replace("Genf", '"Genf {GE}"')
SPARSE_ARFF = ARFF.partition("@data")[0] + (
    "@data\n{0 1200.5,1 Zürich,2 10.25}\n{0 80, 2 7.5}\n{0 950.25,1 'Zürich',2 9}\n"
    "{ 0 2300,2 12.75 }\n{0 410.5,1 Genf,2 8.5}\n{0 77,1 Genf,2 6.125}\n"
)
KEEL = ARFF.replace("numeric", "real[77.0, 2300.0]").replace("town {", "town{")
KEEL = KEEL.replace("@data", "@inputs size, town\n@outputs price\n@data") + "5, Bern, <null>\n"


def zipped(content):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("inner", content)
    return buffer.getvalue()


AT_B4 = [["Homes sold"], [], [], *([None, *row] for row in CELLS), [None, "Total", None, 54.125]]
DATED = [[*row, "sold" if row is CELLS[0] else date(2024, 1, 2)] for row in CELLS]
NOTED = ["check this", *CELLS[3]]
GLOSSARY = [["column", "meaning"], ["size", "in square feet"], ["price", "in millions"]]
FORMS = {
    "arff": (lambda: ARFF.encode(), "price"),
    "loose arff": (lambda: LOOSE_ARFF.encode("utf-8-sig"), "price"),
    "quoted arff": (lambda: QUOTED_ARFF.encode(), "price"),
    "sparse arff": (lambda: SPARSE_ARFF.encode(), "price"),
    "keel": (lambda: KEEL.encode(), None),
    "keel in another case": (lambda: KEEL.replace("inputs size", "inputs SIZE").encode(), None),
    "workbook": (lambda: workbook(Empty=[], Notes=[["a", "b"]] * 9, Homes=DATED), "price"),
    "workbook at B4": (lambda: workbook(Empty=[], Homes=AT_B4), "2"),
    "workbook with a glossary": (lambda: workbook(About=GLOSSARY, Homes=CELLS), "price"),
    "workbook with a margin": (lambda: workbook(A=[*AT_B4[:6], NOTED, *AT_B4[7:]]), "2"),
    "workbook with no header": (lambda: workbook(A=[[None, *row] for row in CELLS[1:]]), "2"),
    "mat": (lambda: mat(X=np.array(X), Y=np.array(Y)[:, None], version=2), None),
    "mat, sparse": (lambda: mat(x=scipy.sparse.csc_array(X), y=Y), None),
    "mat, transposed": (lambda: mat(X=np.array(X).T, y=Y), None),
    "mat, one matrix": (lambda: mat(homes=MATRIX), "4"),
    "npz": (lambda: saved(np.savez_compressed, x=np.array(X, ">f4"), Y=Y), None),
    "npz, one matrix": (lambda: saved(np.savez, MATRIX), "-1"),
    "npy of records": (lambda: saved(np.save, FRAME.to_records(False, {"town": "U9"})), "price"),
    "parquet": (lambda: saved(FRAME.astype({"town": "category"}).to_parquet), "price"),
    "parquet with an index": (lambda: saved(FRAME.set_index("size").to_parquet), "price"),
    "libsvm": (
        lambda: "".join(
            f"{y} 1:{x[0]} {x.index(1) + 1}:1\n" for x, y in zip(X, Y, strict=True)
        ).encode(),
        None,
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_format_gives_the_clean_files_arrays_packed_or_not(form):
    if "parquet" in form:
        pytest.importorskip("pyarrow")
    make, target = FORMS[form]
    content, clean = make(), read(CLEAN)
    for pack in (bytes, gzip.compress, bz2.compress, zipped):
        config, data, _ = read(pack(content), "data", target)
        assert (data.digest(), config.split) == (clean.data.digest(), clean.config.split)


def test_arffs_types_decide_what_is_a_category():
    head = (
        "@relation r\n@attribute a {1,2,NA}\n@attribute b integer\n@attribute c {0.5,1.5}\n@data\n"
    )
    text = head + "1,1,0.5\n2,2,1.5\nNA,1,1.5\n?,2,0.5\n" * 2
    by_c, by_b = read(text, target="c").data, read(text, target="b").data
    assert (by_c.task, by_c.classes, by_c.X.shape[1]) == ("classification", ("0.5", "1.5"), 5)
    assert by_b.task == "regression"


def test_keel_leaves_out_what_it_does_not_list():
    assert read(KEEL.replace("size, town", "town"), target=None).rows[0] == [x[1:] for x in X]


def test_a_sheet_or_a_matrix_is_picked_by_name():
    book = workbook(Old=CELLS, New=[*CELLS, [5, "Bern", 1]])
    assert "'Old', of 2; --sheet" in read(book).said
    assert read(book, sheet="new").data.y.tolist() == [*Y, 1]
    assert read(mat(a=MATRIX[:2], b=MATRIX), target="4", sheet="b").rows == (X, Y)


@pytest.mark.parametrize(
    "labels", [np.array(["no", "yes"] * 3, object), ["no", "yes"] * 3, [[1, -1], [-1, 1]] * 3]
)
def test_matlabs_ways_with_classes(labels):
    data = read(mat(X=X, Y=labels), target=None).data
    assert (data.task, data.y.tolist()) == ("classification", [0, 1] * 3)


class Trap:
    def __reduce__(self):
        return (pytest.fail, ("unpickled",))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (ARFF.replace("80.0,Bern", "80,Thun"), {}, "line 7, column 'town': 'Thun' is not among"),
        (ARFF.replace("80.0,", ""), {}, "line 7: expected 3 values"),
        (ARFF.replace("80.0", "big"), {}, "line 7, column 'size': 'big' is not a number"),
        (ARFF.replace("numeric", "relational"), {}, "line 2: 'size' has the type 'relational'"),
        (SPARSE_ARFF.replace("2 7.5", "3 7.5"), {}, "line 7: the indices run 0 to 2"),
        (HEAD, {}, "no line @data"),
        (ARFF, {"target": None}, "Give --target.*size, town, price"),
        (ARFF, {"sheet": "A"}, "is an ARFF file, so --sheet does not apply"),
        (lambda: workbook(A=[]), {}, "has nothing in 'A'"),
        (lambda: workbook(Homes=CELLS), {"sheet": "Home"}, "Did you mean 'Homes'"),
        (lambda: workbook(A=[*CELLS, ["x", "Bern", 1]]), {}, "sheet 'A', row 8, column 'size'"),
        (lambda: workbook(A=CELLS)[:-99], {}, "damaged or cut short"),
        (b"MATLAB 7.3 MAT-file".ljust(512) + b"\x89HDF", {}, "v7.3.*'-v7'"),
        (lambda: mat(data=X, a=Y, b=Y), {}, r"data \(6 by 4\), a \(1 by 6\), b .*--target"),
        (lambda: mat(X=X, Y=Y[:5]), {}, "X has 6 rows, but Y is 5 values"),
        (lambda: mat(X=X, Y=Y)[:200], {}, "damaged"),
        (lambda: saved(np.savez, X=X, y=np.array([Trap()] * 6)), {}, "y holds Python objects"),
        (b"\x80\x04\x95", {}, "is a pickle"),
        ("<!DOCTYPE html>\n<html>", {}, "is a web page"),
        ("1 1:1\n0,2 1:1 2:1\n", {}, "line 2 has the labels 0,2, as in multi-label"),
        (" 1:1 2:1\n0,2 1:1\n", {}, "line 1 has no label, as in multi-label"),
        ("2 2 3\n0,2 1:1\n1 2:1\n", {}, "line 1 counts the rows.*multi-label"),
        ("art,law 1:1 2:1\n", {}, "line 1 has the labels art,law, as in multi-label"),
        ("art 1:1 2:1\n", {}, "line 1: expected 'LABEL INDEX:VALUE"),
        ("1 1:1\n# c\n0 3:1 2:1\n", {}, "line 3: index 2 follows 3, so the indices are out of"),
        ("1 1:1\n0 2000000000:1\n", {}, "line 2 would have 2,000,000,000 inputs"),
        ("1 1:1\n0 2:inf\n", {}, "line 2: expected"),
        ("1 1:1\n", {"ignore": "1"}, "is a LIBSVM file, so --ignore does not apply"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_named(content, options, message):
    with pytest.raises(UsageError, match=message):
        read(content() if callable(content) else content, "data", **options)


def test_parquet_without_its_extra_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(UsageError, match=r"pip install 'pullback\[parquet\]'"):
        read(b"PAR1\x15\x04")


def test_a_stray_cell_in_a_sheets_far_corner_is_refused_unread():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = 1
    with pytest.raises(UsageError, match="reaches XFD1000000"):
        read(saved(book.save))
