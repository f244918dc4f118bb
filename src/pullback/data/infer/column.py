"""Decide whether a column holds numbers or categories, and read its values."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...errors import UsageError
from ...numerics.arrays import Array
from ..formats.table import RawColumn, RawTable
from ..formats.text import MISSING, Number, gap_marks, normalize, read_number

LARGEST = 1e150  # its square must be finite
MOST_GRADES = 10


class Values(NamedTuple):
    """A column once it is read: numbers with NaN for a gap, or indices into `labels` with -1."""

    array: Array
    labels: list[str] | None = None
    merged: Sequence[list[str]] = ()  # the spellings of each category that has several

    @property
    def gaps(self) -> Array:
        return np.isnan(self.array) if self.labels is None else self.array < 0


class Column:
    """A column of a table, and what its cells turn out to be.

    A column of text is judged by its levels, which are its different cells. With the levels
    `1.5`, `?` and `big`, `parsed` is `{0: 1.5}` and `words` is `[2]`; level 1 is a gap.
    `basic` keeps to the fewer rules of the format 'spreadsheet'.
    """

    def __init__(self, raw: RawColumn, table: RawTable, na: Sequence[str], *, basic: bool) -> None:
        self.name, self.declared, self.levels = raw.name, raw.declared, raw.levels or []
        self.raw, self.basic = raw, basic
        self._table, self._na = table, na
        self.exact = False  # whether every spelling is a category of its own

    def part(self, rows: slice) -> "Column":
        """Return some of the rows, to judge by. Its errors would name the wrong lines."""
        raw = replace(self.raw, values=self.raw.values[rows])
        if len(raw.values) == len(self.raw.values):
            return self
        if raw.levels is not None:
            used, codes = np.unique(np.append(raw.values, -1), return_inverse=True)
            levels = [raw.levels[code] for code in used[1:]]
            raw = replace(raw, values=codes[:-1] - 1, levels=levels)
        return Column(raw, self._table, self._na, basic=self.basic)

    @cached_property
    def counts(self) -> Array:
        """How often each level occurs."""
        return np.bincount(self.raw.values + 1, minlength=len(self.levels) + 1)[1:]

    @cached_property
    def parsed(self) -> dict[int, Number]:
        """The levels that are numbers."""
        numbers = {at: read_number(level) for at, level in enumerate(self.levels)}
        return {at: number for at, number in numbers.items() if number}

    @cached_property
    def words(self) -> list[int]:
        """The levels that are neither numbers nor marks for a gap."""
        marks = gap_marks(self._na)
        others = (at for at in range(len(self.levels)) if at not in self.parsed)
        return [at for at in others if normalize(self.levels[at]) not in marks]

    @cached_property
    def is_numeric(self) -> bool:
        """Whether most cells are numbers. If so, `numbers` refuses the words among them."""
        if self.raw.levels is None or self.declared:
            return self.declared in (None, "number")
        n_numbers, n_words = self.counts[list(self.parsed)].sum(), self.counts[self.words].sum()
        return bool(n_numbers >= max(n_words, 1)) and not self.is_graded

    @cached_property
    def is_graded(self) -> bool:
        """Whether it has a few values like 2, 4 and 5more, with words too common to be slips."""
        if self.basic or self.declared or not 0 < len(self.levels) <= MOST_GRADES:
            return False
        common = self.counts[self.words] >= max(5, 0.05 * len(self.raw.values))
        return bool(self.parsed and self.words and common.all())

    @cached_property
    def decimal_marks(self) -> dict[str, int]:
        """Each decimal mark that some level can only be read with, and that level."""
        return {n.mark: at for at, n in reversed(self.parsed.items()) if n.mark}

    def error(self, value: float, problem: str) -> UsageError:
        """Return the error for the first cell that holds this number, or this level."""
        row = int(np.argmax(self.raw.values == value))
        place, cell = self._table.place(row), self.raw.texts()[row]
        return UsageError(f"{place}, column '{self.name}': '{cell:.60}' {problem}")

    def numbers(self, decimal: str) -> Array:
        """Return the values as numbers, with NaN for a gap."""
        values = self.raw.values if self.raw.levels is None else self._converted(decimal)
        if codes := [number.value for number in map(read_number, self._na) if number]:
            marked = np.isin(values, [*codes, -np.inf] if np.inf in codes else codes)
            values = np.where(marked, np.nan, values) if marked.any() else values
        if values.dtype.kind != "f":
            return values
        if (large := abs(values) >= np.float64(LARGEST)).any():
            problem = "is infinite or too large. Correct it, or leave it empty."
            raise self.error(self.raw.values[large.argmax()], problem)
        return values

    def _converted(self, decimal: str) -> Array:
        if self.words:
            word = self.levels[self.words[0]]
            raise self.error(
                self.words[0],
                f"is not a number. Correct it; or pass --na '{word:.60}' if it marks a gap, or "
                f"--categorical '{self.name}' if the column holds categories.",
            )
        values = np.full(len(self.levels) + 1, np.nan)
        for at, number in self.parsed.items():
            value = number.with_point if decimal == "." else number.with_comma
            if value is None:
                raise self.error(at, f"is not a number with the decimal mark '{decimal}'.")
            values[at] = value
        return values[self.raw.values]

    def categories(self) -> Values:
        """Return the values as categories, each named as it is first spelt."""
        text, marks = self.raw.as_text(), set(map(normalize, self._na))
        marks |= {""} if self.declared == "category" else MISSING
        codes, spellings, recoded = dict[str, int](), dict[str, list[str]](), list[int]()
        for level in text.levels or ():
            key = self._category_key(level)
            if key in codes or normalize(level) not in marks:
                codes.setdefault(key, len(codes))
                spellings.setdefault(key, []).append(level)
            recoded.append(codes.get(key, -1))
        labels = [each[0] for each in spellings.values()]
        merged = [list(dict.fromkeys(each)) for each in spellings.values() if len(set(each)) > 1]
        return Values(np.array([*recoded, -1])[text.values], labels, merged)

    def _category_key(self, level: str) -> str:
        """Return the form in which two spellings of one category are equal."""
        # A and a may well be two codes, but Red and red are one colour.
        if self.exact or self.declared == "category" or (len(level) == 1 and level.isalpha()):
            return level
        key = normalize(level)
        if not self.basic and key.endswith(".0") and key[:-2].isdecimal():
            return key[:-2]  # pandas writes 3 as 3.0 in a column that has a gap
        return key

    def without_full_stops(self) -> tuple["Column", dict[str, str]]:
        """Respell each level that is another with a closing full stop; return the changes too."""
        keys = set(map(self._category_key, self.levels)) - {""}
        bare = {level: level[:-1].rstrip() for level in self.levels if level.endswith(".")}
        respelt = {level: same for level, same in bare.items() if self._category_key(same) in keys}
        if self.exact or not respelt:
            return self, {}
        raw = replace(self.raw, levels=[respelt.get(level, level) for level in self.levels])
        return Column(raw, self._table, self._na, basic=self.basic), respelt


class Decimals:
    """Settles each column's decimal mark, unless `given`, and notes its guesses in the table."""

    def __init__(self, table: RawTable, columns: list[Column], given: str | None) -> None:
        self._table, self._columns, self._given = table, columns, given

    def numbers(self, column: Column) -> Values:
        return Values(column.numbers(self._given or self._decimal_mark(column)))

    def _decimal_mark(self, column: Column) -> str:
        """Find the decimal mark from the column, or else the file, or else its delimiter.

        With no other clue, `1,234` is thousands in a comma-separated file, or else refused.
        """
        own = column.decimal_marks
        if len(own) == 2:
            other = column.levels[own["."]]
            raise column.error(own[","], f"has another decimal mark than '{other}'.")
        level = next((at for at, number in column.parsed.items() if number.is_ambiguous), None)
        if own or level is None:
            return next(iter(own), ".")
        if len(self._marks) == 1:
            return next(iter(self._marks))
        delimiter, cell = self._table.delimiter, column.levels[level]
        if self._marks or delimiter == ";" or ("," in cell and delimiter != ","):
            raise column.error(level, "can be read two ways. Pass --decimal . or --decimal ,")
        if "," in cell:
            self._table.notices.append(
                f"{column.name}: the comma in '{cell}' was read as thousands (see --decimal)."
            )
        return "."

    @cached_property
    def _marks(self) -> set[str]:
        numeric = (column for column in self._columns if column.is_numeric)
        return set(self._table.decimal_marks).union(*(each.decimal_marks for each in numeric))
