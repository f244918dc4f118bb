"""Delimited text, as people really save it."""

import re

import numpy as np
import pandas as pd
import pytest

from own_data import CLEAN, X, Y, csv_of, read
from pullback.data.formats import delimited, raw_file, table
from pullback.data.formats.text import is_date, read_number
from pullback.errors import UsageError

pytestmark = pytest.mark.usefixtures("project")

EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
BODY = CLEAN.partition("\n")[2]
QUOTED_WORDS = re.sub(r"([^\W\d]+)", r'"\1"', CLEAN)
FROM_R = re.sub(r"\n(?=.)", '\n"{}",', QUOTED_WORDS).format(*range(1, 7))


def with_column(name, cells):
    lines = zip([name, *cells], CLEAN.splitlines(), strict=True)
    return "".join(f"{cell},{line}\n" for cell, line in lines)


SAME = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "code page": CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "ctrl-z": CLEAN + "\x1a",
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "indented": re.sub("(?m)^(?=.)", "  ", CLEAN.replace(",", " ")).replace("\n", " \n"),
    "spaces, then a tab": re.sub(",(.*),", r"  \1\t", QUOTED_WORDS.replace("Bern", "Bern BE")),
    "tabs here and there": CLEAN.replace(",B", "\tB").replace(",", " "),
    "spaces in the header, tabs below": "size town price\n" + BODY.replace(",", "\t"),
    "tabs, and spaces in the text": re.sub(",(.*),", r"\tOld \1\t", CLEAN),
    "decimal commas": EUROPEAN,
    "quoted decimal commas": re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', CLEAN),
    "excel's hint": "sep=;\n" + EUROPEAN,
    "thousands": CLEAN.replace("1200.5", '"1,200.5"').replace("2300.0", '"2,300"'),
    "european thousands": EUROPEAN.replace("1200,5", "1 200,5").replace("2300,0", "2.300"),
    "currency": re.sub(r",(?=[\d.]+\n)", ",$", CLEAN),
    "quoted": re.sub(r"([^,\n]+)", r'"\1"', CLEAN),
    "single quotes": re.sub(r"([^,\n]+)", r"'\1'", CLEAN).replace("Bern", "Bern, BE"),
    "single quotes where needed": CLEAN.replace("Bern", "'B, BE'").replace("Genf", "'L''Aquila'"),
    "apostrophes": CLEAN.replace("Bern", "'s-Hertogenbosch").replace("Genf", "L'Aquila"),
    "a line break in a cell": CLEAN.replace("Bern", '"Bern,\nBE"'),
    "r": FROM_R.replace(",", " "),
    "r with resampled rows": FROM_R.replace('"5"', '"2.1"'),
    "r with commas": FROM_R,
    "r with escapes": FROM_R.replace(",", " ").replace("Bern", r"the \"old Bern\""),
    "numpy": "# " + CLEAN.replace(",", " "),
    "blank rows": "\n" + CLEAN.replace("\n80", "\n\n,,\n80"),
    "title": "Prices, 2024\n\n" + CLEAN,
    "title of two cells": "Homes, all\n" + CLEAN,
    "padded title": "Prices,,\n" + CLEAN,
    "footer": CLEAN + "Total,,54.125\nSource: our own\n",
    "header again": CLEAN.replace("410.5", "size,town,price\n410.5"),
    "loose header": CLEAN.replace("size,town,price", " Size , TOWN,Price "),
    "loose category": CLEAN.replace("2300.0,Bern", "2300.0, BERN "),
    "trailing commas": CLEAN.replace("\n", ",\n"),
    "trailing commas in the rows": "size,town,price\n" + BODY.replace("\n", ",\n"),
    "no target": CLEAN + "5.5,Bern,\n6.5,Bern,n.a.\n",
    "identifier": with_column("name", "abcdef"),
    "row numbers": with_column("", "012345"),
    "ids with a point": with_column("ID", [f"{row * 3}.0" for row in range(6)]),
    "dates": with_column("sold", ["2024-01-02"] * 3 + ["3 Mar 2024"] * 3),
}


