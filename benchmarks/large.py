"""Jobs that can grow large, each at its usual size and at ten times that."""

import sys
import time
from collections.abc import Iterator
from functools import partial
from statistics import median

import numpy as np
import pandas as pd
import psutil
from measure import measure, seconds
from project import Project, scratch_project
from reader import write_csv

from pullback.baselines import BPRegressor
from pullback.store import journal
from pullback.store.records import write_trials
from pullback.store.table import published_table, read_rows

Rows = Iterator[dict[str, str]]

PATIENCE_SECONDS = 150


def grid() -> Rows:
    """Time a command from its start until it has checked a grid and tried five settings."""
    with scratch_project() as project:
        for n_alphas, code in ((12, 0), (120, 0), (1200, 2)):
            values = {"alpha": range(1, n_alphas + 1), "max_iter": range(1, 45)}
            lines = [f"  {name}: {list(each)}" for name, each in values.items()]
            config = ["label: Grid", "regressor: sklearn.linear_model.Ridge", "search:", *lines]
            config += ["  tol: [2^-33..2^-1]", "" if code else "search_samples: 5"]
            project.write("configs/methods/grid.yaml", "\n".join(config))
            line = "run --methods grid --datasets machine-cpu --trials 1 --jobs 1 --fresh"
            if n_alphas == 12:
                project.run(line)
            yield {
                "settings": f"{n_alphas * 44 * 33:,}",
                "outcome": "refused" if code else "checked, and five tried",
                "seconds": f"{project.run(line, code).seconds:.1f}",
            }


def estimate() -> Rows:
    """Time a comparison on a file until it says that it will take over an hour."""
    for n_rows in (100_000, 1_000_000):
        with scratch_project() as project:
            _write_table(project, n_rows, n_columns=10)
            # It says so once the trials that it has timed add up to an hour when repeated. With
            # ten times the usual trials, that takes a tenth of the wait.
            line = "compare ridge --file table.csv --target y --trials 500"
            waited = project.seconds_until(line, "will take", PATIENCE_SECONDS)
        said = f"{waited:.0f}" if waited else f"not within {PATIENCE_SECONDS}"
        yield {"rows": f"{n_rows:,}", "seconds until the estimate": said}


def wide_bp() -> Rows:
    for n_inputs in (1600, 16_000):
        X = np.random.default_rng(0).uniform(-1, 1, (150, n_inputs))
        model = BPRegressor(random_state=0)
        (fit,) = measure(partial(model.fit, X, X[:, 0] + X[:, 1] ** 2))
        yield {
            "rows": "150",
            "inputs": f"{n_inputs:,}",
            "CPU seconds": f"{fit.seconds:.3f}",
            "MB": f"{fit.megabytes:.1f}",
            "MB that it states": f"{model.bytes_needed(*X.shape) / 1e6:.1f}",
        }


def stored() -> Rows:
    """Time a comparison that has nothing to train, in a folder full of other cells' trials."""
    for n_others in (0, 20_000, 200_000):
        with scratch_project() as project:
            line = "compare ridge --datasets wine,abalone,machine-cpu"
            project.run(line)
            _add_other_trials(project, n_others)
            cost = project.run(line)
        yield {
            "other trials": f"{n_others:,}",
            "CPU seconds": f"{cost.cpu_seconds:.1f}",
            "peak MB": f"{cost.megabytes:.0f}",
        }


def csv() -> Rows:
    """Time one trial of `constant` on a new file, beyond the same command on a tiny one."""
    line = "run --methods constant --file table.csv --target y --trials 1 --jobs 1"

    for n_rows in (60_000, 600_000):
        with scratch_project() as tiny, scratch_project() as project:
            _write_table(tiny, 100, n_columns=20)
            _write_table(project, n_rows, n_columns=20)
            rounds = []
            for attempt in range(7):  # in turns, each with an empty cache and an empty folder
                costs = []
                for each in (tiny, project):
                    each.variables["PULLBACK_DATA"] = f"cache-{attempt}"
                    costs.append(each.run(f"{line} --out out-{attempt}").cpu_seconds)
                rounds.append([*costs, seconds(partial(pd.read_csv, project.folder / "table.csv"))])
        start, ours, theirs = map(median, zip(*rounds, strict=True))
        yield {
            "rows": f"{n_rows:,}",
            "CPU seconds": f"{ours:.1f}",
            "beyond the start": f"{ours - start:.2f}",
            "pandas.read_csv": f"{theirs:.2f}",
            "ratio": f"{(ours - start) / theirs:.1f}",
        }


def killed() -> Rows:
    """Time how long the processes that a method started outlive a run that is killed."""
    for n_helpers in (2, 20):
        with scratch_project() as project:
            sleeper = [sys.executable, "-c", "import time; time.sleep(60)"]
            helpers = f"[Popen({sleeper}) for _ in range({n_helpers})]"
            fit = f"from subprocess import Popen; all = {helpers}; print('up'); all[0].wait()"
            project.add_method("busy", fit)
            with project.started("run --methods busy --datasets wine --trials 1") as run:
                assert run.stdout and "up\n" in run.stdout
                family = psutil.Process(run.pid).children(recursive=True)
                run.kill()
                started = time.perf_counter()
            while any(map(_is_alive, family)) and time.perf_counter() - started < 10:
                time.sleep(0.005)
            waited, survivors = time.perf_counter() - started, list(filter(_is_alive, family))
            for process in survivors:
                process.kill()
        yield {
            "the method's processes": str(n_helpers),
            "seconds until all have ended": "over 10" if survivors else f"{waited:.2f}",
        }


def _is_alive(process: psutil.Process) -> bool:
    try:
        return bool(process.status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False


def _write_table(project: Project, n_rows: int, n_columns: int) -> None:
    write_csv(project.folder / "table.csv", n_rows, n_columns)
    project.variables["PULLBACK_DATA"] = "cache"  # which keeps its arrays out of the user's cache


def _add_other_trials(project: Project, n_trials: int) -> None:
    """Fill the folder's table and records with copies of a published cell, under other names."""
    folder, cell = project.folder / "results/local", published_table().cells["wine", "elm-tuned"]
    others = [
        record.model_copy(update={"method": f"other-{number}", "key": f"{number:016x}"})
        for number in range(n_trials // len(cell))
        for record in cell
    ]
    journal.append(folder / "records", others)
    write_trials(folder / "trials.csv", [*read_rows(folder), *others])
