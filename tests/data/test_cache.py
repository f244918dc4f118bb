"""A data cache that can be read but not written."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

import pullback
from support import COMMAND

pytestmark = pytest.mark.posix("read-only folders by chmod")

RUN = "run --datasets wine,machine-cpu,abalone --methods elm --trials 2 --jobs 1"


def bound_by_permissions():
    """What to put before a command so that even root may not ignore a file's mode."""
    if os.geteuid():
        return []
    prefix = ["setpriv", "--bounding-set", "-dac_override,-dac_read_search,-fowner"]
    if not shutil.which("setpriv") or subprocess.run([*prefix, "true"]).returncode:
        pytest.skip("root ignores permissions, and setpriv can't change that here")
    return prefix


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.slow
def test_a_read_only_cache_is_read_and_what_it_lacks_is_temporary(project, tmp_path):
    cache, temporary = Path(os.environ["PULLBACK_DATA"]), tmp_path / "temporary"
    temporary.mkdir()
    for name in ("wine", "machine-cpu"):  # and Abalone is not there at all
        pullback.load_dataset(name)
    next(cache.glob("arrays/machine-cpu-*/y.npy")).write_bytes(b"damaged")
    next(cache.glob("files/*-machine.data")).write_bytes(b"damaged")
    before = contents(cache)

    def run(line):
        done = subprocess.run(
            [*bound_by_permissions(), *COMMAND, *line.split()],
            env=os.environ | {"TMPDIR": str(temporary)},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    subprocess.run(["chmod", "-R", "a-w", cache], check=True)
    try:
        assert "read-only" not in run("fetch wine")
        assert "1 of 2 data sets are in" in run("fetch wine abalone")
        assert run(RUN).count("The data cache is read-only") == 1
    finally:
        subprocess.run(["chmod", "-R", "u+w", cache], check=True)
    assert [trial["status"] for trial in project.trials()] == ["ok"] * 6
    assert contents(cache) == before
    assert not list(temporary.rglob("*.npy"))


@pytest.mark.slow
def test_a_results_folder_that_cannot_be_made_is_refused_for_that_cause(project, tmp_path):
    (closed := tmp_path / "closed").mkdir(mode=0o555)
    line = f"run --datasets machine-cpu --methods constant --trials 1 --jobs 1 --out {closed}/out"
    done = subprocess.run(
        [*bound_by_permissions(), *COMMAND, *line.split()], capture_output=True, text=True
    )
    assert (done.returncode, "Permission denied" in done.stderr) == (1, True), done.stderr
