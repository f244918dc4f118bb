"""One column of a user's file: what kind it is, and its values."""

import math
import re
from functools import cached_property

import numpy as np

from ...errors import UsageError
from ...numerics.arrays import Array
from ..formats.cells import MISSING, MISSING_AMONG_NUMBERS, Number, fold, is_date, read_number

MOST_FREE_CATEGORIES = 20
_ID_NAME = re.compile(r"|#|no\.?|nr\.?|index|key|row|unnamed: \d+|(.*[ _.-])?(id|uuid)|id[ _.-].*")
_WHOLE = re.compile(r"\d+([.,]0+)?")
_DATE_NAME = re.compile(r"(.*[ _.-])?(date|datetime|timestamp)")


class Column:
    def __init__(self, file: str, name: str, cells: list[str], lines: list[int]) -> None:
        self.name, self.cells = name, cells
        self._file, self._lines = file, lines
        self._numbers: dict[str, Number] = {}
        self._words: list[str] = []
        for cell in dict.fromkeys(cells):
            if number := read_number(cell):
                self._numbers[cell] = number
            elif fold(cell) not in MISSING | MISSING_AMONG_NUMBERS:
                self._words.append(cell)

    @cached_property
    def is_numeric(self) -> bool:
        """True if numbers are the rule; `numbers` then refuses the words among them."""
        words = set(self._words)
        n_words = sum(cell in words for cell in self.cells)
        return sum(cell in self._numbers for cell in self.cells) >= max(n_words, 1)

    @cached_property
    def decimal_marks(self) -> dict[str, str]:
        """Each decimal mark that some cell can only be read with, and that cell."""
        marks: dict[str, str] = {}
        for cell, number in self._numbers.items():
            if None in number:
                marks.setdefault("." if number.with_comma is None else ",", cell)
        return marks

    @cached_property
    def ambiguous(self) -> str | None:
        """A cell like 1,234, whose value depends on the decimal mark."""
        return next((c for c, n in self._numbers.items() if None not in n and n[0] != n[1]), None)

    def error(self, cell: str, problem: str) -> UsageError:
        line = self._lines[self.cells.index(cell)]
        return UsageError(
            f"{self._file}, line {line}, column '{self.name}': '{cell:.60}' {problem}"
        )

    def numbers(self, decimal: str, remedy: str) -> Array:
        """NaN where a value is missing."""
        if self._words:
            raise self.error(self._words[0], f"is not a number. Correct it, or {remedy}.")
        values = {}
        for cell, number in self._numbers.items():
            if (value := number.with_point if decimal == "." else number.with_comma) is None:
                raise self.error(cell, f"is not a number with the decimal mark '{decimal}'.")
            if not abs(value) < 1e150:
                raise self.error(cell, "is infinite or too large. Correct it, or leave it empty.")
            values[cell] = value
        return np.array([values.get(cell, math.nan) for cell in self.cells])

    def categories(self) -> Array:
        """Each cell as its category is first spelt; empty where it is missing."""
        spellings, first = {}, dict.fromkeys(MISSING, "")
        for cell in dict.fromkeys(self.cells):
            # A and a may well be two codes, but Red and red are one colour.
            key = cell if len(cell) == 1 and cell.isalpha() else fold(cell)
            spellings[cell] = first.setdefault(key, cell)
        return np.array([spellings[cell] for cell in self.cells], dtype=object)

    def unfit(self) -> str | None:
        """Why this is no input, if it isn't."""
        present = [c for c in self.cells if c in self._numbers or fold(c) not in MISSING]
        if 2 * len(present) < len(self.cells):
            return "mostly empty"
        distinct = set(present)
        name = fold(re.sub(r"(?<=[a-z])(?=I[Dd]$)", " ", self.name))
        if _DATE_NAME.fullmatch(name):
            return "a date"
        if self.is_numeric:
            whole = all(_WHOLE.fullmatch(cell) for cell in distinct)
            numbered = whole and len(distinct) == len(present) and _ID_NAME.fullmatch(name)
            return "an identifier" if numbered else None
        if 2 * sum(map(is_date, distinct)) > len(distinct):
            return "a date"
        many = len(distinct) > max(MOST_FREE_CATEGORIES, len(present) / 2)
        return "an identifier" if many or len(distinct) == len(present) else None
