"""Imports run one way, and the package's code names no baseline or data set."""

import ast
import subprocess
import sys
from importlib.util import resolve_name

import pytest

from pullback.config.catalog import Catalog
from support import ROOT

PACKAGE = ROOT / "src/pullback"
LAYERS = [
    *("", "numerics", "estimators", "config"),
    *(
        "data.sources",
        "data.formats",
        "data.infer",
        "data",
        "store",
        "run",
        "run.trust",
        "run.workers",
    ),
    *("analysis", "report.render", "report", "study", "cli", "api", "baselines"),
]


def layer_of(module):
    inside = module.removeprefix("pullback.") + "."
    return max((layer for layer in LAYERS if inside.startswith(f"{layer}.") or not layer), key=len)


def modules():
    for path in sorted(PACKAGE.rglob("*.py")):
        if path.parent != PACKAGE or not path.name.startswith("__"):  # the two front doors
            name = ".".join(path.with_suffix("").relative_to(PACKAGE.parent).parts)
            yield name, list(ast.walk(ast.parse(path.read_bytes())))


def imports(module, nodes):
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
            yield from (f"{base}.{alias.name}" for alias in node.names)


def test_a_layer_imports_no_later_one():
    for module, nodes in modules():
        assert layer_of(module) or module.count(".") == 1, f"{module} is in no layer"
        for name in imports(module, nodes):
            if name.startswith("pullback."):
                assert LAYERS.index(layer_of(name)) <= LAYERS.index(layer_of(module)), (
                    module,
                    name,
                )


def test_only_the_command_prints_or_exits_and_no_layer_names_a_baseline_or_a_data_set():
    catalog = Catalog()
    names = {*catalog.methods, *catalog.datasets} - {catalog.suite.proposed}
    for module, nodes in modules():
        assert not names & {n.value for n in nodes if isinstance(n, ast.Constant)}, module
        called = {ast.unparse(node.func) for node in nodes if isinstance(node, ast.Call)}
        assert layer_of(module) == "cli" or not called & {"print", "sys.exit", "SystemExit"}, module


@pytest.mark.parametrize("arguments", [["-m", "pullback", "--help"], ["-c", "import pullback"]])
def test_starting_imports_nothing_heavy(arguments):
    command = [sys.executable, "-X", "importtime", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "pullback" in done.stderr
    assert not [name for name in ("numpy", "sklearn", "pydantic") if name in done.stderr]
