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
from .column import Column, Decimals, Values
from .leaks import check_repeats, hash_rows, leaking_inputs, one_hot_run
from .target import far_targets, guess_task
from .unusable_columns import ROW_NUMBERS, why_like_identifier, why_unusable

log = logging.getLogger(__name__)

Inputs = dict[Column, Values]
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
    """Choose and encode the inputs and the target. The table's notices are added to.

    With `keep_numbers`, a column of numbers that seems no input gets a warning, and stays.
    With `pooled`, the trials will draw their splits from the training and the test rows alike.
    """
    reader = _Interpreter(table, reading, n_train)
    target, y = reader.target(task)
    inputs = reader.input_values(target, keep_numbers)
    rows = reader.complete_rows(target, y, inputs)
    rows = reader.without_repeats(rows, inputs, y, pooled)
    if not len(rows):
        raise UsageError(" ".join([f"{table.name} has too few usable rows: 0.", *table.notices]))
    X = _encode(table, inputs, rows)
    targets = y.array if y.labels is None else np.array([*y.labels, ""], object)[y.array]
    if task is None:
        task, doubts = guess_task(targets, target.name, target.declared, table.labels is not None)
        reader.warnings += doubts
    reader.warn_of_spellings({target: y, **inputs})
    reader.warn_of_leaks(rows, inputs, y, task)
    if y.labels is None:
        reader.warn_of_target(target, y, rows, inputs)
        targets = targets.astype(np.float64)
    starts = np.cumsum([0, *(len(origin.numbers) for origin in table.origins)])
    sizes = np.diff(np.searchsorted(rows, starts)).tolist()
    n_train = int(np.searchsorted(rows, n_train))
    return Parsed(X, targets[rows], task, n_train, table.notices + reader.warnings, sizes)


