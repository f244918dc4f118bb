"""Join a training table and a test table, with their columns matched by name."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...config.dataset import Reading
from ...errors import UsageError, did_you_mean, first_few
from ..formats.cells import fold
from ..formats.table import RawColumn, RawTable, positions
from .match_classes import match_classes


def join_all(tables: Sequence[RawTable], reading: Reading) -> RawTable:
    """Put the rows of all the tables one below another."""
    joined, *others = tables
    for table in others:
        joined = _join(joined, table, reading)
    return joined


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
        extra = [column.name for column in {*second.columns} - {*matches}]
        if extra:
            notices.append(f"Only in {second.name}, so left out: {first_few(sorted(extra))}.")
    last = _without_full_stops(first.columns[-1], matches[-1])
    if last is not matches[-1]:
        matches = [*matches[:-1], last]
        notices.append(f"{second.name}: the full stop at the end of each row was skipped.")
    marks = [
        next(iter(t.decimal_marks)) if len(t.decimal_marks) == 1 else "." for t in (first, second)
    ]
    columns, files = [], " and ".join(dict.fromkeys([first.name, second.name]))
    for a, b in zip(first.columns, matches, strict=True):
        ours, theirs, said = (
            match_classes(a, b, files, reading.na) if reading.version > 2 else (a, b, [])
        )
        columns.append(_joined(ours, theirs, marks))
        notices += said
    return replace(
        first,
        columns=columns,
        labels=first.labels and second.labels and _join(first.labels, second.labels, reading),
        origins=first.origins + second.origins,
        notices=notices,
        decimal_marks=first.decimal_marks | second.decimal_marks,
    )


def _by_name(first: RawTable, second: RawTable, ignore: tuple[str, ...]) -> list[RawColumn]:
    ignored = {at for wanted in ignore for at in positions(wanted, first.names)}
    found: dict[str, list[RawColumn]] = {}
    for column in second.columns:
        found.setdefault(fold(column.name.replace("_", " ")), []).append(column)
    matches = []
    for at, name in enumerate(first.names):
        alike = found.get(fold(name.replace("_", " ")), [])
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


def _without_full_stops(model: RawColumn, column: RawColumn) -> RawColumn:
    """Remove the full stop that ends each row in C4.5's format, if only the test file has it."""
    known, levels = set(model.levels or ()), column.levels or []
    bare = [level.removesuffix(".") for level in levels]
    if levels and known.isdisjoint(levels) and known.issuperset(bare):
        return replace(column, levels=bare)
    return column


def _joined(a: RawColumn, b: RawColumn, marks: list[str]) -> RawColumn:
    if a.levels is None and b.levels is None:
        return replace(a, values=np.concatenate([a.values, b.values]))
    a, b = a.as_text(marks[0]), b.as_text(marks[1])
    ours, theirs = a.levels or [], b.levels or []
    recoded, levels = pd.factorize(np.array(ours + theirs, dtype=object))
    codes = np.concatenate([a.values, np.where(b.values < 0, -1, b.values + len(ours))])
    return replace(a, values=np.append(recoded, -1)[codes], levels=list(levels))
