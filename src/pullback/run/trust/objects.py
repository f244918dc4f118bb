"""The estimators that a user hands over as objects, and the copies that their trials train."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from ...config.method import Params
from ...errors import UsageError
from ..cell import Cell, Examination, Recipe
from .code import CodeReader
from .copying import Attribute, changed_attributes, copy_without, part_at
from .derived import mismatches
from .learnt import Findings, is_named_as_learnt
from .pickling import recipe_for

MOST_NAMED = 8


@dataclass
class UserObject:
    """One estimator. Its copies have all its settings, and nothing that it has learnt."""

    label: str
    original: Any
    reader: CodeReader

    def __post_init__(self) -> None:
        self.learnt: set[Attribute] = set()
        with self._naming_faults():
            self._changed = changed_attributes(self.original)
            try:
                self._whole = self._recipe({})
            except Exception:  # a fit may leave what no pickle holds, such as an open handle
                self.learnt = set(filter(is_named_as_learnt, self._changed))
                self._whole = self._recipe({})
        self._recipes: dict[str, Recipe] = {}
        self._is_examined = False

    def examine(
        self,
        cells_of: Callable[[Recipe], Sequence[Cell]],
        run: Callable[[Examination], Findings],
    ) -> Iterator[str]:
        """Find out, once, what it has learnt. Yield what the user should know of that."""
        if self._is_examined:
            return
        self._is_examined = True
        if self._changed:
            cells = sorted(cells_of(self._whole), key=lambda cell: cell.split.train)
            yield from self._accept(run(Examination(cells[0], tuple(cells[1:]))))
        for attribute, parameter, is_of_default in mismatches(self._copy()):
            fault = f"its {attribute} is not what __init__ derives from its {parameter}"
            if is_of_default:
                raise UsageError(
                    f"The method '{self.label}' would not train as it says: {fault}, but from the "
                    f"default. Give {parameter} when you build the object, not afterwards."
                )
            yield f"Warning: {self.label} is trained as it is, but {fault}."

    def _accept(self, findings: Findings) -> Iterator[str]:
        if findings.overwritten:
            raise UsageError(
                f"The method '{self.label}' has been fitted, and its fit() overwrites the "
                f"parameter {self._names(findings.overwritten)}, so the value that you gave may be "
                "lost. Hand over a new object that has not been fitted."
            )
        self.learnt |= findings.learnt
        if self.learnt:
            yield (
                f"{self.label} holds what fit() writes, so each trial starts with these as "
                f"__init__ leaves them: {self._names(self.learnt)}."
            )
        if kept := [each for each in findings.kept if not each.name.startswith("_sklearn")]:
            yield (
                f"Warning: {self.label} has been fitted, and keeps {self._names(kept)}, which no "
                "fit here wrote. If your earlier fit did, hand over a new object."
            )
        if findings.preset:
            yield (
                f"Warning: {self.label} keeps {self._names(findings.preset)}, which a fit also "
                "writes. If that came from the data, the scores are too good."
            )

    def recipe(self, changes: Params, name: str = "") -> Recipe:
        """Return the recipe of a copy with these parameters changed. `name` stands for them."""
        if not (changes or self.learnt):
            return self._whole
        if name not in self._recipes:
            with self._naming_faults():
                self._recipes[name] = self._recipe(changes)
        return self._recipes[name]

    def _recipe(self, changes: Params) -> Recipe:
        return recipe_for(self._copy(), changes, self.reader)

    def _copy(self) -> Any:
        return copy_without(self.original, self.learnt) if self.learnt else self.original

    @contextmanager
    def _naming_faults(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # whatever the user's class raises
            raise UsageError(
                f"The method '{self.label}' can't be copied to the workers: {error}. Its __init__ "
                "must store its arguments, and it must hold no open file, lock or the like."
            ) from error

    def _names(self, attributes: Iterable[Attribute]) -> str:
        """List attributes. Those with an underscore at either end, the usual kind, come last."""
        names = {
            f"{type(part_at(self.original, path)).__name__}.{name}" if path else name
            for path, name in attributes
        }
        surprising = sorted(name for name in names if not re.search(r"_$|(^|\.)_", name))
        usual = sorted(names.difference(surprising))
        shown = surprising + usual[: max(MOST_NAMED - len(surprising), 0)]
        more = len(names) - len(shown)
        return ", ".join(shown) + (f" and {more} more" if more else "")
