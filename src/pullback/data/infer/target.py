"""Guess the task from the target, and check its classes or its range."""

from collections import Counter

import numpy as np
import pandas as pd

from ...config.base import Task
from ...errors import UsageError, first_few
from ...numerics.arrays import Array
from ..formats.text import names_classes

MOST_GUESSED_CLASSES = 10
RARE_CLASS_ROWS = 5
_NO_NAMES = ("labels", "array", "arr_0", "0", "x")  # what programs call a column that has no name
_FAR = 2  # times the range of the other targets; a quarter of that for one of the usual codes
_NINES = [round(10**n - last, 2) for n in range(1, 10) for last in (1, 0.1, 0.01)]


def guess_task(
    target: Array, name: str = "", declared: str | None = None, in_labels_file: bool = False
) -> tuple[Task, list[str]]:
    """Guess the task from the target's values and its name, with a warning if it is in doubt.

    These are classes: words; up to ten whole numbers that recur; any number of those, under a name
    like `class`; and consecutive ones in a file of labels with no header. A column that ARFF
    declares numeric needs such a name, and values that are few or consecutive. The doubtful cases
    are grades such as 3 to 9, and a quantity that is consecutive or named as a class.
    """
    if target.dtype == object:
        return "classification", []
    values = np.unique(target[~np.isnan(target)])
    recur, few = len(values) <= len(target) / 2, len(values) <= MOST_GUESSED_CLASSES
    whole = bool(len(values)) and (values == values.round()).all()
    consecutive = whole and recur and _are_consecutive(values)
    named = names_classes(name)
    # Weka calls every target 'class', and a file of labels may hold any kind of target.
    if declared == "number":
        named = named and whole and recur
        are_classes = named and (few or consecutive)
    elif in_labels_file and name in _NO_NAMES:
        named, are_classes = False, consecutive
    else:
        are_classes = named and recur and (whole or few)
    if are_classes:
        return "classification", []
    if few and recur and whole and declared != "number":
        are_grades = consecutive and len(values) > 2 and values.min() > 1
        return "classification", [_doubt(values, "classes", "regression")] if are_grades else []
    if consecutive or named:
        return "regression", [_doubt(values, "a quantity", "classification")]
    return "regression", []


def _are_consecutive(values: Array) -> bool:
    """Tell whether whole numbers leave no gap, or count from 0 or 1 and skip only a few."""
    low, n_places = float(values.min()), float(values.max()) - float(values.min()) + 1
    return len(values) == n_places or (low in (0, 1) and len(values) >= 0.8 * n_places)


def _doubt(values: Array, taken_as: str, other_task: Task) -> str:
    return (
        f"Warning: the target's {len(values)} values, from {values.min():g} to {values.max():g}, "
        f"were taken as {taken_as}. If that is wrong, pass --task {other_task}; --task also ends "
        "this warning."
    )


def far_targets(y: Array) -> str | None:
    """Describe the few targets, if any, that lie far from all the rest, as a code for a gap does.

    They stretch the range by which the target is scaled, and so shrink every RMSE. Far is over
    twice the range of the rest, or over half of it for a code like 99 or -999.
    """
    values, counts = np.unique(y.astype(np.float64), return_counts=True)
    if len(values) < 4:
        return None
    middle = len(values) // 2
    low = min(_n_outer_values(counts), middle - 1)
    high = max(len(values) - 1 - _n_outer_values(counts[::-1]), middle)
    # The bulk grows from the middle outward, over every gap that is small beside its own width.
    gaps = np.diff(values)
    nines = np.isin(abs(values), _NINES)
    above, below = gaps * np.where(nines[1:], 4, 1), gaps * np.where(nines[:-1], 4, 1)
    while True:
        wide = _FAR * (values[high] - values[low])
        new_low = int(np.max(np.flatnonzero(below[:low] > wide), initial=-1)) + 1
        new_high = high + int(np.min(np.flatnonzero(above[high:] > wide), initial=len(gaps) - high))
        if (new_low, new_high) == (low, high):
            break
        low, high = new_low, new_high
    far = np.r_[:low, high + 1 : len(values)]
    if not len(far) or high - low < 2:
        return None
    n_far, listed = counts[far].sum(), first_few([f"{value:.15g}" for value in values[far]], 4)
    return (
        f"{n_far} of the {len(y)} targets ({listed}) {'lies' if n_far == 1 else 'lie'} far from "
        f"the rest, which run from {values[low]:g} to {values[high]:g}"
    )


def _n_outer_values(counts: Array) -> int:
    """Count the first values that may be outliers: 5% of the rows, or two codes in a third."""
    shares = np.cumsum(counts) / counts.sum()
    return int(max((shares <= 0.05).sum(), (shares[:2] <= 1 / 3).sum()))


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
        if unseen and _are_one_apart(list(trained), list(tested)):
            notices.append(
                f"Warning: the training classes are {first_few(sorted(trained))}, and the test "
                f"classes {first_few(sorted(tested))}. If one part counts from 0 and the other "
                "from 1, the scores are wrong: number them alike."
            )
        if unseen:
            notices.append(f"Only in the test file, so always errors: {first_few(unseen)}.")
    elif rare := [label for label, count in counts.items() if count < RARE_CLASS_ROWS]:
        notices.append(
            f"Rare classes: {', '.join(rare[:10])}. Where a training split lacks a class, "
            "its test rows count as errors."
        )
    return notices


def _are_one_apart(trained: list[str], tested: list[str]) -> bool:
    """Tell whether the test classes would all be training classes, were they one more or less."""
    ours, theirs = (pd.to_numeric(labels, errors="coerce") for labels in (trained, tested))
    return any(np.isin(theirs + step, ours).all() for step in (-1, 1))


def _counts(y: Array) -> Counter[str]:
    codes, labels = pd.factorize(y)
    names = (label if isinstance(label, str) else f"{label:.15g}" for label in labels)
    return Counter(dict(zip(names, np.bincount(codes).tolist(), strict=True)))