@pytest.mark.parametrize("form", SAME)
def test_each_way_of_saving_gives_the_same_numbers(form):
    assert read(SAME[form]).rows == (X, Y)


@pytest.mark.parametrize("text", [BODY, FROM_R.replace(",", " "), SAME["single quotes"]])
def test_a_target_by_position_loses_no_row(text):
    assert read(text, target="2").rows == (X, Y)


def test_a_first_row_of_words_is_data_if_they_recur():
    assert len(read("low,red,no\nhigh,red,yes\nlow,blue,yes\n" * 2, target="2").data.y) == 6


def test_header_and_no_header_overrule_the_guess():
    assert read("2019,2020,2021\n" + BODY, target="2021", header=True).rows == (X, Y)
    words = "a,b\nc,d\ne,f\nc,d\ne,f\nc,f\ne,d\n"
    assert "--no-header" in read(words, target="1").said
    assert len(read(words, target="1", header=False).data.y) == 7


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("80.0", "eighty"), "line 3, column 'size': 'eighty' is not a number"),
        (CLEAN.replace("7.5", "ask"), "line 3, column 'price': 'ask' is not a number"),
        (CLEAN.replace("80.0", "-inf"), "line 3, column 'size': '-inf' is infinite"),
        (CLEAN.replace("80.0", "1e999"), "line 3, column 'size': '1e999' is infinite"),
        (CLEAN.replace("80.0", '"80,5"'), "line 3, column 'size': '80,5' has another decimal"),
        (CLEAN.replace("1200.5", "1,200.5"), "line 2: expected 3 cells, as on line 1, and found 4"),
        (CLEAN.replace(",7.5", ""), "line 3: expected 3 cells, as on line 1, and found 2"),
        (CLEAN.replace("Bern,7.5", '"Bern,7.5"'), "line 3: expected 3 cells"),
        (CLEAN.replace("\n", ",\n").replace("7.5,", "7,5"), "line 3: expected 3 cells"),
        (SAME["a line break in a cell"].replace("8.5", "x"), "line 8, column 'price'"),
        (CLEAN.encode() + "5.5,Zürich,1\n".encode("cp1252"), "line 8: not utf-8"),
        (CLEAN.replace("80.0", "80\0"), "line 3 holds a NUL"),
        (CLEAN.replace("7.5", '"7.5'), "line 3: a quotation mark is never closed"),
        (CLEAN.replace("size", '"size'), "line 1: a quotation mark is never closed"),
        (CLEAN.replace("size", "price"), "2 columns named 'price'"),
        (CLEAN.replace("price", "prices"), "no column 'price'. Did you mean 'prices'"),
        ("size;price\n1,234;5\n12;6\n", "line 2, column 'size': '1,234' can be read two ways"),
        ("size;price\n1.234;5\n12;6\n", "line 2, column 'size': '1.234' can be read two ways"),
        ("size,price\n", "no rows"),
        ("", "at least two columns"),
    ],
)
def test_what_is_ambiguous_is_named(text, message):
    with pytest.raises(UsageError, match=message):
        read(text)


def test_options_settle_what_is_ambiguous():
    text = "size;price\n1,234;5\n" + "12;6\n" * 5
    assert read(text, decimal=",").data.X[0, 0] == 1.234
    assert read(text, decimal=".").data.X[0, 0] == 1234
    assert read(CLEAN.replace(",", "§"), delimiter="§").rows == (X, Y)
    assert read(CLEAN.replace("Zürich", "Юг").encode("cp1251"), encoding="cp1251").rows == (X, Y)


def test_a_column_of_thousands_follows_the_rest_of_the_file():
    text = "size;price\n" + "".join(f"{n}.300;{n},5\n" for n in range(1, 7))
    assert read(text).data.X[:2].tolist() == [[1300], [2300]]


@pytest.mark.parametrize(
    ("cell", "value"),
    [("(1.5)", -1.5), ("\u22122", -2), ("7%", 0.07), ("1'000", 1000), ("1,23,456", 123456)],
)
def test_spellings_of_numbers(cell, value):
    assert read_number(cell).with_point == value


