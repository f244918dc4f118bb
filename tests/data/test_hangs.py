"""No text hangs the reader, or anything else that matches a regular expression against it."""

import re
from pathlib import Path

import numpy as np
import pytest

from own_data import CLEAN, X, Y, cpu_limit, csv_of, read, write
from pullback.config.loader import load_config
from pullback.config.method import MethodConfig
from pullback.data import make_config
from pullback.errors import UsageError, shown_address

pytestmark = pytest.mark.usefixtures("project")

HANG_SECONDS = 10
LONG = 300_000
SPACES = " " * LONG
ARFF = "@relation r\n@attribute a real\n@attribute b {x,y}\n@attribute price real\n@data\n"
ROWS = "".join(f"{n * n},x,{n}.5\n{n * n},y,{n}.25\n" for n in range(3))
LONG_ARFF = {
    "spaces between cells": f"{ARFF}{ROWS}7{SPACES}x 1.5",
    "spaces before a weight": f"{ARFF}{ROWS}7,{SPACES}x,1.5 {{2}}",
    "spaces in a sparse row": f"{ARFF}{ROWS}{{0 7,{SPACES}2 1.5}}",
    "spaces in the values": ARFF.replace("x,y", f"x,y,z{SPACES}z") + f"{ROWS}7,x,1.5",
    "escaped quotes": "@relation '" + "\\'" * LONG + f"%\n{ARFF}{ROWS}7,x,1.5",
    "values on many lines": ARFF.replace("x,", "x,\n" + f"{'z' * 99},\n" * 50_000)
    + f"{ROWS}7,x,1.5",
}


@pytest.mark.parametrize("habit", LONG_ARFF)
def test_a_long_run_in_an_arff_file_is_read_at_once(habit):
    with cpu_limit(HANG_SECONDS):
        inputs, y = read(LONG_ARFF[habit]).rows
    assert (inputs[-1], y[-1]) == ([7, 1, 0], 1.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{ARFF}{{0 7,{SPACES}x}}", "expected a sparse row"),
        (f"1 1:1\n1 1:{'1' * LONG}x\n", "line 2: expected 'LABEL INDEX:VALUE"),
    ],
    ids=["arff", "libsvm"],
)
def test_a_long_fault_is_named_at_once(text, message):
    with cpu_limit(HANG_SECONDS), pytest.raises(UsageError, match=message):
        read(text, target=None)


def test_a_long_run_of_accents_is_read_at_once():
    town = "e" + "\u0301\u0316" * 60_000
    with cpu_limit(HANG_SECONDS):
        assert read(CLEAN.replace("Bern", town)).rows == (X, Y)


def test_an_integer_too_large_for_a_float_is_named():
    with pytest.raises(UsageError, match=r"line 7, column 'size': '9+' is infinite or too large"):
        read(csv_of(size=[3, 1, 4, 1, 5, "9" * 400], price=Y))


def test_only_the_used_columns_of_a_sparse_file_are_looked_at(monkeypatch):
    widths = []
    monkeypatch.setattr(
        make_config, "leaking_inputs", lambda inputs, *_, **__: widths.append(len(inputs))
    )
    assert read("1 1:1\n0 199999:1\n" * 3, target=None).data.X.shape == (6, 199_999)
    assert widths == [2]


def test_a_long_run_of_spaces_in_a_config_is_read_at_once():
    path = write("mine.yaml", f"label:{SPACES}Mine\t\nregressor: a.B\n")
    with cpu_limit(HANG_SECONDS):
        assert load_config(Path(path), MethodConfig).label == "Mine"


@pytest.mark.parametrize("text", ["a:/" * LONG, "?" + "key" * LONG], ids=["schemes", "keys"])
def test_passwords_are_hidden_at_once_in_a_servers_long_answer(text):
    with cpu_limit(HANG_SECONDS):
        message = str(UsageError(f"{text} http://me:secret@host/?token=secret"))
        assert shown_address(text) == text
    assert message == f"{text} http://***@host/?token=***"


CELLS = {
    "integers": lambda rng, shape: rng.integers(100, 1000, shape),
    "signed integers": lambda rng, shape: rng.integers(-9999, 9999, shape),
    "floats": lambda rng, shape: rng.normal(size=shape) * 10.0 ** rng.integers(-6, 6),
    "short floats": lambda rng, shape: rng.normal(size=shape).round(2),
}
HEADERS = {
    "named": lambda width: [f"x{at}" for at in range(width)],
    "numbered": lambda width: [str(at) for at in range(width)],
    "none": lambda width: None,
}


def ordinary_table(seed):
    """Return a table's text, its --target, and the inputs and the target that it holds."""
    rng = np.random.default_rng(seed)
    n_rows = 24
    width = int(rng.choice([1, 2, 3, 21, 42, rng.integers(1, 100), rng.integers(1, 301), 300]))
    delimiter, header = ",;\t| "[seed % 5], list(HEADERS.values())[seed % 3](width)
    inputs = list(CELLS.values())[seed % 4](rng, (n_rows, width)).astype(object)
    if rng.random() < 0.5:
        inputs[rng.choice(n_rows, 3), rng.choice(width, 3)] = None
        inputs[rng.choice(2), rng.choice([0, -1])] = None  # where it may look like a title
    gap = rng.choice(["?", "NA"] if delimiter == " " else ["", "?", "NA"])
    codes = (np.arange(n_rows) // 2 % 2).tolist()
    y, labels = codes, [["left", "right"][code] for code in codes]
    if rng.random() < 0.5:
        y = labels = rng.normal(size=n_rows).round(4).tolist()

    rows = [[gap if cell is None else str(cell) for cell in row] for row in inputs]
    first = rng.random() < 0.5
    for row, label in zip([header or [], *rows], ["label", *labels], strict=True):
        row.insert(0 if first else width, str(label))
    text = "".join(delimiter.join(row) + "\n" for row in [header, *rows] if row)
    by_name = header and (first or rng.random() < 0.5)
    return text, "label" if by_name else "0" if first else "-1", (inputs.tolist(), y)


@pytest.mark.parametrize("seed", range(60))  # each delimiter with each header and kind of cell
def test_an_ordinary_table_gives_its_numbers_back(seed):
    text, target, numbers = ordinary_table(seed)
    with cpu_limit(HANG_SECONDS):
        assert read(text, target=target).rows == numbers


@pytest.mark.posix("a timer of CPU time")
def test_a_hang_fails_a_test_and_does_not_stall_it():
    with pytest.raises(pytest.fail.Exception, match="still running"), cpu_limit(0.02):
        re.fullmatch(r"(\d+\d*,)*", "123," * 40 + "x")
