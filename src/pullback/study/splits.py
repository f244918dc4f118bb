"""The trials' rows, for use outside the runner."""

from collections.abc import Sequence
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from ..data.dataset import open_arrays
from ..data.load import prepare
from ..data.split import TrialRows, derive_seed, split_rows
from ..errors import PullbackError, UsageError, did_you_mean
from ..files import replacing
from ..numerics.arrays import Array
from ..report.render.numbers import counted
from .events import Notice, Progress, silent
from .option_rules import split_names
from .options import RunOptions
from .selection import dataset_ids
from .session import Session

FIRST_ROW = {"mat": 1, "npz": 0}
LARGEST_MAT_ARRAY = 2**31  # bytes


def load_split(name: str, trial: int, options: RunOptions) -> tuple[Array, Array, Array, Array]:
    if not isinstance(trial, Integral) or trial < 0:
        raise UsageError(f"trial must be a whole number, counted from 0, not {trial!r}.")
    session = Session(options, silent)
    config = session.catalog.datasets[name]
    dataset = open_arrays(prepare(config, session.fetcher).folder)
    rows = TrialRows(dataset, config.split, derive_seed(options.seed, config.seed_name, int(trial)))
    train, test = rows.train(), rows.test()
    return train.X, test.X, train.y, test.y


def export(names: Sequence[str], kind: str, options: RunOptions, progress: Progress) -> str:
    """Write a file for each data set, and return the outcome in a sentence."""
    if kind not in FIRST_ROW:
        raise UsageError(f"There is no format '{kind}'. {did_you_mean(kind, FIRST_ROW)}")
    if options.out is None:
        raise UsageError("Give --out: the folder to write the files in.")
    session, written = Session(options, progress), []
    for name in filter(session.planner.has_data, dataset_ids(split_names(names), session.catalog)):
        written.append(f"{name}.{kind}")
        _save(options.out / written[-1], _variables(name, FIRST_ROW[kind], session))
    if not written:
        raise PullbackError(session.missing_data())
    return session.sum_up(
        f"Wrote {', '.join(written)} in {options.out}: {counted(session.n_trials, 'trial')} "
        f"at seed {options.seed}, with rows counted from {FIRST_ROW[kind]}."
    )


def _variables(name: str, first_row: int, session: Session) -> dict[str, Any]:
    config = session.catalog.datasets[name]
    dataset = open_arrays(session.planner.prepared[name].folder)
    if not dataset.scaled:
        session.progress(
            Notice(
                f"{name} is written as it was read, because each trial has its own scale. From the "
                "training rows, fill each NaN with the median, then scale the inputs to [-1, 1] "
                "and a regression target to [0, 1]."
            )
        )
    seeds = (
        derive_seed(session.options.seed, config.seed_name, t) for t in range(session.n_trials)
    )
    train, test = zip(*(split_rows(dataset, config.split, seed) for seed in seeds), strict=True)
    return {
        "X": dataset.X,
        "y": dataset.y,
        "train": np.array(train, np.int32) + first_row,
        "test": np.array(test, np.int32) + first_row,
        "task": dataset.task,
    }


def _save(path: Path, variables: dict[str, Any]) -> None:
    with replacing(path) as scratch, scratch.open("wb") as out:
        if path.suffix == ".npz":
            np.savez_compressed(out, **variables)
            return
        from scipy.io import savemat  # slow to import

        if max(np.asarray(value).nbytes for value in variables.values()) >= LARGEST_MAT_ARRAY:
            raise UsageError(f"{path.stem} is too large for a .mat file: use --format npz.")
        doubles = {"y": variables["y"].astype(float)}  # MATLAB's integers would round any sum
        savemat(out, variables | doubles, do_compression=True, oned_as="column")