def test_words_are_neither_numbers_nor_dates():
    assert not any(read_number(w) or is_date(w) for w in ["1_000", "e5", "10-19", "May", "+"])


SIZES = np.random.default_rng(0).normal(size=3000)
LONG = csv_of(size=SIZES, town=["Ash", "Elm", "Oak"] * 1000, price=SIZES[::-1]).splitlines()


@pytest.fixture
def long_file(monkeypatch):
    """Lines well past the sample, in many blocks."""
    monkeypatch.setattr(raw_file, "CHUNK", 1001)
    monkeypatch.setattr(delimited, "_BLOCK_CHARACTERS", 1000)
    monkeypatch.setattr(delimited, "_BATCH_CELLS", 100)
    return lambda changes: "\r\n".join(changes.get(n, line) for n, line in enumerate(LONG, 1))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_habits_far_down_a_long_file_leave_every_digit_as_it_is(long_file, encoding):
    late = {
        2000: f"{LONG[0]}\n\n{LONG[1999]}",
        2500: f"€{LONG[2499]}",
        3001: f"{LONG[3000]}\nSum,,1",
    }
    data = read(long_file(late).encode(encoding)).data
    assert (data.X[:, 0].tolist(), data.y.tolist()) == (SIZES.tolist(), SIZES[::-1].tolist())


@pytest.mark.parametrize(
    ("line", "message"),
    [("1,Ash", "expected 3"), ("1,Ash,2,3", "expected 3"), ("x,Ash,1", "'x'"), ("1\0", "NUL")],
)
def test_a_fault_far_down_a_long_file_names_its_line(long_file, line, message):
    with pytest.raises(UsageError, match=f"line 2502.*{message}"):
        read(long_file({1500: f"\n\n{LONG[1499]}", 2500: line}))


@pytest.mark.parametrize("delimiter", [",", " ", "\t"])
def test_batches_of_any_size_give_the_same_rows(monkeypatch, delimiter):
    towns = ["Ash", '"Elm, old"', "Ash", '"Oak\n1,2\nnew"', "Ash"] * 4
    lines = [delimiter.join(map(str, [row**2, town, row / 2])) for row, town in enumerate(towns)]
    text = "\n".join([delimiter.join(["size", "town", "price"]), *lines[:9], "", *lines[9:]])
    expected = np.column_stack([np.arange(20) ** 2, np.eye(3)[[0, 1, 0, 2, 0] * 4]]).tolist()
    for n_lines in range(1, 8):
        monkeypatch.setattr(delimited, "_BATCH_CELLS", 3 * n_lines - 1)
        assert read(f"{text}{n_lines * chr(10)}").data.X.tolist() == expected
        with pytest.raises(UsageError, match="line 31: expected 3"):  # the two faults even out
            read(text + "\n1,Ash\n1,Ash,2,3\n".replace(",", delimiter))


def test_a_file_is_parsed_once_and_its_numbers_get_no_closer_look(monkeypatch, long_file):
    parses, looks, parse = [], [], pd.read_csv
    monkeypatch.setattr(pd, "read_csv", lambda *a, **k: parses.append(a) or parse(*a, **k))
    monkeypatch.setattr("pullback.data.infer.column.read_number", looks.append)
    assert len(read(long_file({})).data.y) == 3000
    assert (len(parses), looks) == (1, ["Ash", "Elm", "Oak"])


def test_too_much_is_refused_before_it_is_parsed(monkeypatch):
    monkeypatch.delattr(pd, "read_csv")
    with pytest.raises(UsageError, match="200,001 inputs; the limit is 200,000"):
        read(("1," * 200_001 + "1\n") * 2, target="0")
    monkeypatch.delattr("pullback.data.make_config.read_libsvm")
    with pytest.raises(UsageError, match=r"5,002 rows of 100,000 inputs would take 4.0 GB"):
        read("1 1:1 100000:1\n0 2:1\n" * 2501, target=None)
    monkeypatch.setattr(table, "MOST_VALUES", 11)
    with pytest.raises(UsageError, match=r"6 rows of 2 inputs .* the limit is 11 values"):
        read(CLEAN)
