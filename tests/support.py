"""What the tests share: the real command in a scratch folder, and LaTeX."""

import atexit
import csv
import json
import os
import shutil
import subprocess
import sys
import sysconfig
import textwrap
import time
from functools import cache
from pathlib import Path
from tempfile import NamedTemporaryFile

import pytest

from pullback.run.workers.processes import WORKER_ENVIRONMENT

ROOT = Path(__file__).parents[1]
REFERENCE = ROOT / "results" / "reference"
_script = shutil.which("pullback", path=sysconfig.get_path("scripts"))
COMMAND = [_script] if _script else [sys.executable, "-P", "-m", "pullback"]

_named = Path(os.environ.get("PULLBACK_MIRROR") or ROOT.parent / "shared" / "datasets")
MIRROR = _named.resolve() if _named.is_dir() else None


def beside_mirror(name):
    path = MIRROR and MIRROR.parent / name
    if not (path and path.exists()):
        pytest.skip(f"needs {name} beside the mirror")
    return path


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "what the test waits for never happened"
        time.sleep(0.02)
    return value


def read_csv(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


@cache
def _fork_server():
    command = [sys.executable, "-P", ROOT / "tests" / "forking.py"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    server = subprocess.Popen(command, cwd=ROOT, env=os.environ | WORKER_ENVIRONMENT, **pipes)
    atexit.register(server.communicate)
    return server


def _forked(arguments, folder):
    server = _fork_server()
    with NamedTemporaryFile("r") as out, NamedTemporaryFile("r") as errors:
        request = [
            list(map(str, arguments)),
            str(folder),
            dict(os.environ),
            [out.name, errors.name],
        ]
        print(json.dumps(request), file=server.stdin, flush=True)
        return int(server.stdout.readline()), out.read() + errors.read()


class Project:
    def __init__(self, path):
        self.path = path
        self.out = path / "results" / "local"

    def write(self, name, content):
        path = self.path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(textwrap.dedent(content).encode() if isinstance(content, str) else content)
        return path

    def add_method(self, name, *, fit="pass", predict="pass", top=""):
        """A regressor that predicts the mean, after running the given lines."""
        self.write(
            f"baselines/{name}.py",
            f"""\
            import os, sys, time
            import numpy as np
            from sklearn.base import BaseEstimator
            {top}
            class Model(BaseEstimator):
                def fit(self, X, y):
                    self.mean_ = y.mean()
                    {fit}
                    return self
                def predict(self, X):
                    {predict}
                    return np.full(len(X), self.mean_)
            """,
        )
        config = f"label: {name}\nregressor: baselines.{name}.Model\n"
        self.write(f"configs/methods/{name}.yaml", config)

    def start(self, line, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        arguments = line.split() if isinstance(line, str) else line
        return subprocess.Popen([*COMMAND, *arguments], cwd=self.path, **pipes, **options)

    def run(self, line, code=0, afresh=False, **options):
        """All that the command printed, once it has ended with `code` and no traceback.

        It is forked (see forking.py), unless the test is about how processes start.
        """
        if afresh or options or sys.platform != "linux":
            with self.start(line, **options) as process:
                try:
                    printed = "".join(process.communicate(timeout=300))
                finally:
                    process.kill()
            ended = process.returncode
        else:
            ended, printed = _forked(line.split() if isinstance(line, str) else line, self.path)
        assert ended == code, printed
        assert "Traceback" not in printed, printed
        return printed

    def run_script(self, text):
        """All that a Python script printed, once it has ended well. It is forked too."""
        script = self.write("script.py", text)
        if sys.platform != "linux":
            command = [sys.executable, script]
            done = subprocess.run(command, cwd=self.path, capture_output=True, text=True)
            assert done.returncode == 0, done.stdout + done.stderr
            return done.stdout + done.stderr
        return self.run([script])

    def trials(self, out="results/local"):
        return read_csv(self.path / out / "trials.csv")

    def scores(self, out="results/local"):
        return {(r["dataset"], r["method"], int(r["trial"])): r["score"] for r in self.trials(out)}

    def n_stored(self):
        return sum(path.read_bytes().count(b"\n") for path in self.out.glob("records/*.jsonl"))


def compile_latex(folder, names, packages="booktabs", document_class="article"):
    """The log of a real pdflatex run over these tables, which must succeed."""
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex")
    if subprocess.run(["kpsewhich", f"{document_class}.cls"], capture_output=True).returncode:
        pytest.skip(f"needs the LaTeX class {document_class}")
    inputs = "".join(rf"\input{{{name}}}\clearpage" for name in names)
    (folder / "all.tex").write_text(
        rf"\documentclass{{{document_class}}}\usepackage{{{packages}}}"
        rf"\begin{{document}}{inputs}\end{{document}}",
        encoding="utf-8",
    )
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    return done.stdout
