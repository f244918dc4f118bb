"""Join a training table and a test table, with their columns and their classes matched."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial, reduce

import numpy as np
import pandas as pd

from ...config.dataset import Reading
from ...errors import UsageError, did_you_mean, first_few
from ..formats.table import RawColumn, RawTable
from ..formats.text import MISSING, normalize, positions


def join_all(tables: Sequence[RawTable], reading: Reading) -> RawTable:
    """Put the rows of all the tables one below another."""
    return reduce(partial(_join, reading=reading), tables)


def name_notice(name: str, notice: str) -> str:
    """Say which file a notice is about, unless it does. A warning still opens as one."""
    bare = notice.removeprefix("Warning: ")
    if bare.startswith(f"{name}: "):
        return notice
    return f"{name}: {notice}" if bare == notice else f"Warning: {name}: {bare}"


def _join(first: RawTable, second: RawTable, reading: Reading) -> RawTable:
    """Join two tables. The second needs every column of the first, but for those to ignore."""
    notices = first.notices + [
        notice if second.name == first.name else name_notice(second.name, notice)
        for notice in second.notices
        if notice not in first.notices
    ]
    if first.names == second.names or not (first.named and second.named):
        if len(first.columns) != len(second.columns):
            raise UsageError(
                f"{first.name} has {len(first.columns)} columns, and {second.name} has "
                f"{len(second.columns)}. Without a header in both, they must have the same."
            )
        matches = second.columns
    else:
        matches = _by_name(first, second, reading.ignore)
        if extra := [column.name for column in {*second.columns} - {*matches}]:
            notices.append(f"Only in {second.name}, so left out: {first_few(sorted(extra))}.")
    # In C4.5's format a full stop ends each row, and often only the test file has it.
    known, levels = set(first.columns[-1].levels or ()), matches[-1].levels or []
    bare = [level.removesuffix(".") for level in levels]
    if levels and known.isdisjoint(levels) and known.issuperset(bare):
        matches = [*matches[:-1], replace(matches[-1], levels=bare)]
        notices.append(f"{second.name}: the full stop at the end of each row was skipped.")
    marks = ["," if table.decimal_marks == {","} else "." for table in (first, second)]
    columns, files = [], " and ".join(dict.fromkeys([first.name, second.name]))
    for train, test in zip(first.columns, matches, strict=True):
        # One-hot labels with no header know their classes only by position.
        if reading.version > 2 and train.one_hot and test.one_hot:
            _require_same_columns(train, test, files)
        elif reading.version > 2 and _is_numbered(train):
            train, test = _match_numbers(train, test, files, "test", reading.na, notices)
        elif reading.version > 2 and _is_numbered(test):
            test, train = _match_numbers(test, train, files, "training", reading.na, notices)
        columns.append(_joined(train, test, marks))
    return replace(
        first,
        columns=columns,
        labels=first.labels and second.labels and _join(first.labels, second.labels, reading),
        origins=first.origins + second.origins,
        notices=notices,
        decimal_marks=first.decimal_marks | second.decimal_marks,
    )


def _by_name(first: RawTable, second: RawTable, ignore: tuple[str, ...]) -> list[RawColumn]:
    """Return the second table's column for each of the first's: `Sepal width` for `sepal_width`."""
    ignored = {at for wanted in ignore for at in positions(wanted, first.names)}
    found: dict[str, list[RawColumn]] = {}
    for column in second.columns:
        found.setdefault(normalize(column.name.replace("_", " ")), []).append(column)
    matches = []
    for at, name in enumerate(first.names):
        alike = found.get(normalize(name.replace("_", " ")), [])
        alike = [column for column in alike if column.name == name] or alike
        if len(alike) == 1:
            matches.append(alike[0])
        elif at in ignored or not name:  # pandas' index has no name
            matches.append(RawColumn(name, np.full(second.n_rows, np.nan)))
        elif alike:
            raise UsageError(f"{second.name} has {len(alike)} columns named '{name}'.")
        else:
            spare = sorted({*second.names} - {*first.names})
            hint = f" {did_you_mean(name, spare)}" if spare else ""
            raise UsageError(
                f"{second.name} has no column '{name}', which {first.name} has.{hint} "
                "Unless it is the target, --ignore leaves it out of both."
            )
    return matches


def _joined(a: RawColumn, b: RawColumn, marks: list[str]) -> RawColumn:
    """Put one column below another. Beside text, numbers are written with their decimal `marks`."""
    if a.levels is None and b.levels is None:
        return replace(a, values=np.concatenate([a.values, b.values]))
    a, b = a.as_text(marks[0]), b.as_text(marks[1])
    ours, theirs = a.levels or [], b.levels or []
    recoded, levels = pd.factorize(np.array(ours + theirs, dtype=object))
    codes = np.concatenate([a.values, np.where(b.values < 0, -1, b.values + len(ours))])
    return replace(a, values=np.append(recoded, -1)[codes], levels=list(levels))


def _is_numbered(column: RawColumn) -> bool:
    """Tell whether it was one-hot, with no headings or with those that pandas makes up."""
    headings = column.one_hot
    return bool(headings) and all(heading in ("", str(at)) for at, heading in enumerate(headings))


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
    hot: RawColumn, plain: RawColumn, files: str, part: str, na: Sequence[str], notices: list[str]
) -> tuple[RawColumn, RawColumn]:
    """Number one-hot columns from 0 or from 1, if just one of these fits `part`'s plain labels.

    Beside the labels 1, 2 and 3, three such columns are the classes 1 to 3. Beside only 1 and 2,
    they might be 0 to 2, and are refused.
    """
    plain, n_classes = plain.as_text(), len(hot.one_hot)
    gaps, gap_codes = {*MISSING, *map(normalize, na)}, list(map(_number, na))
    used = (label for label in set(plain.texts()) if normalize(label) not in gaps)
    numbers = {label: _number(label) for label in used if _number(label) not in gap_codes}
    firsts = [at for at in (0, 1) if set(numbers.values()) <= set(range(at, at + n_classes))]
    if len(firsts) != 1:
        doubt = "may count them from 0 or from 1" if firsts else "don't count them from 0 or 1"
        raise UsageError(
            f"{files}: the {'training' if part == 'test' else 'test'} labels are one-hot, in "
            f"{n_classes} columns, and the {part} labels ({first_few(sorted(numbers))}) {doubt}. "
            "Save both parts' labels in the same form."
        )
    (first,) = firsts
    names = {str(at): str(at + first) for at in range(n_classes)}
    notices.append(
        f"The one-hot columns are the classes {first} to {first + n_classes - 1}, as the "
        f"{part} labels count from {first}."
    )
    plain = _renamed(plain, {label: str(int(number)) for label, number in numbers.items()})
    return _renamed(hot, names), plain


def _number(label: str) -> float:
    return float(pd.to_numeric(label, errors="coerce"))


def _renamed(column: RawColumn, names: Mapping[str, str]) -> RawColumn:
    levels = [names.get(level, level) for level in column.levels or ()]
    return replace(column, levels=levels, declared="category")
