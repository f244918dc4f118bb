"""A user's own file, as people really save them."""

import gzip
import re
from pathlib import Path

import pytest

from pullback.config.dataset import Reading
from pullback.data.formats.cells import is_date, read_number
from pullback.data.infer.spreadsheet import read_spreadsheet
from pullback.errors import UsageError
from pullback.study.file_options import FileOptions
from pullback.study.own_file import read_own_files
from support import read_csv

CLEAN = """\
size,town,price
1200.5,Zürich,10.25
80.0,Bern,7.5
950.25,Zürich,9.0
2300.0,Bern,12.75
410.5,Genf,8.5
77.0,Genf,6.125
"""
X = [[1200.5, 1, 0, 0], [80, 0, 1, 0], [950.25, 1, 0, 0], [2300, 0, 1, 0], [410.5, 0, 0, 1]]
X += [[77, 0, 0, 1]]
Y = [10.25, 7.5, 9, 12.75, 8.5, 6.125]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def with_column(name, cells):
    lines = zip([name, *cells], CLEAN.splitlines(), strict=True)
    return "".join(f"{cell},{line}\n" for cell, line in lines)


SAME = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "code page": CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "decimal commas": EUROPEAN,
    "excel's hint": "sep=;\n" + EUROPEAN,
    "thousands": CLEAN.replace("1200.5", '"1,200.5"').replace("2300.0", '"2,300"'),
    "european thousands": EUROPEAN.replace("1200,5", "1 200,5").replace("2300,0", "2.300"),
    "currency": re.sub(r",(?=[\d.]+\n)", ",$", CLEAN),
    "quoted": re.sub(r"([^,\n]+)", r'"\1"', CLEAN),
    "blank rows": "\n" + CLEAN.replace("\n80", "\n\n,,\n80"),
    "title": "Prices, 2024\n\n" + CLEAN,
    "padded title": "Prices,,\n" + CLEAN,
    "footer": CLEAN + "Total,,54.125\nSource: our own\n",
    "header again": CLEAN.replace("410.5", "size,town,price\n410.5"),
    "loose header": CLEAN.replace("size,town,price", " Size , TOWN,Price "),
    "loose category": CLEAN.replace("2300.0,Bern", "2300.0, BERN "),
    "trailing commas": CLEAN.replace("\n", ",\n"),
    "missing": CLEAN + "NA,Bern,1.5\n5.5,?,1.5\n5.5,Bern,\n",
    "identifier": with_column("name", "abcdef"),
    "row numbers": with_column("", "012345"),
    "ids with a point": with_column("ID", [f"{row}.0" for row in range(6)]),
    "dates": with_column("sold", ["2024-01-02"] * 3 + ["3 Mar 2024"] * 3),
}


def read(content, task=None, **options):
    reading = Reading(format="spreadsheet", **{"target": "price", **options})
    content = content.encode() if isinstance(content, str) else content
    return read_spreadsheet(content, "my.csv", reading, task)


@pytest.mark.parametrize("form", SAME)
def test_each_way_of_saving_gives_the_same_numbers(form):
    rows = read(SAME[form]).rows
    assert (rows.X.tolist(), rows.y.tolist()) == (X, Y)


def test_a_file_with_no_header_loses_no_row():
    assert read(CLEAN.partition("\n")[2], target="-1").rows.y.tolist() == Y


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("80.0", "eighty"), "line 3, column 'size': 'eighty' is not a number"),
        (CLEAN.replace("7.5", "ask"), "line 3, column 'price': 'ask' is not a number"),
        (CLEAN.replace("80.0", "-inf"), "line 3, column 'size': '-inf' is infinite"),
        (CLEAN.replace("80.0", "1e999"), "line 3, column 'size': '1e999' is infinite"),
        (CLEAN.replace("80.0", '"80,5"'), "line 3, column 'size': '80,5' has another decimal"),
        (CLEAN.replace("1200.5", "1,200.5"), "line 2: expected 3 cells, as on line 1, and found 4"),
        (CLEAN.encode() + "5.5,Zürich,1\n".encode("cp1252"), "line 8: not utf-8"),
        (CLEAN.replace("80.0", "80\0"), "line 3 holds a NUL"),
        (CLEAN.replace("7.5", '"7.5'), "line 3: a quotation mark is never closed"),
        (CLEAN.replace("size", "price"), "2 columns named 'price'"),
        (CLEAN.replace("price", "prices"), "no column 'price'. Did you mean 'prices'"),
        ("size;price\n1,234;5\n12;6\n", "line 2, column 'size': '1,234' can be read two ways"),
        ("size,price\n", "no rows"),
        ("", "at least two columns"),
    ],
)
def test_what_is_ambiguous_is_named(text, message):
    with pytest.raises(UsageError, match=message):
        read(text)


