"""A scratch working folder in which whole commands are run and measured."""

import os
import resource
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import NamedTuple

from pullback.run.workers.processes import WORKER_ENVIRONMENT

# The command reports its own peak, since Linux's ru_maxrss starts at the parent's.
_LAUNCHER = """\
import atexit, os, runpy, shutil
if os.path.exists("/proc/self/status"):
    atexit.register(shutil.copyfile, "/proc/self/status", ".status")
runpy.run_module("pullback", run_name="__main__")
"""
_METHOD = """\
import numpy as np
from sklearn.base import BaseEstimator

class Model(BaseEstimator):
    def fit(self, X, y):
        {fit}
        return self
    def predict(self, X):
        return np.zeros(len(X))
"""


class Cost(NamedTuple):
    """What a command took."""

    seconds: float
    cpu_seconds: float  # with those of its workers
    megabytes: float  # the peak of its main process; NaN where the system does not tell


class Project:
    """A working folder. `variables` are added to the environment of its commands."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.variables = folder, dict[str, str]()

    def write(self, name: str, text: str) -> None:
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text, encoding="utf-8")

    def add_method(self, name: str, fit: str = "pass") -> None:
        """Add a method that runs one line in `fit`, and predicts zeros."""
        path = f"baselines.{name}.Model"
        self.write(f"baselines/{name}.py", _METHOD.format(fit=fit))
        config = f"label: {name}\nregressor: {path}\nclassifier: {path}\n"
        self.write(f"configs/methods/{name}.yaml", config)

    def run(self, line: str, code: int = 0) -> Cost:
        """Run a command, which must end with this exit code."""
        cpu_before, started = _children_cpu_seconds(), perf_counter()
        with self.started(line) as process:
            printed = process.communicate()[0]
        seconds = perf_counter() - started
        if process.returncode != code:
            sys.exit(f"`pullback {line}` ended with code {process.returncode}:\n{printed}")
        status, peak = self.folder / ".status", "nan"
        if status.exists():
            peak = status.read_text(encoding="utf-8").partition("VmHWM:")[2].split()[0]
        return Cost(seconds, _children_cpu_seconds() - cpu_before, float(peak) * 1024 / 1e6)

    def seconds_until(self, line: str, words: str, patience: float) -> float | None:
        """Return how long a command takes to print some words, and end it there."""
        started = perf_counter()
        with self.started(line) as process:
            assert process.stdout
            clock = threading.Timer(patience, process.kill)
            clock.start()
            printed = any(words in text for text in process.stdout)
            clock.cancel()
            return perf_counter() - started if printed else None

    @contextmanager
    def started(self, line: str) -> Iterator[subprocess.Popen[str]]:
        """Start a command, and kill it if it outlasts the block."""
        with subprocess.Popen(
            [sys.executable, "-P", "-c", _LAUNCHER, *line.split()],
            cwd=self.folder,
            env=_as_a_user_has_it() | self.variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        ) as process:
            try:
                yield process
            finally:
                process.kill()


@contextmanager
def scratch_project() -> Iterator[Project]:
    with TemporaryDirectory() as folder:
        yield Project(Path(folder))


def _as_a_user_has_it() -> dict[str, str]:
    """Return the environment without what holds this process, and any child, to one core."""
    return {name: value for name, value in os.environ.items() if name not in WORKER_ENVIRONMENT}


def _children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
