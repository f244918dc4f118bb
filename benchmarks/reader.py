"""Reading a user's CSV file, against `pandas.read_csv`. Each reading has a process of its own."""

import json
import os
import resource
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import process_time

import numpy as np
import pandas as pd
from measure import peak_megabytes

from pullback.study.files.options import FileOptions
from pullback.study.files.read import read_own_files

N_COLUMNS, BLOCK_ROWS, ROUNDS = 50, 100_000, 3
ADDRESS_SPACE = 8 * 10**9


def reader() -> Iterator[dict[str, str]]:
    for what, n_blocks in (("numbers", 1), ("numbers", 10), ("text and gaps", 1)):
        with TemporaryDirectory() as folder:
            path = Path(folder, "table.csv")
            write_csv(path, n_blocks * BLOCK_ROWS, N_COLUMNS, mixed=what != "numbers")
            rounds = [[_in_new_process(who, path) for who in _READERS] for _ in range(ROUNDS)]
        (ours, our_peak), (theirs, their_peak) = (
            map(median, zip(*measured, strict=True)) for measured in zip(*rounds, strict=True)
        )
        yield {
            "cells": what,
            "rows": f"{n_blocks * BLOCK_ROWS:,}",
            "seconds": f"{ours:.2f}",
            "to pandas": f"{ours / theirs:.1f}",
            "peak MB": f"{our_peak:.0f}",
            "to pandas' peak": f"{our_peak / their_peak:.2f}",
        }


def write_csv(path: Path, n_rows: int, n_columns: int, *, mixed: bool = False) -> None:
    """Write a table of random numbers, with the target y; if `mixed`, also text and gaps."""
    rng, block_rows = np.random.default_rng(0), min(n_rows, BLOCK_ROWS)
    inputs = pd.DataFrame(rng.normal(size=(block_rows, n_columns - 1)).round(6))
    if mixed:
        for column in range(5):
            inputs[column] = rng.choice(["yes", "no, never"], block_rows)
        inputs = inputs.mask(rng.random(inputs.shape) < 0.02)
    header, *lines = inputs.add_prefix("x").to_csv(index=False).splitlines()
    with path.open("w") as out:
        out.write(f"y,{header}\n")
        for _ in range(n_rows // block_rows):  # only the target is new, as writing numbers is slow
            targets = rng.normal(size=block_rows)
            out.writelines(f"{y:.6f},{line}\n" for y, line in zip(targets, lines, strict=True))


def _in_new_process(who: str, path: Path) -> list[float]:
    with TemporaryDirectory() as cache:
        command = [sys.executable, __file__, who, str(path)]
        printed = subprocess.check_output(command, env=os.environ | {"PULLBACK_DATA": cache})
    return list(json.loads(printed))


_READERS = {
    # All that --file does: the checksum, the parsing, the warnings, and the arrays in the cache.
    "pullback": lambda path: read_own_files(FileOptions(file=(Path(path),), target="y")),
    "pandas": pd.read_csv,
}

if __name__ == "__main__":
    if sys.platform == "linux":
        resource.setrlimit(resource.RLIMIT_AS, (ADDRESS_SPACE, ADDRESS_SPACE))
    before, started = peak_megabytes(), process_time()
    _READERS[sys.argv[1]](sys.argv[2])
    print(json.dumps([process_time() - started, peak_megabytes() - before]))
