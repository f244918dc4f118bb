"""Turn a table into inputs and a target, with a notice for each thing that was decided."""

import logging
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...config.base import Task
from ...config.dataset import Reading
from ...errors import UsageError, did_you_mean, first_few
from ...numerics.arrays import Array
from ..formats.layout import refuse_row_of_units
from ..formats.table import RawTable, check_size
from ..formats.text import positions
from .column import Categories, Column, Decimals
from .leaks import check_repeats, hash_rows, leaking_inputs
from .target import guess_task, target_warnings
from .unusable_columns import ROW_NUMBERS, why_like_identifier, why_unusable

log = logging.getLogger(__name__)

Values = Array | Categories
_MOST_WARNINGS = 5
_BLOCK_CELLS = 2**17


class Parsed(NamedTuple):
    """The rows of all the files of a data set, one below another, as numbers."""

    X: Array  # with NaN for a gap, which each trial fills
    y: Array  # numbers, or labels as text
    task: Task
    n_train: int  # the rows after these are those of a test file
    notices: list[str]
    sizes: Sequence[int]  # how many of the rows each file gave


def interpret(
    table: RawTable,
    reading: Reading,
    task: Task | None,
    n_train: int,
    *,
    keep_numbers: bool = False,
    pooled: bool = False,
) -> Parsed:
    """Choose and encode the inputs and the target.

    With `keep_numbers`, a column of numbers that seems no input gets a warning, and stays.
    With `pooled`, the trials will draw their splits from the training and the test rows alike.
    """
    reader = _Interpreter(table, reading, n_train)
    target = reader.target()
    reader.refuse_units()
    y = reader.target_values(target, task)
    inputs = reader.input_values(target, keep_numbers)
    rows = reader.complete_rows(target, y, inputs)
    rows = reader.without_repeats(rows, {target: y, **inputs}, pooled)
    if not len(rows):
        raise UsageError(" ".join([f"{table.name} has too few usable rows: 0.", *reader.notices]))
    X, notices = _encode(table.name, inputs, rows)
    labelled = np.array([*y.labels, ""], object)[y.codes] if isinstance(y, Categories) else y
    if task is None:
        task, doubts = guess_task(
            labelled,
            target.name,
            declared_numeric=target.declared == "number",
            in_labels_file=table.labels is not None,
        )
        reader.warnings += doubts
    reader.warn_of_spellings({target: y, **inputs})
    reader.warn_of_leaks(rows, inputs, _plain(y), task)
    if not isinstance(y, Categories):
        reader.warn_of_target(target, y, rows, inputs)
    starts = np.cumsum([0, *(len(origin.numbers) for origin in table.origins)])
    return Parsed(
        X,
        labelled[rows] if isinstance(y, Categories) else y[rows].astype(np.float64),
        task,
        int(np.searchsorted(rows, n_train)),
        [*reader.notices, *notices, *reader.warnings],
        np.diff(np.searchsorted(rows, starts)).tolist(),
    )


def _plain(values: Values) -> Array:
    return values.codes if isinstance(values, Categories) else values


def _gaps(values: Values) -> Array:
    return values.codes < 0 if isinstance(values, Categories) else np.isnan(values)


