"""Guess the task from the target, and check its classes."""

from collections import Counter

import numpy as np
import pandas as pd

from ...config.base import Task
from ...errors import UsageError
from ...numerics.arrays import Array

MOST_GUESSED_CLASSES = 10
RARE_CLASS_ROWS = 5


def first_few(names: list[str], most: int = 12) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more or "none"


def guess_task(target: Array) -> Task:
    """Guess classification for words, and for a few whole numbers that recur."""
    if target.dtype == object:
        return "classification"
    values = pd.unique(target[~np.isnan(target)])
    few = len(values) <= min(MOST_GUESSED_CLASSES, len(target) / 2)
    return "classification" if few and (values == values.round()).all() else "regression"


def class_notices(y: Array, n_train: int, name: str) -> list[str]:
    """Check the classes, and describe them. The rows from `n_train` on are a test file's."""
    counts = _counts(y)
    if len(counts) == 1:
        raise UsageError(f"{name} has only one class, '{next(iter(counts))}'; it takes two.")
    if len(counts) > max(2, len(y) / 2):
        raise UsageError(
            f"{name}: the target has {len(counts)} different values in {len(y)} rows, too many "
            "for classes. Check --target and --task."
        )
    sizes = [f"{label} ({count})" for label, count in counts.most_common()]
    notices = [f"Classes: {first_few(sizes, 10)}."]
    if n_train < len(y):
        trained, tested = _counts(y[:n_train]), _counts(y[n_train:])
        unseen = [label for label in tested if label not in trained]
        if len(unseen) == len(tested):
            raise UsageError(
                f"{name} has the classes {first_few(list(trained))}, and the test file has none of "
                f"them, but {first_few(unseen)}. Spell them alike in both."
            )
        if unseen:
            notices.append(f"Only in the test file, so always errors: {first_few(unseen)}.")
    elif rare := [label for label, count in counts.items() if count < RARE_CLASS_ROWS]:
        notices.append(
            f"Rare classes: {', '.join(rare[:10])}. Where a training split lacks a class, "
            "its test rows count as errors."
        )
    return notices


def _counts(y: Array) -> Counter[str]:
    codes, labels = pd.factorize(y)
    names = (label if isinstance(label, str) else f"{label:.15g}" for label in labels)
    return Counter(dict(zip(names, np.bincount(codes).tolist(), strict=True)))
