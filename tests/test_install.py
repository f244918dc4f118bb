"""Pythons and systems other than the one that the pinned versions were chosen on."""

import os
import shutil
import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement

from support import ROOT

SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
PROJECT = SETTINGS["project"]
REQUIRED = {need.name: need for need in map(Requirement, PROJECT["dependencies"])}


@pytest.mark.parametrize(
    ("system", "machine", "python", "has_wheel"),
    [
        ("linux", "x86_64", "3.11", True),
        ("linux", "aarch64", "3.15", True),
        ("darwin", "arm64", "3.13", True),
        ("win32", "AMD64", "3.11", True),
        ("win32", "ARM64", "3.13", False),
        ("darwin", "x86_64", "3.11", False),
        ("linux", "ppc64le", "3.11", False),
        ("linux", "x86_64", "3.16", False),
    ],
)
def test_numba_is_required_only_where_it_has_wheels(system, machine, python, has_wheel):
    there = {"sys_platform": system, "platform_machine": machine, "python_version": python}
    assert REQUIRED["numba"].marker.evaluate(there) == has_wheel


def test_every_package_is_listed_for_the_wheel():
    folders = (path.parent.relative_to(ROOT / "src") for path in ROOT.glob("src/**/*.py"))
    listed = SETTINGS["tool"]["setuptools"]["packages"]
    assert {".".join(folder.parts) for folder in folders} <= set(listed)


def test_every_dependency_is_pinned_within_its_range():
    pins = dict(line.lower().split("==") for line in (ROOT / "constraints.txt").read_text().split())
    assert [name for name, need in REQUIRED.items() if pins[name] not in need.specifier] == []


@pytest.mark.posix("a shell")
@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
@pytest.mark.parametrize(
    ("refused", "n_calls", "code"), [("never", 1, 0), ("constraints.txt", 2, 0), ("install", 2, 2)]
)
def test_make_falls_back_to_the_ranges_and_says_so(tmp_path, refused, n_calls, code):
    (tmp_path / "bin").mkdir()
    for name in ("python", "pip"):  # stand-ins that log pip's calls, and refuse some
        (tmp_path / "bin" / name).write_text(
            f'#!/bin/sh\n[ "$2" = pip ] || exit 0\necho "$*" >>"{tmp_path}/calls"\n'
            f'case "$*" in *{refused}*) exit 1;; esac\n'
        )
        (tmp_path / "bin" / name).chmod(0o755)
    done = subprocess.run(
        ["make", f"VENV={tmp_path}", f"PYTHON={sys.executable}", f"{tmp_path}/.has-base"],
        cwd=ROOT,
        env=os.environ | {"MAKEFLAGS": ""},
        capture_output=True,
        text=True,
    )
    calls = (tmp_path / "calls").read_text().splitlines()
    assert ["constraints.txt" in call for call in calls] == [True, False][:n_calls]
    assert (done.returncode, (tmp_path / ".has-base").exists()) == (code, code == 0)
    assert ("may differ in the last digits" in done.stdout) == (refused == "constraints.txt")