class _Interpreter:
    """The steps of `interpret`, which share the table, the options and the notices."""

    def __init__(self, table: RawTable, reading: Reading, n_train: int) -> None:
        self._table, self._reading, self._n_train = table, reading, n_train
        self._basic = reading.format == "spreadsheet"
        self.notices, self.warnings = list(table.notices), list[str]()
        self._columns = [Column(c, table, reading.na, basic=self._basic) for c in table.columns]
        labels = table.labels
        self._labels = (
            Column(labels.columns[0], labels, reading.na, basic=False) if labels else None
        )
        self._ignored, self._categorical, self._kept = (
            set(map(self._find, names))
            for names in (reading.ignore, reading.categorical, reading.keep)
        )
        for name in reading.exact:
            self._find(name).exact = True
        self._left_out: dict[Column, str] = {}
        self._decimals = Decimals(table, self._columns, reading.decimal, self.notices)

    def _find(self, wanted: int | str) -> Column:
        table = self._table
        found = positions(wanted, table.names)
        if len(found) > 1:
            raise UsageError(f"{table.name} has {len(found)} columns named '{wanted}'.")
        if not found and self._labels and positions(wanted, [self._labels.name]):
            return self._labels
        if not found:
            problem = f"{table.name} has no column '{wanted}'. {did_you_mean(wanted, table.names)}"
            raise UsageError(" ".join([problem, *self.notices]))
        return self._columns[found[0]]

    def target(self) -> Column:
        labels, target = self._table.labels, self._labels
        if labels is None or target is None:
            target = self._find(self._reading.target)
            self.notices.append(f"Target: {target.name}.")
        else:
            self.notices += [*labels.notices, f"Target: {target.name}, from {labels.name}."]
        return target

    def refuse_units(self) -> None:
        if self._reading.version > 1:
            settled = self._ignored | self._categorical
            others = [column.raw for column in self._columns if column not in settled]
            refuse_row_of_units(self._table, others, self._reading.na)

    def target_values(self, target: Column, task: Task | None) -> Values:
        if task != "regression" and (target in self._categorical or not target.is_numeric):
            return self._classes(target)
        return self._decimals.numbers(target)

    def _classes(self, target: Column) -> Categories:
        merged, respelt = target.without_full_stops()
        if respelt and self._reading.version == 1:
            log.warning(
                "%s: the label '%s' is a class apart from the one without its full stop. To join "
                "them, put 'version: 2' under 'read' in the config.",
                self._table.name,
                respelt[0],
            )
            return target.categories()
        if respelt:
            pairs = [f"'{label}' is '{label[:-1].rstrip()}'" for label in respelt]
            self.notices.append(f"A closing full stop makes no new class: {first_few(pairs)}.")
        return merged.categories()

    def input_values(self, target: Column, keep_numbers: bool) -> dict[Column, Values]:
        """Return the columns that are inputs, each as numbers or as categories."""
        table, inputs = self._table, dict[Column, Values]()
        marked = {*table.unused, *table.outputs}
        for column in self._columns:
            if column is target or column in self._ignored:
                continue
            if column in self._categorical:
                inputs[column] = column.categories()
            elif column in self._kept:
                as_numbers = column.is_numeric and not column.words
                inputs[column] = (
                    self._decimals.numbers(column) if as_numbers else column.categories()
                )
            elif column.name in marked:
                self._left_out[column] = "not among the file's inputs"
            elif reason := why_unusable(self._trained_on(column)):
                self._left_out[column] = reason
            elif column.is_numeric:
                inputs[column] = values = self._decimals.numbers(column)
                sign = why_like_identifier(column, values[: self._n_train])
                if sign:
                    self._warn(f"{self._called(column)} {sign}, so it may be an identifier")
            else:
                inputs[column] = column.categories()
        # With nothing else to go by, row numbers are time, or the x of a curve.
        for column, reason in list(self._left_out.items()):
            stays = keep_numbers or (reason == ROW_NUMBERS and len(self._columns) == 2)
            if stays and column.is_numeric and not column.words:
                inputs[column] = self._decimals.numbers(column)
                self._warn(f"{self._called(column)} may be no input ({self._left_out.pop(column)})")
        if self._left_out:
            names = [
                f"{c.name or 'an unnamed column'} ({why})" for c, why in self._left_out.items()
            ]
            self.notices.append(f"Left out: {first_few(names, 30)}. --keep overrules this.")
        if not inputs:
            raise UsageError(" ".join([f"{table.name} has no usable inputs.", *self.notices]))
        graded = [c.name for c in inputs if c.is_graded and c not in self._categorical]
        if graded:
            self.notices.append(
                f"Read as categories, for the words among their numbers: {first_few(graded)}. "
                "If a word marks a gap, name it with --na."
            )
        return {column: inputs[column] for column in self._columns if column in inputs}

    def _trained_on(self, column: Column) -> Column:
        """Return a column without the test file's rows, which may be numbered afresh."""
        if self._n_train == self._table.n_rows:
            return column
        return column.part(slice(self._n_train))

    def complete_rows(self, target: Column, y: Values, inputs: dict[Column, Values]) -> Array:
        """Return the indices of the rows that are not dropped for a gap."""
        drop = self._basic or self._reading.missing == "drop"
        dropped, causes = np.zeros(self._table.n_rows, dtype=bool), []
        for column, values in {target: y, **(inputs if drop else {})}.items():
            gaps = _gaps(values)
            count = np.count_nonzero(gaps)
            if count:
                dropped |= gaps
                causes.append(f"{column.name} {count}")
        if causes:
            self.notices.append(
                f"Dropped rows: {dropped.sum()}, for missing values ({first_few(causes)}); the "
                f"first is at {self._table.place(int(dropped.argmax()))}."
            )
        counts = {c: np.count_nonzero(_gaps(values) & ~dropped) for c, values in inputs.items()}
        filled = [f"{column.name} ({count})" for column, count in counts.items() if count]
        if filled:
            self.notices.append(
                f"Gaps filled: {first_few(filled)}. A number gets the median of each trial's "
                "training rows, and text a category of its own; --missing drop drops the rows."
            )
        return np.flatnonzero(~dropped)

    def without_repeats(self, rows: Array, used: dict[Column, Values], pooled: bool) -> Array:
        """Return the rows that stay, and warn of or drop those that repeat another."""
        # Rows that differ in a name or a date are different cases, though their inputs agree.
        others = [c.raw.values for c, why in self._left_out.items() if why != ROW_NUMBERS]
        hashes = hash_rows([*map(_plain, used.values()), *others], self._table.n_rows)
        n_train = len(rows) if pooled else int(np.searchsorted(rows, self._n_train))
        stay, notices = check_repeats(hashes[rows], n_train, self._reading.repeats)
        self.warnings += notices
        return np.asarray(rows[stay])

    def warn_of_spellings(self, used: dict[Column, Values]) -> None:
        for column, values in used.items():
            if isinstance(values, Categories) and values.merged:
                groups = [" = ".join(f"'{text:.40}'" for text in each) for each in values.merged]
                self.warnings.append(
                    f"Warning: in {self._called(column)}, spellings were read as one category: "
                    f"{first_few(groups)}. --exact '{column.name}' keeps them apart."
                )

    def warn_of_leaks(
        self, rows: Array, inputs: dict[Column, Values], y: Array, task: Task
    ) -> None:
        arrays = list(map(_plain, inputs.values()))
        is_category = [isinstance(values, Categories) for values in inputs.values()]
        found = leaking_inputs(arrays, is_category, y, rows, classes=task == "classification")
        columns = list(inputs)
        names = [self._called(columns[at]) for at in found if columns[at] not in self._kept]
        if names:
            verb = "gives" if len(names) == 1 else "each give"
            self._warn(f"{first_few(names)} {verb} the target away")

    def warn_of_target(
        self, target: Column, y: Array, rows: Array, inputs: dict[Column, Values]
    ) -> None:
        if target not in self._kept:
            beside = self._columns if target in self._columns else [target]
            numbers = {c: x for c, x in inputs.items() if not isinstance(x, Categories)}
            arrays = [y if c is target else numbers.get(c) for c in beside]
            names = [column.name for column in beside]
            self.warnings += target_warnings(y[rows], names, arrays, beside.index(target))

    def _called(self, column: Column) -> str:
        return column.name if self._table.named else f"column {column.name}"

    def _warn(self, finding: str) -> None:
        if len(self.warnings) < _MOST_WARNINGS or "target" in finding:
            self.warnings.append(f"Warning: {finding}. --ignore leaves it out; --keep accepts it.")


