"""Whole commands in this checkout and at an earlier commit, taking turns in one run."""

import io
import shutil
import subprocess
import sys
import tarfile
import tomllib
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from project import Project, scratch_project

from pullback.data.sources.settings import DataSettings

ROOT = Path(__file__).parents[1]
COMPARE = "compare mine --datasets regression --against strong --strict"
TABLE = "reproduce table4 --strict --out table"
# What is timed, its command, and the number of times.
TIMED = [
    ("`compare mine`, with every trial stored", COMPARE, 5),
    ("Table IV", f"{TABLE} --fresh", 3),
    ("Table IV, with every trial stored", TABLE, 5),
]


def start(revision: str) -> Iterator[dict[str, str]]:
    """Time the commands with the data cached and the loops compiled, at `revision` and here."""
    archive = subprocess.run(["git", "archive", revision], cwd=ROOT, capture_output=True)
    if archive.returncode:
        yield {"not run": f"git can't give {revision}: {archive.stderr.decode().strip()}"}
        return
    with TemporaryDirectory() as unpacked, scratch_project() as then, scratch_project() as now:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(unpacked, filter="data")
        for checkout, project in ((Path(unpacked), then), (ROOT, now)):
            _install(checkout, project)
            for line in ("new baseline mine", COMPARE, f"{TABLE} --trials 1"):
                project.run(line)
        for what, line, n_rounds in TIMED:
            rounds = [(then.run(line), now.run(line)) for _ in range(n_rounds)]
            before, after = (median(pair[side].seconds for pair in rounds) for side in (0, 1))
            cpu = [median(pair[side].cpu_seconds for pair in rounds) for side in (0, 1)]
            yield {
                "command": what,
                f"seconds at {revision}": f"{before:.2f}",
                "seconds now": f"{after:.2f}",
                "times as fast": f"{before / after:.2f}",
                "CPU seconds then": f"{cpu[0]:.1f}",
                "CPU seconds now": f"{cpu[1]:.1f}",
            }


def _install(checkout: Path, project: Project) -> None:
    """Give a project its own copy of the package, laid out as in a wheel, and its own cache."""
    site, cache = project.folder / "site", project.folder / "cache"
    settings = tomllib.loads((checkout / "pyproject.toml").read_text(encoding="utf-8"))
    for package, folder in settings["tool"]["setuptools"]["package-dir"].items():
        compiled = shutil.ignore_patterns("__pycache__")
        shutil.copytree(checkout / folder, site.joinpath(*package.split(".")), ignore=compiled)
    subprocess.run([sys.executable, "-m", "compileall", "-q", site], check=True)  # as pip does
    # Two versions may parse a file differently, so they share only the downloads.
    downloads = DataSettings.from_environment().cache.resolve() / "files"
    downloads.mkdir(parents=True, exist_ok=True)
    cache.mkdir()
    (cache / "files").symlink_to(downloads)
    project.variables |= {"PYTHONPATH": str(site), "PULLBACK_DATA": str(cache)}