class _Interpreter:
    """The steps of `interpret`, which share the table, the options and the notices."""

    def __init__(self, table: RawTable, reading: Reading, n_train: int) -> None:
        self._table, self._reading, self._n_train = table, reading, n_train
        self._basic = reading.format == "spreadsheet"
        self.notices, self.warnings = table.notices, list[str]()
        self._columns = [Column(c, table, reading.na, basic=self._basic) for c in table.columns]
        labels = table.labels
        self._labels = labels and Column(labels.columns[0], labels, reading.na, basic=False)
        self._ignored, self._categorical, self._kept = (
            set(map(self._find, names))
            for names in (reading.ignore, reading.categorical, reading.keep)
        )
        for name in reading.exact:
            self._find(name).exact = True
        self._left_out: dict[Column, str] = {}
        self._decimals = Decimals(table, self._columns, reading.decimal)

    def _find(self, wanted: int | str) -> Column:
        table = self._table
        found = positions(wanted, table.names)
        if len(found) > 1:
            raise UsageError(f"{table.name} has {len(found)} columns named '{wanted}'.")
        if found:
            return self._columns[found[0]]
        if self._labels and positions(wanted, [self._labels.name]):
            return self._labels
        problem = f"{table.name} has no column '{wanted}'. {did_you_mean(wanted, table.names)}"
        raise UsageError(" ".join([problem, *self.notices]))

    def target(self, task: Task | None) -> tuple[Column, Values]:
        """Find the target and read it. A row of units is refused first, as it is no value."""
        target = self._labels or self._find(self._reading.target)
        if labels := self._table.labels:
            self.notices += [*labels.notices, f"Target: {target.name}, from {labels.name}."]
        else:
            self.notices.append(f"Target: {target.name}.")
        if self._reading.version > 1:
            settled = self._ignored | self._categorical
            others = [column.raw for column in self._columns if column not in settled]
            refuse_row_of_units(self._table, others, self._reading.na)
        if task != "regression" and (target in self._categorical or not target.is_numeric):
            return target, self._classes(target)
        return target, self._decimals.numbers(target)

    def _classes(self, target: Column) -> Values:
        merged, respelt = target.without_full_stops()
        if respelt and self._reading.version == 1:
            log.warning(
                "%s: the label '%s' is a class apart from the one without its full stop. To join "
                "them, put 'version: 2' under 'read' in the config.",
                self._table.name,
                next(iter(respelt)),
            )
            return target.categories()
        if respelt:
            pairs = [f"'{label}' is '{bare}'" for label, bare in respelt.items()]
            self.notices.append(f"A closing full stop makes no new class: {first_few(pairs)}.")
        return merged.categories()

    def input_values(self, target: Column, keep_numbers: bool) -> Inputs:
        """Return the columns that are inputs, each as numbers or as categories."""
        table, inputs = self._table, Inputs()
        marked = {*table.unused, *table.outputs}
        trained_on = slice(self._n_train)  # a test file's rows may be numbered afresh
        for column in self._columns:
            if column is target or column in self._ignored:
                continue
            if column in self._categorical:
                inputs[column] = column.categories()
            elif column in self._kept and column.is_numeric and not column.words:
                inputs[column] = self._decimals.numbers(column)
            elif column in self._kept:
                inputs[column] = column.categories()
            elif column.name in marked:
                self._left_out[column] = "not among the file's inputs"
            elif reason := why_unusable(column.part(trained_on)):
                self._left_out[column] = reason
            elif column.is_numeric:
                inputs[column] = values = self._decimals.numbers(column)
                if sign := why_like_identifier(column, values.array[trained_on]):
                    self._warn(f"{self._called(column)} {sign}, so it may be an identifier")
            else:
                inputs[column] = column.categories()
        # With nothing else to go by, row numbers are time, or the x of a curve.
        for column, reason in list(self._left_out.items()):
            stays = keep_numbers or (reason == ROW_NUMBERS and len(self._columns) == 2)
            if stays and column.is_numeric and not column.words:
                inputs[column] = self._decimals.numbers(column)
                self._warn(f"{self._called(column)} may be no input ({self._left_out.pop(column)})")
        names = [f"{c.name or 'an unnamed column'} ({why})" for c, why in self._left_out.items()]
        if names:
            self.notices.append(f"Left out: {first_few(names, 30)}. --keep overrules this.")
        if not inputs:
            raise UsageError(" ".join([f"{table.name} has no usable inputs.", *self.notices]))
        if graded := [c.name for c in inputs if c.is_graded and c not in self._categorical]:
            self.notices.append(
                f"Read as categories, for the words among their numbers: {first_few(graded)}. "
                "If a word marks a gap, name it with --na."
            )
        return {column: inputs[column] for column in self._columns if column in inputs}

    def complete_rows(self, target: Column, y: Values, inputs: Inputs) -> Array:
        """Return the indices of the rows that are not dropped for a gap."""
        drop = self._basic or self._reading.missing == "drop"
        dropped, causes = np.zeros(self._table.n_rows, dtype=bool), []
        for column, values in {target: y, **(inputs if drop else {})}.items():
            if count := np.count_nonzero(values.gaps):
                dropped |= values.gaps
                causes.append(f"{column.name} {count}")
        if causes:
            self.notices.append(
                f"Dropped rows: {dropped.sum()}, for missing values ({first_few(causes)}); the "
                f"first is at {self._table.place(int(dropped.argmax()))}."
            )
        counts = {c: np.count_nonzero(values.gaps & ~dropped) for c, values in inputs.items()}
        if filled := [f"{column.name} ({count})" for column, count in counts.items() if count]:
            self.notices.append(
                f"Gaps filled: {first_few(filled)}. A number gets the median of each trial's "
                "training rows, and text a category of its own; --missing drop drops the rows."
            )
        return np.flatnonzero(~dropped)

    def without_repeats(self, rows: Array, inputs: Inputs, y: Values, pooled: bool) -> Array:
        """Return the rows that stay, and warn of or drop those that repeat another."""
        # Rows that differ in a name or a date are different cases, though their inputs agree.
        others = [c.raw.values for c, why in self._left_out.items() if why != ROW_NUMBERS]
        hashes = hash_rows([*(values.array for values in inputs.values()), *others], y.array)
        n_train = len(rows) if pooled else int(np.searchsorted(rows, self._n_train))
        stay, notices = check_repeats(hashes[rows], n_train, self._reading.repeats)
        self.warnings += notices
        return np.asarray(rows[stay])

    def warn_of_spellings(self, used: dict[Column, Values]) -> None:
        for column, values in used.items():
            if values.merged:
                groups = [" = ".join(f"'{text:.40}'" for text in each) for each in values.merged]
                self.warnings.append(
                    f"Warning: in {self._called(column)}, spellings were read as one category: "
                    f"{first_few(groups)}. --exact '{column.name}' keeps them apart."
                )

    def warn_of_leaks(self, rows: Array, inputs: Inputs, y: Values, task: Task) -> None:
        arrays = [values.array for values in inputs.values()]
        is_category = [values.labels is not None for values in inputs.values()]
        found = leaking_inputs(arrays, is_category, y.array, rows, classes=task == "classification")
        columns = list(inputs)
        names = [self._called(columns[at]) for at in found if columns[at] not in self._kept]
        if names:
            verb = "gives" if len(names) == 1 else "each give"
            self._warn(f"{first_few(names)} {verb} the target away")

    def warn_of_target(self, target: Column, y: Values, rows: Array, inputs: Inputs) -> None:
        """Warn of a code for a gap among the targets, and of a target that is one class of many."""
        if target in self._kept:
            return
        if far := far_targets(y.array[rows]):
            self.warnings.append(
                f"Warning: {far}. That can make the scores look far too good. If such a value "
                f"marks a gap, name it with --na; --keep '{target.name}' accepts it."
            )
        beside = self._columns if target in self._columns else [target]
        numbers = {c: x.array for c, x in {target: y, **inputs}.items() if x.labels is None}
        run = one_hot_run(list(map(numbers.get, beside)), beside.index(target))
        if len(names := [beside[at].name for at in run]) > 2:
            self.warnings.append(
                f"Warning: the columns {first_few(names)} mark one class in each row, so the others"
                " give the target away. Put them in a file of their own, and name it with --labels."
            )

    def _called(self, column: Column) -> str:
        return column.name if self._table.named else f"column {column.name}"

    def _warn(self, finding: str) -> None:
        if len(self.warnings) < _MOST_WARNINGS or "target" in finding:
            self.warnings.append(f"Warning: {finding}. --ignore leaves it out; --keep accepts it.")