def _encode(name: str, inputs: dict[Column, Values], rows: Array) -> tuple[Array, list[str]]:
    """Return X for the given rows, with NaN for a missing number, and the notices.

    Each category gets a column of 0 and 1, and so does a gap among categories.
    """
    # Categories keep the order in which they appear, so their spelling can't move a score.
    coded = {c: pd.factorize(v.codes[rows]) for c, v in inputs.items() if isinstance(v, Categories)}
    widths = [len(coded[column][1]) if column in coded else 1 for column in inputs]
    check_size(name, len(rows), sum(widths))
    X = np.zeros((len(rows), sum(widths)))
    numbers, lone = [], []
    for start, (column, values) in zip(np.cumsum([0, *widths]), inputs.items(), strict=False):
        if isinstance(values, Categories):
            codes, used = coded[column]
            X[np.arange(len(rows)), start + codes] = 1.0
            once = used[(np.bincount(codes) == 1) & (used >= 0)] if not column.declared else ()
            lone += [f"{column.name} '{values.labels[code]:.40}'" for code in once]
        else:
            numbers.append((start, values))
    n_read = len(numbers[0][1]) if numbers else 0
    step = max(2048, _BLOCK_CELLS // X.shape[1])  # a block of X stays in the cache while it fills
    for first in range(0, len(rows), step):
        part = slice(first, first + step)
        block, some = X[part], part if len(rows) == n_read else rows[part]
        for start, values in numbers:
            block[:, start] = values[some]

    notices = [f"Read as numbers: {first_few([c.name for c in inputs if c not in coded])}."]
    if coded:
        sizes = [f"{column.name} ({len(used)} values)" for column, (_, used) in coded.items()]
        notices.append(f"One-hot encoded: {first_few(sizes, 30)}.")
    if lone:
        notices.append(f"Seen only once, so perhaps misspelt: {first_few(lone)}.")
    return X, notices
