"""The jobs that hand out data: into the cache, as one trial's rows, or as files."""

from collections.abc import Sequence
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np

from ..data.dataset import open_arrays
from ..data.load import fetch_files, prepare
from ..data.split import Draw, TrialRows, split_rows
from ..errors import DataUnavailableError, PullbackError, UsageError, did_you_mean, first_few
from ..files import replacing
from ..numerics.arrays import Array
from ..report.render.numbers import counted
from .events import Notice, Progress, silent
from .options import RunOptions, split_names
from .selection import dataset_ids
from .session import Session


def fetch(ids: Sequence[str], options: RunOptions, progress: Progress) -> str:
    """Fetch and parse the data sets, and return the outcome in a sentence."""
    session = Session(options, progress)
    names, unavailable = dataset_ids(split_names(ids), session.catalog), session.planner.unavailable
    cache, n_kept = session.fetcher.settings.cache, 0
    for config in (session.catalog.datasets[name] for name in names):
        try:
            fetch_files(config, session.fetcher)
            # What a read-only cache lacks is prepared elsewhere, and not kept.
            n_kept += prepare(config, session.fetcher).folder.is_relative_to(cache)
        except DataUnavailableError as error:
            unavailable[config.id] = error
        else:
            progress(Notice(f"{config.id}: {config.shape.rows} rows, {config.shape.inputs} inputs"))
    if len(unavailable) == len(names):
        raise PullbackError(session.missing_data())
    return session.sum_up(f"{n_kept} of {len(names)} data sets are in {cache}.")


FIRST_ROW = {"mat": 1, "npz": 0}
LARGEST_MAT_ARRAY = 2**31  # bytes
MOST_NAMED = 30
UNSCALED = (
    "written as read, because each trial has its own scale. From the training rows, fill each NaN "
    "with the median, then scale the inputs to [-1, 1] and a regression target to [0, 1]."
)
UNEVEN = {
    "mat": "train and test are cell arrays: the first trial's rows are train{1} and test{1}",
    "npz": "each has its own variables: the first trial's rows are train_0 and test_0",
}


def split_of(
    name: str, trial: int, options: RunOptions, noise: float = 0.0
) -> tuple[Array, Array, Array, Array]:
    if not isinstance(trial, Integral) or trial < 0:
        raise UsageError(f"trial must be a whole number, counted from 0, not {trial!r}.")
    if isinstance(noise, bool) or not (isinstance(noise, Real) and 0 <= noise <= 1):
        raise UsageError(f"noise must be a share of the rows, from 0 to 1, not {noise!r}.")
    session = Session(options, silent)
    config = session.catalog.datasets[name]
    if (most := config.split.most_trials) and trial >= most:
        raise UsageError(
            f"{name} has {counted(most, 'trial')}, counted from 0, so there is no trial {trial}."
        )
    dataset = open_arrays(prepare(config, session.fetcher).folder)
    draw = Draw(options.seed, config.seed_name, int(trial))
    rows = TrialRows(dataset, config.split, draw, noise=float(noise))
    train, test = rows.train(), rows.test()
    return train.X, test.X, train.y, test.y


def export(names: Sequence[str], kind: str, options: RunOptions, progress: Progress) -> str:
    """Write a file for each data set, and return the outcome in a sentence."""
    if kind not in FIRST_ROW:
        raise UsageError(f"There is no format '{kind}'. {did_you_mean(kind, FIRST_ROW)}")
    if options.out is None:
        raise UsageError("Give --out: the folder to write the files in.")
    session = Session(options, progress)
    ids = dataset_ids(split_names(names), session.catalog)
    ids = list(filter(session.planner.has_data, ids))
    if not ids:
        raise PullbackError(session.missing_data())
    files = [f"{name}.{kind}" for name in ids]
    counts, unscaled, uneven = set(), [], []
    for name, file in zip(ids, files, strict=True):
        config = session.catalog.datasets[name]
        dataset = open_arrays(session.planner.prepared[name].folder)
        trials = range(config.split.n_trials(session.n_trials))
        draws = (Draw(options.seed, config.seed_name, trial) for trial in trials)
        rows = [split_rows(dataset, config.split, draw) for draw in draws]
        is_even = len({(len(train), len(test)) for train, test in rows}) == 1
        variables = {"X": dataset.X, "y": dataset.y, "task": dataset.task}
        _save(options.out / file, variables | _row_variables(rows, kind, is_even))
        counts.add(len(trials))
        unscaled += [] if dataset.scaled else [name]
        uneven += [] if is_even else [name]
    if unscaled:
        progress(Notice(f"{_named(unscaled)} {'are' if unscaled[1:] else 'is'} {UNSCALED}"))
    if uneven:
        progress(Notice(f"The trials of {_named(uneven)} differ in size, so {UNEVEN[kind]}."))
    trials_text = f"{'up to ' if len(counts) > 1 else ''}{counted(max(counts), 'trial')}"
    return session.sum_up(
        f"Wrote {_named(files)} in {options.out}: {trials_text} at seed {options.seed}, "
        f"with rows counted from {FIRST_ROW[kind]}."
    )


def _named(names: Sequence[str]) -> str:
    return first_few(names, MOST_NAMED if len(names) <= MOST_NAMED else 3)


def _row_variables(rows: Sequence[tuple[Array, Array]], kind: str, is_even: bool) -> dict[str, Any]:
    """Return `train` and `test`. Uneven trials are not padded, as a filler could pass for a row."""
    variables: dict[str, Any] = {}
    for part, trials in zip(("train", "test"), zip(*rows, strict=True), strict=True):
        numbered = [each.astype(np.int32) + FIRST_ROW[kind] for each in trials]
        if is_even:
            variables[part] = np.array(numbered)
        elif kind == "mat":
            variables[part] = np.fromiter(numbered, object)
        else:
            variables |= {f"{part}_{trial}": each for trial, each in enumerate(numbered)}
    return variables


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
