"""Whole commands, as a user waits for them, beside those of an earlier release."""

import io
import os
import subprocess
import sys
import tarfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import pandas as pd
from measure import seconds

from pullback.data.sources.settings import DataSettings

RELEASE = "238d04f"
# The folders that the wheel has inside the package, with their names there.
PARTS = {
    "baselines": "baselines",
    "configs": "configs",
    "datasets/bundled": "bundled",
    "results/reference": "published",
}
NOTHING = """\
import numpy as np
from sklearn.base import BaseEstimator

class Nothing(BaseEstimator):
    def fit(self, X, y):
        return self
    def predict(self, X):
        return np.zeros(len(X))
"""
CONFIG = "label: Nothing\nregressor: &class baselines.nothing.Nothing\nclassifier: *class\n"
TIMED = {
    "a method that does nothing, all sets": "run --datasets all --methods nothing --out nothing",
    "Table IV": "reproduce table4 --strict --out table",
}


def commands() -> Iterator[dict[str, str]]:
    """Yield wall times with the data cached, and what became of the times in Table IV."""
    with TemporaryDirectory() as scratch:
        release = _check_out(Path(scratch, "release"))
        if release is None:
            yield {"not run": f"git does not have the release {RELEASE} here"}
            return
        cache = DataSettings.from_environment().cache / RELEASE  # releases may parse differently
        now = _Project(Path(scratch, "now"), {})
        then = _Project(Path(scratch, "then"), {"PYTHONPATH": release, "PULLBACK_DATA": cache})
        for what, line in TIMED.items():
            for project in (now, then):  # which parses the data, and compiles the loops
                project.seconds(f"{line} --trials 1 --out warm")
            yield _row(f"{what}, s", now.seconds(line), then.seconds(line))
        for what, line in (("Table IV, all stored", TIMED["Table IV"]), ("--help", "--help")):
            times = (median(project.seconds(line) for _ in range(3)) for project in (now, then))
            yield _row(f"{what}, s", *times)
        ours, theirs = now.fit_times(), then.fit_times()
        ratios = (theirs["mean"] / ours["mean"]).sort_values()
        for what, at in (("least", 0), ("median", len(ratios) // 2), ("greatest", -1)):
            cell = ratios.index[at]
            milliseconds = (1000 * times["mean"][cell] for times in (ours, theirs))
            yield _row(f"its cell with the {what} ratio ({', '.join(cell)}), ms", *milliseconds)
        spreads = (100 * (times["std"] / times["mean"]).median() for times in (ours, theirs))
        yield _row("its median cell's sd of the time, % of the mean", *spreads)


def _check_out(folder: Path) -> Path | None:
    """Return a folder from which the release can be imported, if git has it."""
    root = Path(__file__).parents[1]
    command = ["git", "-C", str(root), "archive", RELEASE, "src/pullback", *PARTS]
    archive = subprocess.run(command, capture_output=True, check=False)
    if archive.returncode:
        return None
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
        tar.extractall(folder, filter="data")
    for part, name in PARTS.items():
        (folder / part).rename(folder / "src/pullback" / name)
    return folder / "src"


def _row(what: str, now: float, then: float) -> dict[str, str]:
    return {"what": what, "now": f"{now:.3g}", RELEASE: f"{then:.3g}", "ratio": f"{then / now:.2f}"}


class _Project:
    """A working folder, and the environment that selects a release."""

    def __init__(self, folder: Path, variables: dict[str, Path]) -> None:
        self._folder = folder
        self._environment = os.environ | {name: str(path) for name, path in variables.items()}
        files = {"baselines/nothing.py": NOTHING, "configs/methods/nothing.yaml": CONFIG}
        for name, text in files.items():
            (folder / name).parent.mkdir(parents=True)
            (folder / name).write_text(text)

    def seconds(self, line: str) -> float:
        command = [sys.executable, "-m", "pullback", *line.split()]
        run = partial(subprocess.run, cwd=self._folder, env=self._environment, capture_output=True)
        return seconds(partial(run, command, check=True), perf_counter)

    def fit_times(self) -> pd.DataFrame:
        trials = pd.read_csv(self._folder / "table/trials.csv")
        return trials.groupby(["dataset", "method"]).fit_seconds.agg(["mean", "std"])
