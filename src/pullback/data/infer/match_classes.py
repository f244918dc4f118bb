"""Give two parts' classes the same names, where one-hot labels know them only by position."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ...errors import UsageError, first_few
from ..formats.cells import MISSING, fold
from ..formats.table import RawColumn

Matched = tuple[RawColumn, RawColumn, list[str]]  # both columns, and the notices


def match_classes(train: RawColumn, test: RawColumn, files: str, na: tuple[str, ...]) -> Matched:
    """Rename the classes so that both columns agree, or refuse if that would take a guess."""
    if train.one_hot and test.one_hot:
        _require_same_columns(train, test, files)
    elif _is_numbered(train):
        return _match_numbers(train, test, f"{files}: the training labels", "test", na)
    elif _is_numbered(test):
        test, train, notices = _match_numbers(
            test, train, f"{files}: the test labels", "training", na
        )
        return train, test, notices
    return train, test, []


def _is_numbered(column: RawColumn) -> bool:
    """Tell whether it was one-hot, with no headings or with those that pandas makes up."""
    return bool(column.one_hot) and all(
        heading in ("", str(at)) for at, heading in enumerate(column.one_hot)
    )


def _require_same_columns(train: RawColumn, test: RawColumn, files: str) -> None:
    """Refuse two sets of one-hot labels that neither their headers nor their positions match."""
    if all(train.one_hot) and all(test.one_hot):
        return
    if not (_is_numbered(train) and _is_numbered(test)):
        raise UsageError(
            f"{files}: only one part's one-hot labels have a header, so their classes can't be "
            "matched. Give both a header, or neither."
        )
    if len(train.one_hot) != len(test.one_hot):
        raise UsageError(
            f"{files}: the one-hot labels have {len(train.one_hot)} columns for training and "
            f"{len(test.one_hot)} for testing, so their classes can't be matched. Give both a "
            "column for every class."
        )


def _match_numbers(
    one_hot: RawColumn, plain: RawColumn, subject: str, other_part: str, na: tuple[str, ...]
) -> Matched:
    """Number the one-hot columns from 0 or from 1, if just one of these fits the plain labels."""
    plain, n_classes = plain.as_text(), len(one_hot.one_hot)
    gaps, gap_codes = {*MISSING, *map(fold, na)}, list(map(_number, na))
    used = [(plain.levels or [])[at] for at in np.unique(plain.values[plain.values >= 0])]
    numbers = {
        label: number
        for label in used
        if fold(label) not in gaps and (number := _number(label)) not in gap_codes
    }
    firsts = [at for at in (0, 1) if set(numbers.values()) <= set(range(at, at + n_classes))]
    if len(firsts) != 1:
        doubt = "may count them from 0 or from 1" if firsts else "don't count them from 0 or 1"
        raise UsageError(
            f"{subject} are one-hot, in {n_classes} columns, and the {other_part} labels "
            f"({first_few(sorted(numbers))}) {doubt}. Save both parts' labels in the same form."
        )
    (first,) = firsts
    names = {str(at): str(at + first) for at in range(n_classes)}
    notice = (
        f"The one-hot columns are the classes {first} to {first + n_classes - 1}, as the "
        f"{other_part} labels count from {first}."
    )
    plain = _renamed(plain, {label: str(int(number)) for label, number in numbers.items()})
    return _renamed(one_hot, names), plain, [notice]


def _number(label: str) -> float:
    return float(pd.to_numeric(label, errors="coerce"))


def _renamed(column: RawColumn, names: Mapping[str, str]) -> RawColumn:
    levels = [names.get(level, level) for level in column.levels or ()]
    return replace(column, levels=levels, declared="category")
