"""Interleaved timing and peak memory, shared by the benchmarks."""

import resource
import sys
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from statistics import median
from time import process_time
from typing import NamedTuple

from pullback import load_split
from pullback.numerics.arrays import Array
from pullback.numerics.compiled.jit import load_loops

Call = Callable[[], object]

FEWEST_ROUNDS, MOST_ROUNDS, BUDGET_SECONDS = 3, 200, 1.0


class Measured(NamedTuple):
    seconds: float
    megabytes: float


def training_rows(name: str) -> tuple[Array, Array]:
    """Those of the first trial."""
    X, _, y, _ = load_split(name, trial=0)
    return X, y


def measure(*calls: Call) -> list[Measured]:
    """Median CPU times of calls that take turns, after a round that warms up and traces memory."""
    load_loops(list(sys.modules))
    peaks = [traced_megabytes(call) for call in calls]
    rounds: list[list[float]] = []
    while len(rounds) < FEWEST_ROUNDS or (
        len(rounds) < MOST_ROUNDS and sum(map(sum, rounds)) < BUDGET_SECONDS
    ):
        rounds.append([seconds(call) for call in calls])
    medians = map(median, zip(*rounds, strict=True))
    return [Measured(*pair) for pair in zip(medians, peaks, strict=True)]


def seconds(call: Call, clock: Callable[[], float] = process_time) -> float:
    started = clock()
    call()
    return clock() - started


def peak_megabytes() -> float:
    """The most that this process has held so far, which includes what C libraries allocate."""
    status = Path("/proc/self/status")
    if status.exists():  # Linux's ru_maxrss starts at the parent's
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def traced_megabytes(call: Call) -> float:
    """The most that Python and NumPy hold during the call, beyond what they held before."""
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6
