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

from pullback.study.file_options import FileOptions
from pullback.study.own_file import read_own_files

N_COLUMNS, BLOCK_ROWS, ROUNDS = 50, 100_000, 3
ADDRESS_SPACE = 8 * 10**9


def reader() -> Iterator[dict[str, str]]:
    for what, n_blocks in (("numbers", 1), ("numbers", 10), ("text and gaps", 1)):
        with TemporaryDirectory() as folder:
            path = Path(folder, "table.csv")
            _write(path, n_blocks, mixed=what != "numbers")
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


def _write(path: Path, n_blocks: int, *, mixed: bool) -> None:
    rng = np.random.default_rng(0)
    inputs = pd.DataFrame(rng.normal(size=(BLOCK_ROWS, N_COLUMNS - 1)).round(6))
    if mixed:
        for column in range(5):
            inputs[column] = rng.choice(["yes", "no, never"], BLOCK_ROWS)
        inputs = inputs.mask(rng.random(inputs.shape) < 0.02)
    header, *lines = inputs.add_prefix("x").to_csv(index=False).splitlines()
    with path.open("w") as out:
        out.write(f"y,{header}\n")
        for _ in range(n_blocks):  # only the target is drawn anew, as writing numbers is slow
            targets = rng.normal(size=BLOCK_ROWS)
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
