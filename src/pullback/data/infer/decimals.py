"""Read a column's numbers with the decimal mark that its file uses."""

from functools import cached_property

from ...numerics.arrays import Array
from ..formats.table import RawTable
from .variable import Variable


class Decimals:
    """Settles each column's decimal mark, unless `given`, and adds its guesses to `notices`."""

    def __init__(
        self, table: RawTable, variables: list[Variable], given: str | None, notices: list[str]
    ) -> None:
        self._table, self._variables, self._given = table, variables, given
        self._notices = notices

    def numbers(self, variable: Variable) -> Array:
        if variable.column.levels is None:
            return variable.numbers(".")
        return variable.numbers(self._given or self._decimal_mark(variable))

    def _decimal_mark(self, variable: Variable) -> str:
        """Find the decimal mark from the column, or else the file, or else its delimiter."""
        own = variable.decimal_marks
        if len(own) == 2:
            other = variable.levels[own["."]]
            raise variable.error(own[","], f"has another decimal mark than '{other}'.")
        level = variable.ambiguous
        if own or level is None:
            return next(iter(own), ".")
        if len(self._marks) == 1:
            return next(iter(self._marks))
        delimiter, cell = self._table.delimiter, variable.levels[level]
        if self._marks or delimiter == ";" or ("," in cell and delimiter != ","):
            raise variable.error(level, "can be read two ways. Pass --decimal . or --decimal ,")
        if "," in cell:
            self._notices.append(
                f"{variable.name}: the comma in '{cell}' was read as thousands (see --decimal)."
            )
        return "."

    @cached_property
    def _marks(self) -> set[str]:
        numeric = (variable for variable in self._variables if variable.is_numeric)
        return {*self._table.decimal_marks, *(mark for v in numeric for mark in v.decimal_marks)}
