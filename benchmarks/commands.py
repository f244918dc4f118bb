"""Whole commands, as a user waits for them."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

from measure import seconds


def commands() -> Iterator[dict[str, str]]:
    with TemporaryDirectory() as out:
        table = ["reproduce", "table4", "--strict", "--out", out]
        for what, arguments, repeats in (
            ("Table IV, data cached", table, 1),
            ("the same, all stored", table, 5),
            ("pullback --help", ["--help"], 9),
        ):
            command = [sys.executable, "-m", "pullback", *arguments]
            run = partial(subprocess.run, command, check=True, capture_output=True)
            wall = median(seconds(run, perf_counter) for _ in range(repeats))
            yield {"what": what, "seconds": f"{wall:.2f}"}
