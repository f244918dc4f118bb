"""Interleaved timing and peak memory, shared by the benchmarks."""

import tracemalloc
from collections.abc import Callable
from statistics import median
from time import perf_counter
from typing import NamedTuple

from pullback import load_dataset
from pullback.config.catalog import Catalog
from pullback.data.split import Part, TrialRows, derive_seed

Call = Callable[[], object]

FEWEST_ROUNDS, MOST_ROUNDS, BUDGET_SECONDS = 3, 200, 1.0


class Measured(NamedTuple):
    seconds: float
    megabytes: float


def training_rows(name: str) -> Part:
    """Those of the first trial."""
    split = Catalog().datasets[name].split
    return TrialRows(load_dataset(name), split, derive_seed(0, name, 0)).train()


def measure(*calls: Call) -> list[Measured]:
    """Median times of calls that take turns. The round that traces memory is the warm-up."""
    peaks = [_peak_megabytes(call) for call in calls]
    rounds: list[list[float]] = []
    while len(rounds) < FEWEST_ROUNDS or (
        len(rounds) < MOST_ROUNDS and sum(map(sum, rounds)) < BUDGET_SECONDS
    ):
        rounds.append([seconds(call) for call in calls])
    medians = map(median, zip(*rounds, strict=True))
    return [Measured(*pair) for pair in zip(medians, peaks, strict=True)]


def seconds(call: Call) -> float:
    started = perf_counter()
    call()
    return perf_counter() - started


def _peak_megabytes(call: Call) -> float:
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6
