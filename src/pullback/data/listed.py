"""Trials whose rows are given by files: as row numbers, or as a pair of files for each fold."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..config.split import Split
from ..errors import UsageError
from ..numerics.arrays import Array

# For each trial, the indices of its training rows and of its test rows.
Listed = tuple[tuple[Array, Array], ...]


def in_pairs(rows: Array, sizes: Sequence[int]) -> Listed:
    """Cut `rows` into the training rows and the test rows of each trial in turn."""
    parts = [rows[start:end] for start, end in pairwise(np.cumsum([0, *sizes]))]
    return tuple(zip(parts[::2], parts[1::2], strict=True))


def read_row_numbers(content: bytes, name: str) -> Listed:
    """Read two lines for each trial: its training rows, then its test rows, counted from 0."""
    lines = [line.replace(b",", b" ").split() for line in content.splitlines() if line.strip()]
    if len(lines) % 2:
        raise UsageError(f"{name} must have two lines for each trial, but has {len(lines)}.")
    try:
        rows = np.array([int(word) for line in lines for word in line], np.int64)
    except (ValueError, OverflowError):
        raise UsageError(f"{name} must hold only row numbers, counted from 0.") from None
    return in_pairs(rows, [len(line) for line in lines])


def pool_folds(X: Array, y: Array, sizes: Sequence[int]) -> tuple[Array, Listed]:
    """Find one data set in the stacked files of its folds, which repeat each other's rows.

    `sizes` counts the rows of each file: fold 0's training file, its test file, then fold 1's.
    Return the rows of X to keep, and each fold's rows among those, in the order of its files.
    A row that no earlier fold has, as where the training files are oversampled, is kept too.
    """
    kept: list[int] = []
    copies: dict[tuple[bytes, object], list[int]] = defaultdict(list)
    places, targets = np.empty(len(y), np.int64), y.tolist()
    for start, end in pairwise(np.cumsum([0, *sizes])[::2]):
        used: dict[tuple[bytes, object], int] = defaultdict(int)
        for row in range(start, end):
            values = X[row].tobytes(), targets[row]
            if used[values] == len(copies[values]):  # within a fold, equal rows are separate rows
                copies[values].append(len(kept))
                kept.append(row)
            places[row] = copies[values][used[values]]
            used[values] += 1
    return np.array(kept), in_pairs(places, sizes)


def check_listed(listed: Listed, split: Split, n_rows: int, name: str) -> None:
    """Refuse trials that don't fit the config, or that test on a training row."""
    if len(listed) != split.most_trials:
        raise UsageError(
            f"The files of {name} list {len(listed)} trials, but its split has {split.most_trials}."
        )
    for trial, (train, test) in enumerate(listed):
        if not (len(train) and len(test)):
            raise UsageError(f"Trial {trial} of {name} needs both training rows and test rows.")
        rows = np.concatenate([train, test])
        if len(outside := rows[(rows < 0) | (rows >= n_rows)]):
            raise UsageError(
                f"Trial {trial} of {name} lists row {outside[0]}, "
                f"but the rows are numbered 0 to {n_rows - 1}."
            )
        if len(shared := np.intersect1d(train, test)):
            raise UsageError(f"Trial {trial} of {name} both trains and tests on row {shared[0]}.")
    n_train, n_test = map(len, listed[0])
    if (n_train, n_test) != (split.train, split.test):
        raise UsageError(
            f"The first trial of {name} has {n_train} training rows and {n_test} test rows, "
            f"but its split says {split.train} and {split.test}."
        )
