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
from ..formats.table import RawTable, check_size, positions
from .column import Categories, Decimals, Variable
from .leaks import giveaways, row_hashes, sift_repeats
from .target import guess_task, target_warnings
from .unusable_columns import ROW_NUMBERS, why_suspect, why_unfit

log = logging.getLogger(__name__)

Values = Array | Categories
_MOST_WARNINGS = 5
_BLOCK_CELLS = 2**17


class Meaning(NamedTuple):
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
) -> Meaning:
    """Choose and encode the inputs and the target.

    With `keep_numbers`, a column of numbers that seems no input gets a warning, and stays.
    With `pooled`, the trials will draw their splits from the training and the test rows alike.
    """
    reader = _Interpreter(table, reading, n_train)
    target = reader.target()
    reader.refuse_units()
    y = reader.target_values(target, task)
    inputs = reader.input_values(target, keep_numbers)
    rows = reader.whole_rows(target, y, inputs)
    rows = reader.without_repeats(rows, {target: y, **inputs}, pooled)
    if not len(rows):
        raise UsageError(" ".join([f"{table.name} has too few usable rows: 0.", *reader.notices]))
    X, notices = encode(table.name, inputs, rows)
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
    reader.warn_of_giveaways(rows, inputs, _plain(y), task)
    if not isinstance(y, Categories):
        reader.warn_of_target(target, y, rows, inputs)
    starts = np.cumsum([0, *(len(origin.numbers) for origin in table.origins)])
    return Meaning(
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
    def __init__(self, table: RawTable, reading: Reading, n_train: int) -> None:
        self._table, self._reading, self._n_train = table, reading, n_train
        self._basic = reading.format == "spreadsheet"
        self.notices, self.warnings = list(table.notices), list[str]()
        self._variables = [Variable(c, table, reading.na, basic=self._basic) for c in table.columns]
        labels = table.labels
        self._labels = (
            Variable(labels.columns[0], labels, reading.na, basic=False) if labels else None
        )
        self._ignored, self._categorical, self._kept = (
            set(map(self._find, names))
            for names in (reading.ignore, reading.categorical, reading.keep)
        )
        for name in reading.exact:
            self._find(name).exact = True
        self._unfit: dict[Variable, str] = {}
        self._decimals = Decimals(table, self._variables, reading.decimal, self.notices)

    def _find(self, wanted: int | str) -> Variable:
        table = self._table
        found = positions(wanted, table.names)
        if len(found) > 1:
            raise UsageError(f"{table.name} has {len(found)} columns named '{wanted}'.")
        if not found and self._labels and positions(wanted, [self._labels.name]):
            return self._labels
        if not found:
            problem = f"{table.name} has no column '{wanted}'. {did_you_mean(wanted, table.names)}"
            raise UsageError(" ".join([problem, *self.notices]))
        return self._variables[found[0]]

    def target(self) -> Variable:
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
            columns = [variable.column for variable in self._variables if variable not in settled]
            refuse_row_of_units(self._table, columns, self._reading.na)

    def target_values(self, target: Variable, task: Task | None) -> Values:
        if task != "regression" and (target in self._categorical or not target.is_numeric):
            return self._classes(target)
        return self._decimals.numbers(target)

    def _classes(self, target: Variable) -> Categories:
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

    def input_values(self, target: Variable, keep_numbers: bool) -> dict[Variable, Values]:
        table, inputs = self._table, dict[Variable, Values]()
        marked = {*table.unused, *table.outputs}
        for variable in self._variables:
            if variable is target or variable in self._ignored:
                continue
            if variable in self._categorical:
                inputs[variable] = variable.categories()
            elif variable in self._kept:
                as_numbers = variable.is_numeric and not variable.words
                inputs[variable] = (
                    self._decimals.numbers(variable) if as_numbers else variable.categories()
                )
            elif variable.name in marked:
                self._unfit[variable] = "not among the file's inputs"
            elif reason := why_unfit(self._trained_on(variable)):
                self._unfit[variable] = reason
            elif variable.is_numeric:
                inputs[variable] = values = self._decimals.numbers(variable)
                sign = why_suspect(variable, values[: self._n_train])
                if sign:
                    self._warn(f"{self._called(variable)} {sign}, so it may be an identifier")
            else:
                inputs[variable] = variable.categories()
        # With nothing else to go by, row numbers are time, or the x of a curve.
        for variable, reason in list(self._unfit.items()):
            stays = keep_numbers or (reason == ROW_NUMBERS and len(self._variables) == 2)
            if stays and variable.is_numeric and not variable.words:
                inputs[variable] = self._decimals.numbers(variable)
                self._warn(
                    f"{self._called(variable)} may be no input ({self._unfit.pop(variable)})"
                )
        if self._unfit:
            names = [f"{v.name or 'an unnamed column'} ({why})" for v, why in self._unfit.items()]
            self.notices.append(f"Left out: {first_few(names, 30)}. --keep overrules this.")
        if not inputs:
            raise UsageError(" ".join([f"{table.name} has no usable inputs.", *self.notices]))
        graded = [v.name for v in inputs if v.is_graded and v not in self._categorical]
        if graded:
            self.notices.append(
                f"Read as categories, for the words among their numbers: {first_few(graded)}. "
                "If a word marks a gap, name it with --na."
            )
        return {variable: inputs[variable] for variable in self._variables if variable in inputs}

    def _trained_on(self, variable: Variable) -> Variable:
        """Return a column without the test file's rows, which may be numbered afresh."""
        if self._n_train == self._table.n_rows:
            return variable
        return variable.part(slice(self._n_train))

    def whole_rows(self, target: Variable, y: Values, inputs: dict[Variable, Values]) -> Array:
        """Return the indices of the rows that are not dropped for a gap."""
        drop = self._basic or self._reading.missing == "drop"
        dropped, causes = np.zeros(self._table.n_rows, dtype=bool), []
        for variable, values in {target: y, **(inputs if drop else {})}.items():
            gaps = _gaps(values)
            count = np.count_nonzero(gaps)
            if count:
                dropped |= gaps
                causes.append(f"{variable.name} {count}")
        if causes:
            self.notices.append(
                f"Dropped rows: {dropped.sum()}, for missing values ({first_few(causes)}); the "
                f"first is at {self._table.place(int(dropped.argmax()))}."
            )
        counts = {v: np.count_nonzero(_gaps(values) & ~dropped) for v, values in inputs.items()}
        filled = [f"{variable.name} ({count})" for variable, count in counts.items() if count]
        if filled:
            self.notices.append(
                f"Gaps filled: {first_few(filled)}. A number gets the median of each trial's "
                "training rows, and text a category of its own; --missing drop drops the rows."
            )
        return np.flatnonzero(~dropped)

    def without_repeats(self, rows: Array, used: dict[Variable, Values], pooled: bool) -> Array:
        # Rows that differ in a name or a date are different cases, though their inputs agree.
        others = [v.column.values for v, why in self._unfit.items() if why != ROW_NUMBERS]
        hashes = row_hashes([*map(_plain, used.values()), *others], self._table.n_rows)
        n_train = len(rows) if pooled else int(np.searchsorted(rows, self._n_train))
        stay, notices = sift_repeats(hashes[rows], n_train, self._reading.repeats)
        self.warnings += notices
        return np.asarray(rows[stay])

    def warn_of_spellings(self, used: dict[Variable, Values]) -> None:
        for variable, values in used.items():
            if isinstance(values, Categories) and values.merged:
                groups = [" = ".join(f"'{text:.40}'" for text in each) for each in values.merged]
                self.warnings.append(
                    f"Warning: in {self._called(variable)}, spellings were read as one category: "
                    f"{first_few(groups)}. --exact '{variable.name}' keeps them apart."
                )

    def warn_of_giveaways(
        self, rows: Array, inputs: dict[Variable, Values], y: Array, task: Task
    ) -> None:
        columns = list(map(_plain, inputs.values()))
        is_category = [isinstance(values, Categories) for values in inputs.values()]
        found = giveaways(columns, is_category, y, rows, classes=task == "classification")
        variables = list(inputs)
        names = [self._called(variables[at]) for at in found if variables[at] not in self._kept]
        if names:
            verb = "gives" if len(names) == 1 else "each give"
            self._warn(f"{first_few(names)} {verb} the target away")

    def warn_of_target(
        self, target: Variable, y: Array, rows: Array, inputs: dict[Variable, Values]
    ) -> None:
        if target not in self._kept:
            beside = self._variables if target in self._variables else [target]
            numbers = {v: x for v, x in inputs.items() if not isinstance(x, Categories)}
            columns = [y if v is target else numbers.get(v) for v in beside]
            names = [variable.name for variable in beside]
            self.warnings += target_warnings(y[rows], names, columns, beside.index(target))

    def _called(self, variable: Variable) -> str:
        return variable.name if self._table.named else f"column {variable.name}"

    def _warn(self, finding: str) -> None:
        if len(self.warnings) < _MOST_WARNINGS or "target" in finding:
            self.warnings.append(f"Warning: {finding}. --ignore leaves it out; --keep accepts it.")


def encode(
    name: str, inputs: dict[Variable, Array | Categories], rows: Array
) -> tuple[Array, list[str]]:
    """Return X for the given rows, with NaN for a missing number, and the notices."""
    # Categories keep the order in which they appear, so their spelling can't move a score.
    coded = {v: pd.factorize(c.codes[rows]) for v, c in inputs.items() if isinstance(c, Categories)}
    widths = [len(coded[variable][1]) if variable in coded else 1 for variable in inputs]
    check_size(name, len(rows), sum(widths))
    X = np.zeros((len(rows), sum(widths)))
    numbers, lone = [], []
    for start, (variable, values) in zip(np.cumsum([0, *widths]), inputs.items(), strict=False):
        if isinstance(values, Categories):
            codes, used = coded[variable]
            X[np.arange(len(rows)), start + codes] = 1.0
            once = used[(np.bincount(codes) == 1) & (used >= 0)] if not variable.declared else ()
            lone += [f"{variable.name} '{values.labels[code]:.40}'" for code in once]
        else:
            numbers.append((start, values))
    n_read = len(numbers[0][1]) if numbers else 0
    step = max(2048, _BLOCK_CELLS // X.shape[1])  # a block of X stays in the cache while it fills
    for first in range(0, len(rows), step):
        part = slice(first, first + step)
        block, some = X[part], part if len(rows) == n_read else rows[part]
        for start, values in numbers:
            block[:, start] = values[some]

    notices = [f"Read as numbers: {first_few([v.name for v in inputs if v not in coded])}."]
    if coded:
        sizes = [f"{variable.name} ({len(used)} values)" for variable, (_, used) in coded.items()]
        notices.append(f"One-hot encoded: {first_few(sizes, 30)}.")
    if lone:
        notices.append(f"Seen only once, so perhaps misspelt: {first_few(lone)}.")
    return X, notices
