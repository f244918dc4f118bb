"""No text hangs the reader, or anything else that matches a regular expression against it."""

from pathlib import Path

import pytest

from own_data import cpu_limit, read, write
from pullback.config.loader import load_config
from pullback.config.method import MethodConfig
from pullback.errors import UsageError
from pullback.passwords import shown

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
        X, y = read(LONG_ARFF[habit]).rows
    assert (X[-1], y[-1]) == ([7, 1, 0], 1.5)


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


def test_a_long_run_of_spaces_in_a_config_is_read_at_once():
    path = write("mine.yaml", f"label:{SPACES}Mine\t\nregressor: a.B\n")
    with cpu_limit(HANG_SECONDS):
        assert load_config(Path(path), MethodConfig).label == "Mine"


@pytest.mark.parametrize("text", ["a:/" * LONG, "?" + "key" * LONG], ids=["schemes", "keys"])
def test_passwords_are_hidden_at_once_in_a_servers_long_answer(text):
    with cpu_limit(HANG_SECONDS):
        message = str(UsageError(f"{text} http://me:secret@host/?token=secret"))
        assert shown(text) == text
    assert message == f"{text} http://***@host/?token=***"
