"""Runs the named benchmarks, or all, and prints Markdown tables: `make bench ARGS="elm"`."""

import os
import sys
from argparse import ArgumentParser
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from pullback.errors import DataUnavailableError, did_you_mean
from pullback.numerics.compiled.jit import loop_backend
from pullback.run.workers.processes import WORKER_ENVIRONMENT
from pullback.store.environment import describe_environment

RELEASE = "a574b69"  # version 1.0.0


def main(names: list[str], revision: str) -> None:
    if not os.environ.items() >= WORKER_ENVIRONMENT.items():  # these count only at start-up
        os.execve(sys.executable, [sys.executable, *sys.argv], os.environ | WORKER_ENVIRONMENT)
    sys.path.append(str(Path(__file__).parents[1] / "tests"))  # for the literal versions
    from commands import commands, nothing
    from fits import elm, floor, incremental, ridge, wide
    from large import csv, estimate, grid, killed, stored, wide_bp
    from reader import reader
    from scaling import scaling
    from solvers import classes, svm
    from start import start
    from tabulate import tabulate
    from tuned import tuned, tuned_memory

    benchmarks = [ridge, floor, wide, elm, incremental, tuned, tuned_memory]
    benchmarks += [svm, classes, scaling, reader, commands, nothing]
    benchmarks += [grid, estimate, wide_bp, stored, csv, killed]
    known: dict[str, Callable[[], Iterable[dict[str, str]]]]
    known = {benchmark.__name__: benchmark for benchmark in benchmarks}
    known["start"] = partial(start, revision)
    names = names or list(known)
    known["release"] = commands  # its earlier name
    if unknown := [name for name in names if name not in known]:
        sys.exit(f"There is no benchmark '{unknown[0]}'. {did_you_mean(unknown[0], known)}")
    environment = describe_environment(seed=0, profile="standard")
    print(*(environment[key] for key in ("cpu", "blas", "versions")), sep="\n")
    print(f"compiled loops: {loop_backend()}")
    for name in names:
        try:
            text = tabulate(known[name](), "keys", "github", disable_numparse=True)
        except DataUnavailableError as error:
            text = f"Not run: {error.reason}."
        print(f"\n## {name}\n\n{text}", flush=True)


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="the benchmarks; all if none is given")
    parser.add_argument("--against", default=RELEASE, help="the git revision that `start` times")
    given = parser.parse_args()
    main(given.names, given.against)
