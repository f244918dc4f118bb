"""When loops are compiled, where they are kept, and what runs without numba."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from pullback import numerics
from pullback.numerics.compiled.jit import loop_backend

needs_numba = pytest.mark.skipif(loop_backend() != "numba", reason="only the twins run here")

SCRIPT = """
import sys
{before}
import numpy as np
from copied.numerics.compiled import jit, sigmoids
assert not sys.modules.get("numba")
assert abs(sigmoids.apply_sigmoid(np.log([[3.0]])).item() - 0.75) < 1e-15
stats = getattr(sigmoids.apply_sigmoid.load(), "stats", None)
print(jit.loop_backend(), "twin" if not stats else "loaded" if stats.cache_hits else "compiled")
"""


@pytest.fixture
def start(tmp_path):
    """Starts the script on a copy of the package beside which nothing can be written."""
    copy = tmp_path / "copied"
    shutil.copytree(Path(numerics.__file__).parents[1], copy, ignore=lambda *_: ["__pycache__"])
    (copy / "numerics/compiled/__pycache__").touch()  # a file in the folder's place stops even root

    def start(before="", home=tmp_path / "home", **more):
        environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
        environment |= {"HOME": str(home), "XDG_CACHE_HOME": str(home), **more}
        if sys.platform == "win32":  # where no variable moves the user's folders
            environment["NUMBA_CACHE_DIR"] = str(home)
        command = [sys.executable, "-c", SCRIPT.format(before=before)]
        return subprocess.Popen(
            command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE, text=True
        )

    return start


def said(process):
    return process.communicate()[0].strip()


@pytest.mark.slow
@needs_numba
def test_workers_share_one_compilation_and_mend_a_damaged_one(start, tmp_path):
    assert sorted(map(said, [start(), start()])) == ["numba compiled", "numba loaded"]
    (kept,) = (tmp_path / "home").rglob("*.nbc")
    kept.write_bytes(b"cut short")
    assert said(start()) == "numba compiled"
    assert kept.stat().st_size > 1000


@pytest.mark.slow
@pytest.mark.posix("a home folder that a variable can move")
@needs_numba
def test_loops_run_where_nothing_can_be_written(start):
    assert said(start(home=Path(os.devnull))) == "numba compiled"


def test_the_twins_run_without_numba_or_when_it_is_switched_off(start):
    assert said(start(before="sys.modules['numba'] = None")) == "numpy twin"
    assert said(start(NUMBA_DISABLE_JIT="1")) == "numpy twin"