def test_each_input_is_accounted_for_and_a_likely_typo_is_named():
    notices = read(CLEAN + "5.5,Bern.,1.5\n").notices
    assert "Read as numbers: size." in notices
    assert "Seen only once, so perhaps misspelt: town 'Bern.'." in notices


def test_options_settle_what_is_ambiguous():
    text = "size;price\n1,234;5\n12;6\n"
    assert read(text, decimal=",").rows.X[0, 0] == 1.234
    assert read(text, decimal=".").rows.X[0, 0] == 1234
    assert read(CLEAN.replace("80.0", "big"), categorical=["size"]).rows.X.shape == (6, 9)
    assert read(CLEAN, ignore=["town"]).rows.X.shape == (6, 1)


@pytest.mark.parametrize(
    ("cell", "value"),
    [("(1.5)", -1.5), ("\u22122", -2), ("7%", 0.07), ("1'000", 1000), ("1,23,456", 123456)],
)
def test_spellings_of_numbers(cell, value):
    assert read_number(cell).with_point == value


def test_words_are_neither_numbers_nor_dates():
    assert not any(read_number(w) or is_date(w) for w in ["1_000", "e5", "10-19", "May", "+"])


def test_plus_and_minus_are_classes_not_gaps():
    sheet = read("size,price\n1,+\n2,-\n3,-\n")
    assert (sheet.task, sheet.rows.y.tolist()) == ("classification", ["+", "-", "-"])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("x,price\n" + "1,a\n2,a\n" * 5, {}, "only one class, 'a'"),
        ("x,price\n1,2.5\n2,3.5\n", {}, "too few usable rows: 2"),
        (CLEAN, {"task": "classification"}, "too many for classes"),
        (CLEAN, {"task": "regresion"}, "Did you mean 'regression'"),
        (CLEAN, {"test_size": 0.99}, "--test-size"),
        (CLEAN, {"target": None}, "Give --target"),
        ("1 1:1\n0 2000000000:1\n", {}, "line 2 would have 2,000,000,000 inputs"),
        ("1 1:1\n0 2:inf\n", {}, "line 2: expected"),
    ],
)
def test_files_that_cannot_be_used_get_a_clear_answer(project, text, options, message):
    project.write("my.csv", text)
    with pytest.raises(UsageError, match=message):
        read_own_files(FileOptions(Path("my.csv"), **{"target": "price", **options}))


def test_the_command_says_what_it_read_and_scores_every_copy_alike(project):
    project.write("clean.csv", CLEAN)
    project.write("messy (1).csv.gz", gzip.compress(SAME["missing"].encode("utf-16")))
    printed = project.run(
        ["run", "--file", "messy (1).csv.gz", "--target", "price", "--trials", "2"]
    )
    for said in ("6 rows, 4 inputs", "regression", "Dropped rows: 3", "town (3", "4 rows to train"):
        assert said in printed
    project.run("run --file clean.csv --target price --trials 2 --out clean")
    assert list(project.scores().values()) == list(project.scores("clean").values())
    rows = read_csv(project.out / "comparison.csv")
    assert {"pullback", "elm", "ridge", "constant"} < {row["method"] for row in rows}
    assert all(float(row["rmse_in_units"]) > float(row["mean"]) for row in rows)


def test_a_libsvm_file_with_a_class_too_rare_for_every_split(project):
    project.write(
        "my.svm", "".join(f"{row % 2} 0:{row % 2} 3:{row}\n" for row in range(11)) + "7\n"
    )
    printed = project.run("run --file my.svm --test-size 0.5 --trials 6")
    assert "12 rows, 4 inputs" in printed
    assert "Rare classes: 7" in printed
    assert {(t["metric"], t["status"]) for t in project.trials()} == {("accuracy", "ok")}


def test_a_new_dataset_is_pinned_and_never_overwritten(project):
    project.write("my.csv", CLEAN)
    project.run("new dataset homes --file my.csv --target price")
    project.run("run --datasets homes --methods pullback --trials 1")
    assert "exists already" in project.run("new dataset homes --file my.csv --target size", code=2)
    project.write("my.csv", CLEAN.replace("7.5", "7.6"))
    assert "wrong checksum" in project.run("run --datasets homes --methods pullback", code=1)