def _encode(table: RawTable, inputs: Inputs, rows: Array) -> Array:
    """Return X for the given rows, with NaN for a missing number, and add to the notices.

    Each category gets a column of 0 and 1, and so does a gap among categories.
    """
    # Categories keep the order in which they appear, so their spelling can't move a score.
    coded = {c: pd.factorize(v.array[rows]) for c, v in inputs.items() if v.labels is not None}
    widths = [len(coded[column][1]) if column in coded else 1 for column in inputs]
    check_size(table.name, len(rows), sum(widths))
    X = np.zeros((len(rows), sum(widths)))
    numbers, lone = [], []
    for start, (column, values) in zip(np.cumsum([0, *widths]), inputs.items(), strict=False):
        if values.labels is not None:
            codes, used = coded[column]
            X[np.arange(len(rows)), start + codes] = 1.0
            once = used[(np.bincount(codes) == 1) & (used >= 0)] if not column.declared else ()
            lone += [f"{column.name} '{values.labels[code]:.40}'" for code in once]
        else:
            numbers.append((start, values.array))
    step = max(2048, _BLOCK_CELLS // X.shape[1])  # a block of X stays in the cache while it fills
    for first in range(0, len(rows), step):
        part = slice(first, first + step)
        block, some = X[part], part if len(rows) == table.n_rows else rows[part]
        for start, array in numbers:
            block[:, start] = array[some]

    names = [column.name for column in inputs if column not in coded]
    table.notices.append(f"Read as numbers: {first_few(names)}.")
    if coded:
        sizes = [f"{column.name} ({len(used)} values)" for column, (_, used) in coded.items()]
        table.notices.append(f"One-hot encoded: {first_few(sizes, 30)}.")
    if lone:
        table.notices.append(f"Seen only once, so perhaps misspelt: {first_few(lone)}.")
    return X
