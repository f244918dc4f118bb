"""Trials whose rows are given by files: as row numbers, or as a pair of files for each fold."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..config.dataset import Split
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
    listed = in_pairs(rows, [len(line) for line in lines])
    for trial, (train, test) in enumerate(listed):
        if len(shared := np.intersect1d(train, test)):
            raise UsageError(f"Trial {trial} of {name} both trains and tests on row {shared[0]}.")
    return listed


def pool_folds(
    X: Array, y: Array, sizes: Sequence[int], *, find_leaks: bool = True
) -> tuple[Array, Listed]:
    """Find one data set in the stacked files of its folds, which repeat each other's rows.

    `sizes` counts the rows of each file: fold 0's training file, its test file, then fold 1's.
    Return the rows of X to keep, and each fold's rows among those, in the order of its files:
    the files `a b | c` and `c a | b` keep a, b and c, and list ([0, 1], [2]) and ([2, 0], [1]).

    A row that no earlier fold has, as where the training files are oversampled, is kept too.
    Equal rows within a fold are separate rows, but for a leak, which is listed in both parts.
    """
    distinct: dict[tuple[bytes, object], int] = {}
    rows = zip(map(np.ndarray.tobytes, X), y.tolist(), strict=True)
    folds = in_pairs(np.array([distinct.setdefault(row, len(distinct)) for row in rows]), sizes)
    leaks = _count_leaks(folds, len(distinct)) * find_leaks
    kept: list[int] = []
    places: list[int] = []
    copies: list[list[int]] = [[] for _ in distinct]  # of each distinct row, its places in `kept`
    for fold, leaked in zip(folds, leaks, strict=True):
        n_used = np.zeros(len(distinct), np.int64)
        for part in fold:
            for row in part.tolist():
                if n_used[row] == len(copies[row]):
                    copies[row].append(len(kept))
                    kept.append(len(places))
                places.append(copies[row][n_used[row]])
                n_used[row] += 1
            n_used -= leaked  # so that the test part takes those training rows again
    return np.array(kept), in_pairs(np.array(places, np.int64), sizes)


def _count_leaks(folds: Listed, n_distinct: int) -> Array:
    """Count, for each fold and each distinct row, the test copies that are its training copies.

    The data has as many copies of a row as most folds have. A fold that has more, in both its
    parts, has leaked; unless its training part alone has too many, as oversampling leaves it.
    """
    counts = np.array([[np.bincount(part, minlength=n_distinct) for part in f] for f in folds])
    train, test, both = counts[:, 0], counts[:, 1], counts.sum(axis=1)
    # The lower median over the folds that have the row; those that lack it are sorted first.
    middle = len(folds) - 1 - np.count_nonzero(both, axis=0) // 2
    usual = np.sort(both, axis=0)[middle, np.arange(n_distinct)]
    is_oversampled = (train > usual).any(axis=1, keepdims=True)
    return np.where(is_oversampled, 0, np.clip(both - usual, 0, np.minimum(train, test)))


def check_listed(listed: Listed, split: Split, n_rows: int, name: str) -> None:
    """Refuse trials that don't fit the config."""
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
    n_train, n_test = map(len, listed[0])
    if (n_train, n_test) != (split.train, split.test):
        raise UsageError(
            f"The first trial of {name} has {n_train} training rows and {n_test} test rows, "
            f"but its split says {split.train} and {split.test}."
        )
