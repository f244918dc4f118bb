"""Imports run one way, and the package's code names no baseline or data set."""

import ast
import subprocess
import sys
from importlib.util import resolve_name

import pytest

from pullback.config.catalog import Catalog
from support import ROOT

ROOMS = ["numerics", "estimators", "config", "data", "run", "report", "cli"]


@pytest.mark.parametrize("room", ROOMS)
def test_a_room_imports_no_later_one_and_names_no_baseline(room):
    later = tuple(f"pullback.{name}" for name in [*ROOMS[ROOMS.index(room) + 1 :], "baselines."])
    catalog = Catalog()
    names = {*catalog.methods, *catalog.datasets} - {catalog.suite.proposed}
    for path in (ROOT / "src/pullback" / room).rglob("*.py"):
        package = ".".join(path.parent.relative_to(ROOT / "src").parts)
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), package)
                assert not module.startswith(later), path
            assert not (isinstance(node, ast.Constant) and node.value in names), path


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "pullback", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "reproduce" in done.stdout
    assert not [name for name in ("numpy", "sklearn", "pydantic") if name in done.stderr]
