"""What differs on Windows: its shells, its code pages, and files that are in use."""

import ast
import errno
import io
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import pullback
from pullback import files, shell
from pullback.cli.console import console, show
from pullback.run.hashing import fingerprint
from pullback.store.table import read_trials
from support import REFERENCE, ROOT

WINDOWS = SimpleNamespace(platform="win32")
QUOTED = {
    r"results\local": r"results\local",
    r"C:\Users\José\out": r"C:\Users\José\out",
    r"C:\My results": r'"C:\My results"',
    "C:\\My results\\": r'"C:\My results\\"',
    "it's": '"it\'s"',
    "C=2^-5..2^5": '"C=2^-5..2^5"',
    "R&D(1)": '"R&D(1)"',
    "@home": '"@home"',
    'say "hi"': '"say ""hi"""',
    "": '""',
}


def test_arguments_are_quoted_for_cmd_and_powershell(monkeypatch):
    monkeypatch.setattr(shell, "sys", WINDOWS)
    assert {text: shell.quote(text) for text in QUOTED} == QUOTED


def test_this_systems_shell_reads_quoted_arguments_back():
    show_arguments = "import sys; print(ascii(sys.argv[1:]))"
    line = " ".join(map(shell.quote, [sys.executable, "-c", show_arguments, *QUOTED]))
    assert ast.literal_eval(subprocess.check_output(line, shell=True, text=True)) == list(QUOTED)


def stream_in(encoding):
    return io.TextIOWrapper(io.BytesIO(), encoding, newline="\n", write_through=True)


@pytest.mark.parametrize(
    ("encoding", "shown"),
    [
        ("utf-8", "2¹⁵ 2⁻³ R² ± • ◦ χ 数"),
        ("cp1252", r"2^15 2^-3 R² ± • o chi \u6570"),
        ("ascii", r"2^15 2^-3 R^2 +- * o chi \u6570"),
    ],
)
def test_a_code_page_gets_a_plain_spelling_of_what_it_lacks(monkeypatch, encoding, shown):
    monkeypatch.setattr(sys, "stdout", stream_in(encoding))
    console.cache_clear()
    show("2¹⁵ 2⁻³ R² ± • ◦ χ 数")
    assert sys.stdout.buffer.getvalue().decode(encoding) == f"{shown}\n"


def test_results_can_be_printed_in_a_code_page(project, in_process, monkeypatch):
    results = pullback.compare("constant", datasets="machine-cpu", against="elm", trials=2)
    results.notes.append("◦ 数")
    monkeypatch.setattr(sys, "stdout", stream_in("cp1252"))
    print(results)
    printed = sys.stdout.buffer.getvalue().decode("cp1252")
    assert "Machine CPU" in printed
    assert printed.endswith("o \\u6570\n")


@pytest.fixture
def hold_open(monkeypatch):
    """Opens a file so that it can't be replaced, as any program does on Windows."""
    monkeypatch.setattr(files, "BUSY_SECONDS", 0.1)
    held, replace = {}, Path.replace

    def refusing(new, path):
        if path.absolute() in held and not held[path.absolute()].closed:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(new, path)

    if sys.platform != "win32":
        monkeypatch.setattr(files, "sys", WINDOWS)
        monkeypatch.setattr(Path, "replace", refusing)
    return lambda path: held.setdefault(path, path.open("rb"))


@pytest.mark.parametrize("name", ["trials.csv", "scores.csv"])
def test_a_file_that_is_open_is_named_and_no_trial_is_lost(project, in_process, hold_open, name):
    def compare(n_trials):
        options = {"datasets": "machine-cpu", "against": "elm", "out": project.out}
        return pullback.compare("ridge", trials=n_trials, **options)

    project.write("configs/methods/ridge.yaml", "label: R\nregressor: sklearn.linear_model.Ridge\n")
    compare(2)
    before = (project.out / name).read_bytes()
    with hold_open(project.out / name), pytest.raises(PermissionError, match="Excel") as caught:
        compare(3)
    assert Path(caught.value.filename) == project.out / name
    assert (project.out / name).read_bytes() == before
    assert not list(project.out.rglob("*.partial"))
    n_stored = project.n_stored()
    assert set(compare(3).scores.trials) == {3}
    assert project.n_stored() == n_stored


def test_a_mapped_file_that_would_not_change_is_no_obstacle(tmp_path, hold_open):
    path = tmp_path / "X.npy"
    np.save(path, np.arange(5.0))
    mapped = np.load(path, mmap_mode="r")
    with hold_open(path), files.replacing(path) as scratch:
        shutil.copyfile(path, scratch)
    assert mapped.tolist() == [0, 1, 2, 3, 4]
    assert list(tmp_path.iterdir()) == [path]


def with_crlf(content):
    return content.replace(b"\r\n", b"\n").replace(b"\n", b"\r\n")


def test_crlf_changes_no_fingerprint_trial_or_data_set(tmp_path, monkeypatch):
    source = (ROOT / "baselines/elm.py").read_bytes()
    assert fingerprint(with_crlf(source)) == fingerprint(source)

    start = b"".join((REFERENCE / "trials.csv").read_bytes().splitlines(keepends=True)[:20])
    (tmp_path / "lf.csv").write_bytes(start)
    (tmp_path / "crlf.csv").write_bytes(with_crlf(start))
    assert read_trials(tmp_path / "crlf.csv") == read_trials(tmp_path / "lf.csv")

    digest = pullback.load_dataset("machine-cpu").digest()
    copy = with_crlf((ROOT / "datasets/bundled/machine.data").read_bytes())
    (tmp_path / "other").mkdir()
    (tmp_path / "other/machine.data").write_bytes(copy)
    monkeypatch.setenv("PULLBACK_DATA", str(tmp_path / "other"))
    assert pullback.load_dataset("machine-cpu").digest() == digest
    assert [path.read_bytes() for path in tmp_path.glob("other/files/*.data")] == [copy]


def relies_on_the_locale(call):
    name = getattr(call.func, "attr", getattr(call.func, "id", ""))
    keywords = {keyword.arg for keyword in call.keywords}
    if "encoding" in keywords:
        return False
    if name == "open":
        of_path = isinstance(call.func, ast.Name) or "path" in ast.unparse(call.func).lower()
        modes = [part.value for part in call.args if isinstance(part, ast.Constant)]
        return of_path and not any("b" in str(mode) for mode in modes)
    if isinstance(call.func, ast.Attribute) and name in ("read_text", "write_text"):
        return len(call.args) == (name == "write_text")
    return False


def test_no_text_file_is_opened_in_the_locales_encoding():
    assert relies_on_the_locale(ast.parse("path.read_text()", mode="eval").body)
    found = [
        f"{path.name}, line {node.lineno}"
        for folder in ("src", "baselines")
        for path in (ROOT / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Call) and relies_on_the_locale(node)
    ]
    assert found == []
