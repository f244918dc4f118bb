"""One trial of Table IV's fits, beside the code of the last release, which git supplies."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tracemalloc
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import process_time
from typing import Any

import numpy as np

import pullback
from pullback import baselines

RELEASE, ROUNDS = "f7d1287", 3
ROOT = Path(__file__).parents[1]


def release() -> Iterator[dict[str, str]]:
    # The release runs this file too, and may lack what these import.
    from measure import training_rows

    from pullback.config.catalog import Catalog

    command = ["git", "-C", str(ROOT), "archive", RELEASE, "src/pullback", "baselines"]
    archive = subprocess.run(command, capture_output=True, check=False)
    if archive.returncode:
        yield {"not run": f"git does not have the release {RELEASE} here"}
        return
    with TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
            tar.extractall(folder, filter="data")
        Path(folder, "baselines").rename(Path(folder, "src/pullback/baselines"))
        for name in {name for name, _ in Catalog().tables["table4"].cells}:
            np.savez(Path(folder, name), *training_rows(name))
        now, then = (_in_new_process(folder, root) for root in (ROOT, Path(folder)))
    for results in (now, then):
        times, peaks = zip(*results.values(), strict=True)
        results["all four"] = [sum(times), max(peaks)]
    for label, (seconds, megabytes) in now.items():
        yield {
            "fits on 12 sets": label,
            "seconds": f"{seconds:.3f}",
            "release / now": f"{then[label][0] / seconds:.2f}",
            "MB": f"{megabytes:.1f}",
            "release, MB": f"{then[label][1]:.1f}",
        }


def _in_new_process(folder: str, root: Path) -> dict[str, list[float]]:
    environment = os.environ | {"PYTHONPATH": str(root / "src")}
    printed = subprocess.check_output([sys.executable, __file__], cwd=folder, env=environment)
    package, results = json.loads(printed)
    if not Path(package).resolve().is_relative_to(root.resolve()):
        raise RuntimeError(f"{package} was timed in place of the code in {root}.")
    return dict(results)


def _fit_all(model: Any, sets: list[list[np.ndarray]]) -> float:
    started = process_time()
    for X, y in sets:
        model.fit(X, y)
    return process_time() - started


def _measure(model: Any, sets: list[list[np.ndarray]]) -> tuple[float, float]:
    seconds = median(_fit_all(model, sets) for _ in range(ROUNDS))  # which drops a compilation
    tracemalloc.start()
    _fit_all(model, [max(sets, key=lambda rows: rows[0].size)])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 1e6


if __name__ == "__main__":
    sets = [list(np.load(path).values()) for path in Path().glob("*.npz")]
    models = {
        "I-ELM": baselines.IELMRegressor(random_state=0),
        "B-ELM": baselines.BELMRegressor(random_state=0),
        "EI-ELM": baselines.EIELMRegressor(random_state=0),
        "one node": pullback.PullbackRegressor(),
    }
    results = {label: _measure(model, sets) for label, model in models.items()}
    print(json.dumps([sys.modules[baselines.IELMRegressor.__module__].__file__, results]))
