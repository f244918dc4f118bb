"""Find what makes a score too good: an input that gives the target away, and repeated rows."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from ...numerics.arrays import Array

_MOST_ROWS, _MOST_CELLS = 5000, 2_000_000
_FEWEST_ROWS = 20  # for a pattern short of a copy, which chance might give on fewer


def leaking_inputs(
    inputs: Sequence[Array], is_category: Sequence[bool], y: Array, rows: Array, *, classes: bool
) -> list[int]:
    """Find the inputs from which alone the target can be read off. Categories come as codes.

    With the rows sorted by an input, that is so if equal values (nearly) always have equal targets,
    if the class changes only once between any two classes, or if a numeric target follows it. It is
    judged on up to 5,000 of the `rows`.
    """
    if not inputs:
        return []
    size = min(len(rows), _MOST_ROWS, max(50, _MOST_CELLS // len(inputs)))
    rows = np.random.default_rng(0).choice(rows, size, replace=False)
    y, X = y[rows].astype(np.float64), np.array([v[rows] for v in inputs], dtype=np.float64)
    # In a repeated row, any input seems to settle the target. But a lone category must repeat.
    distinct = np.unique(hash_rows(X, y), return_index=True)[1]
    if list(is_category) != [True] and _FEWEST_ROWS <= len(distinct) < size:
        X, y, size = X[:, distinct], y[distinct], len(distinct)
    shares = np.unique(y, return_counts=True)[1] / size
    if len(shares) < 2:
        return []
    # Each input in ascending order, gaps last, with the target beside it.
    order = X.argsort(axis=1, kind="stable")
    X, Y = np.take_along_axis(X, order, axis=1), y[order]
    known = ~np.isnan(X[:, 1:])
    ties, changes = X[:, 1:] == X[:, :-1], (Y[:, 1:] != Y[:, :-1]) & known
    # A tie is two neighbours with one value, and a clash is a tie whose targets differ.
    n_ties, n_clashes = ties.sum(axis=1), (ties & changes).sum(axis=1)
    by_chance = n_ties * (1 - (shares**2).sum())

    recurs = 2 * n_ties >= size
    # Each target takes up one stretch of the input, so cuts in the input part the classes.
    is_parted = (n_clashes == 0) & (changes.sum(axis=1) == len(shares) - 1)
    is_renamed = is_parted & (known.sum(axis=1) - n_ties == len(shares) - 1)
    # Equal values nearly always have equal targets, far more often than by chance.
    settles = (by_chance >= _FEWEST_ROWS / 2) & (n_clashes <= 0.02 * by_chance)
    found = recurs & (is_renamed | settles)
    numeric = ~np.array(is_category) & (2 * known.sum(axis=1) >= size)
    if not classes:
        found |= numeric & _follows(X, Y, known)
    elif size * (1 - shares.max()) >= _FEWEST_ROWS / 2:
        found |= numeric & is_parted
    return [int(at) for at in np.flatnonzero(found)]


def _follows(X: Array, Y: Array, known: Array) -> Array:
    """Tell for each row whether Y is X rescaled, or only rises or only falls as X rises."""
    there = ~np.isnan(X)
    with np.errstate(all="ignore"):  # a constant has no correlation
        x, y = (
            np.where(there, A - A.mean(axis=1, where=there | ~there[:, :1], keepdims=True), 0)
            for A in (X, Y)
        )
        r = (x * y).sum(axis=1) / np.sqrt((x * x).sum(axis=1)) / np.sqrt((y * y).sum(axis=1))
    moves = known & (X[:, 1:] != X[:, :-1])
    steps = np.sign(np.diff(Y, axis=1)) * known
    one_way = (abs(steps.sum(axis=1)) == moves.sum(axis=1)) & ((steps != 0) == moves).all(axis=1)
    rescaled = abs(r) > (0.9999 if X.shape[1] >= _FEWEST_ROWS else 1 - 1e-9)
    return np.asarray(rescaled | (one_way & (moves.sum(axis=1) >= _FEWEST_ROWS)))


def one_hot_run(columns: Sequence[Array | None], at: int) -> range:
    """Return the columns around `at` that together mark one class in each row, if there are any.

    A column that is no input is None.
    """

    def fits(other: int) -> bool:
        values = columns[other] if 0 <= other < len(columns) else None
        return values is not None and bool(((values == 0) | ((values == 1) & ~marked)).all())

    marked: Array = np.zeros(1, dtype=bool)
    start = stop = at
    while fits(stop):
        marked, stop = marked | (columns[stop] == 1), stop + 1
    while stop > at and fits(start - 1):
        marked, start = marked | (columns[start - 1] == 1), start - 1
    return range(start, stop) if marked.all() else range(0)


def tests_on_training_rows(X: Array, y: Array, n_train: int) -> bool:
    """Tell whether the rows from `n_train` on all come before it too, and not by chance."""
    hashes = hash_rows(X.T, y)
    train, test = np.sort(hashes[:n_train]), np.sort(hashes[n_train:])
    if np.array_equal(train, test):
        return True
    # With a few inputs of a few values each, new rows equal old ones by chance.
    seldom_repeat = len(np.unique(train)) >= 0.9 * n_train
    return len(test) >= 5 and seldom_repeat and bool(np.isin(test, train).all())


def hash_rows(columns: Iterable[Array], y: Array) -> Array:
    """Hash each row with its target, which may be text. Two collide by a chance of about 2^-64."""
    hashes = np.zeros(len(y), np.uint64)
    for values in (*columns, pd.factorize(y)[0] if y.dtype.kind in "OU" else y):
        hashes ^= np.add(values, 0.0, dtype=np.float64).view(np.uint64)  # -0.0 + 0.0 is 0.0
        hashes ^= hashes >> np.uint64(32)
        hashes *= np.uint64(0x9E3779B97F4A7C15)
    return hashes


def check_repeats(
    hashes: Array, n_train: int, choice: str | None, *, may_drop: bool = True
) -> tuple[Array, list[str]]:
    """Return a mask of the rows that stay, and the notices, for the `choice` of --repeats.

    The rows from `n_train` on are a test file's.
    """
    again = pd.Series(hashes).duplicated().to_numpy()
    if choice == "drop":
        return ~again, [f"Dropped repeated rows: {again.sum()}."]
    stay = np.ones(len(hashes), dtype=bool)
    if choice or not again.any():
        return stay, []
    options = "--repeats drop drops them, and " * may_drop + "--repeats keep ends this warning."
    if n_train == len(hashes):
        noun = "row" if again.sum() == 1 else "rows"
        harm = "which can fall on both sides of a split and flatter the scores"
        return stay, [f"Warning: {again.sum()} repeated {noun}, {harm}. {options}"]
    n_shared = np.isin(hashes[n_train:], hashes[:n_train]).sum()
    notice = f"Warning: repeated rows: {n_shared} of the test file's are in the training file too."
    return stay, [f"{notice} {options}"] if n_shared else []
