"""A user's own CSV or TSV file to arrays, with a notice for each thing that was decided."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...config.base import Task
from ...config.dataset import Reading
from ...errors import UsageError, did_you_mean
from ...files import ASSUMED_CODE_PAGE, decode
from ...numerics.arrays import Array
from ..formats.cells import fold
from ..formats.grid import Grid, read_grid
from ..formats.readers import Rows, require_room
from .columns import Column

MOST_GUESSED_CLASSES = 10


class Sheet(NamedTuple):
    rows: Rows
    task: Task
    notices: list[str]


def guess_task(target: Array) -> Task:
    """Classification for words, and for a few whole numbers that recur."""
    if target.dtype == object:
        return "classification"
    values = np.unique(target[~np.isnan(target)])
    few = len(values) <= min(MOST_GUESSED_CLASSES, len(target) / 2)
    return "classification" if few and (values == values.round()).all() else "regression"


def read_spreadsheet(content: bytes, name: str, reading: Reading, task: Task | None) -> Sheet:
    text, encoding = decode(content, name, reading.encoding)
    grid = read_grid(text, name, reading.delimiter, str(reading.target))
    if not grid.rows:
        raise UsageError(f"{name} has a header and no rows.")
    reader = _Reader(grid, name, reading)
    if encoding == ASSUMED_CODE_PAGE and not reading.encoding:
        reader.notices.append(
            f"The file is not UTF-8, and was read as {encoding} (see --encoding)."
        )
    target = reader.find(reading.target)
    y = reader.target_values(target, task)
    inputs = reader.input_values(target)
    whole = reader.whole_rows({target: y, **inputs})
    X = reader.encode({column: values[whole] for column, values in inputs.items()})
    return Sheet(Rows(X, y[whole]), task or guess_task(y), reader.notices)


def first_few(names: list[str], most: int = 12) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more or "none"


class _Reader:
    def __init__(self, grid: Grid, name: str, reading: Reading) -> None:
        self._grid, self._name, self._reading = grid, name, reading
        self.notices = list(grid.notices)
        lines = [row.number for row in grid.rows]
        self._columns = [
            Column(name, heading, [row.cells[at] for row in grid.rows], lines)
            for at, heading in enumerate(grid.names)
        ]
        self._ignored = [self.find(column) for column in reading.ignore]
        self._categorical = [self.find(column) for column in reading.categorical]
        numeric = [column for column in self._columns if column.is_numeric]
        self._marks = {mark for column in numeric for mark in column.decimal_marks}

    def find(self, wanted: int | str) -> Column:
        """By name, whatever its case and spacing; or by position, from 0."""
        columns, text = self._columns, str(wanted)
        for form in (str, fold, lambda name: fold(name.replace("_", " "))):
            found = [column for column in columns if form(column.name) == form(text)]
            if len(found) > 1:
                raise UsageError(f"{self._name} has {len(found)} columns named '{text}'.")
            if found:
                return found[0]
        if text.removeprefix("-").isdecimal() and -len(columns) <= int(text) < len(columns):
            return columns[int(text)]
        hint = did_you_mean(text, self._grid.names)
        raise UsageError(" ".join([f"{self._name} has no column '{text}'.", hint, *self.notices]))

    def target_values(self, target: Column, task: Task | None) -> Array:
        self.notices.append(f"Target: {target.name}.")
        if task != "regression" and (target in self._categorical or not target.is_numeric):
            return target.categories()
        return self._numbers(target)

    def input_values(self, target: Column) -> dict[Column, Array]:
        inputs, left_out = {}, []
        for column in self._columns:
            if column is target or column in self._ignored:
                continue
            if column in self._categorical:
                inputs[column] = column.categories()
            elif reason := column.unfit():
                left_out.append(f"{column.name or 'an unnamed column'} ({reason})")
            else:
                inputs[column] = self._numbers(column) if column.is_numeric else column.categories()
                if column.cells == target.cells:
                    self.notices.append(f"{column.name} is a copy of the target; see --ignore.")
        if left_out:
            self.notices.append(f"Left out: {', '.join(left_out)}.")
        if not inputs:
            raise UsageError(" ".join([f"{self._name} has no usable inputs.", *self.notices]))
        return inputs

    def whole_rows(self, values: dict[Column, Array]) -> Array:
        gaps = {c: v == "" if v.dtype == object else np.isnan(v) for c, v in values.items()}
        dropped = np.any(list(gaps.values()), axis=0)
        notice = f"Dropped rows: {dropped.sum()}"
        if dropped.any():
            counts = ", ".join(f"{c.name} {gap.sum()}" for c, gap in gaps.items() if gap.any())
            first = self._grid.rows[dropped.argmax()].number
            notice += f", for missing values ({counts}); the first is on line {first}"
        self.notices.append(f"{notice}.")
        return np.asarray(~dropped)

    def encode(self, inputs: dict[Column, Array]) -> Array:
        # Categories keep the order in which they appear, so their spelling can't move a score.
        coded = {c: pd.factorize(values) for c, values in inputs.items() if values.dtype == object}
        widths = [len(coded[column][1]) if column in coded else 1 for column in inputs]
        n_rows = len(next(iter(inputs.values())))
        require_room(self._name, n_rows, sum(widths))
        X = np.zeros((n_rows, sum(widths)))
        for start, (column, values) in zip(np.cumsum([0, *widths]), inputs.items(), strict=False):
            if column in coded:
                X[np.arange(n_rows), start + coded[column][0]] = 1.0
            else:
                X[:, start] = values
        self.notices.append(
            f"Read as numbers: {first_few([c.name for c in inputs if c not in coded])}."
        )
        encoded = ", ".join(f"{c.name} ({len(levels)} values)" for c, (_, levels) in coded.items())
        self.notices.append(f"One-hot encoded: {encoded or 'none'}.")
        lone = [
            f"{column.name} '{level:.40}'"
            for column, (codes, levels) in coded.items()
            for level in levels[np.bincount(codes) == 1]
        ]
        if lone:
            self.notices.append(f"Seen only once, so perhaps misspelt: {first_few(lone)}.")
        return X

    def _numbers(self, column: Column) -> Array:
        remedy = f"pass --categorical '{column.name}' if the column holds categories"
        return column.numbers(self._reading.decimal or self._decimal_mark(column), remedy)

    def _decimal_mark(self, column: Column) -> str:
        """From the column's own cells; failing that, from the file's; else from its delimiter."""
        if len(own := column.decimal_marks) == 2:
            raise column.error(own[","], f"has another decimal mark than '{own['.']}'.")
        if own or not (cell := column.ambiguous):
            return next(iter(own), ".")
        if len(self._marks) == 1:
            return next(iter(self._marks))
        delimiter = self._grid.delimiter
        if self._marks or delimiter == ";" or ("," in cell and delimiter != ","):
            raise column.error(cell, "can be read two ways. Pass --decimal . or --decimal ,")
        if "," in cell:
            self.notices.append(f"{column.name}: the comma in '{cell}' was read as thousands.")
        return "."
