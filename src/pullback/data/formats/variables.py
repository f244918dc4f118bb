"""Make a table of named variables, as MATLAB and NumPy save them."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from ...errors import UsageError, did_you_mean
from .arrays import describe_size, join_arrays, target_column, to_dense
from .names import names_classes, split_name
from .table import Hints, RawTable, RowOrigin, check_size, is_position, positions

Dimensions = tuple[int, ...]


class Variables:
    """Some variables of a file, by their shapes. `version` is that of the rules for reading."""

    def __init__(
        self, name: str, shapes: Mapping[str, Dimensions], load: Callable[[str], Any], version: int
    ) -> None:
        self._name, self.shapes, self._load, self._version = name, shapes, load, version
        self.matrices = [k for k, shape in shapes.items() if len(shape) == 2 and min(shape) > 1]
        self._vectors = [k for k, shape in shapes.items() if _is_vector(shape)]
        self._in_file = shapes

    def among(self, keys: Iterable[str]) -> "Variables":
        shapes = {key: self.shapes[key] for key in keys}
        some = Variables(self._name, shapes, self._load, self._version)
        some._in_file = self._in_file
        return some

    def read(self, hints: Hints) -> RawTable:
        """Read a matrix of inputs with the variable that is its target, or else a matrix alone."""
        if not hints.labels_only and hints.sheet is not None and hints.sheet not in self.shapes:
            hint = did_you_mean(hints.sheet, self.shapes)
            raise UsageError(f"{self._name} has no variable '{hints.sheet}'. {hint}")
        return self.read_keys(self.pick(hints), hints)

    def pick(self, hints: Hints) -> tuple[str, ...]:
        """Return the inputs and the target, or the one variable to read, or none if in doubt."""
        if hints.labels_only:
            keys = self.named(hints.heading) or self._vectors or self.matrices
            return tuple(keys) if len(keys) == 1 else ()
        matrices = [key for key in self.matrices if hints.sheet in (None, key)]
        return self.find_pair(hints) or (tuple(matrices) if len(matrices) == 1 else ())

    def read_keys(
        self, keys: tuple[str, ...], hints: Hints, target_as: str = "", role: str = "inputs"
    ) -> RawTable:
        """Read the variables that `pick` gave. The target's column may be named after another.

        `role` is what a notice calls the inputs.
        """
        if hints.labels_only:
            if not keys:
                raise self._unclear("Name the variable that holds the labels with --target.")
            return self._read_labels(keys[0])
        if len(keys) < 2:
            return self._read_matrix(keys[0] if keys and target_as else hints.sheet)
        inputs, target = keys
        column = target_as or target
        if target in self.named(hints.heading) and not positions(hints.heading, [column]):
            column = hints.heading  # such as y, for y_train
        return self._read_pair(inputs, target, column, role)

    def find_pair(self, hints: Hints) -> tuple[str, str] | None:
        """Return the names of the inputs and the target, or None if one matrix holds both."""
        if hints.sheet is not None and (is_position(hints.heading) or hints.version == 1):
            return None
        xs, ys = self.named("x"), self.named("y")
        targets = [] if is_position(hints.heading) else self.named(hints.heading)
        targets = [hints.heading] if hints.heading in targets else targets
        if len(xs) == len(ys) == 1 and hints.sheet is None and targets in ([], xs, ys):
            return xs[0], ys[0]
        matrices = [key for key in self.matrices if hints.sheet in (None, key)]
        if targets and matrices and matrices != targets:
            return self._pair_with(targets[0], matrices)
        if targets and (vectors := self._lone_inputs(targets[0], hints.sheet)):
            return self._pair_with(targets[0], vectors)
        pairs = [(x, y) for x in matrices for y in self._vectors if self._may_label(y, x)]
        if len(pairs) != 1 and self._version > 2 and not is_position(hints.heading):
            labels = [k for k in (*self._vectors, *self.matrices) if _names_target(k)]
            others = [key for key in matrices if key not in labels]
            if len(labels) == len(others) == 1:
                return others[0], labels[0]
        return pairs[0] if len(pairs) == 1 else None

    def named(self, wanted: str) -> list[str]:
        """Find variables by name, or else by what is left without their struct or their part."""
        found = [key for key in self.shapes if key.lower() == wanted.lower()]
        if found or self._version < 3 or is_position(wanted):
            return found
        found = [key for key in self.shapes if _field(key).lower() == wanted.lower()]
        rest = split_name(_field(wanted))[1]
        return found or [k for k in self.shapes if rest and split_name(_field(k))[1] == rest]

    def _lone_inputs(self, target: str, sheet: str | None) -> list[str]:
        """Return the vectors that may be the one input: that of --sheet, or any but the target.

        A vector is not taken unasked while the file has a matrix, if only in a struct.
        """
        rest = split_name(_field(target))[1]
        others = (s for key, s in self._in_file.items() if split_name(_field(key))[1] != rest)
        if sheet is None and any(len(shape) > 1 and min(shape) > 1 for shape in others):
            return []
        return [key for key in self._vectors if key != target and sheet in (None, key)]

    def _pair_with(self, target: str, matrices: list[str]) -> tuple[str, str]:
        others = [key for key in matrices if key != target]
        length = max(self.shapes[target], default=0)
        fitting = [key for key in others if length == self.shapes[key][0]]
        fitting = fitting or [key for key in others if length in self.shapes[key]] or others
        if len(fitting) > 1:
            raise self._unclear(f"Name the matrix of inputs for {target} with --sheet.")
        return fitting[0], target

    def _may_label(self, vector: str, matrix: str) -> bool:
        """Tell whether `vector` has a value for each sample, be that a row or a column."""
        length, (n_rows, n_columns) = max(self.shapes[vector]), self.shapes[matrix]
        if length != n_columns or length == n_rows:
            return length == n_rows
        # The columns' names or means have this length too, but unlike classes they don't recur.
        values = to_dense(self._load(vector)).ravel()
        if len(set(map(str, values))) <= length / 2:
            return True
        return values.dtype.kind in "iuf" and n_columns > n_rows

    def _read_pair(self, inputs: str, target: str, column: str, role: str) -> RawTable:
        X, y = self._cells(inputs, n_targets=0), self._load(target)
        flattened = self._version > 2 and X.ndim > 2 and len(X) == max(y.shape, default=0)
        X = X.reshape(len(X), -1) if flattened else X
        if inputs in self._vectors and not isinstance(X, pd.DataFrame):
            X = to_dense(X).reshape(-1, 1)
        table = join_arrays(self._name, X, y, target, x_name=inputs, may_turn=True)
        if column != target:
            table.columns[-1], table.outputs = replace(table.columns[-1], name=column), (column,)
        if flattened:
            table.notices.append(f"Each sample of {inputs} was flattened into one row.")
        if (inputs.lower(), target.lower()) != ("x", "y") or role != "inputs":
            notice = f"The {role} are the matrix {inputs}; {target} has a value for each sample."
            table.notices.insert(0, notice)
        return replace(table, variables=(inputs, target))

    def _read_matrix(self, sheet: str | None) -> RawTable:
        key = sheet or next(iter(self.matrices or self.shapes), None)
        if key is None:
            raise UsageError(f"{self._name} holds nothing.")
        shape = self.shapes[key]
        others = [other for other in self.shapes if other != key]
        # A vector as long as the matrix may well be its labels, and must not be passed over.
        vectors = [other for other in others if math.prod(self.shapes[other]) in shape]
        if sheet is None and (vectors or len(self.matrices) > 1):
            raise self._unclear(
                "Name the variable to predict with --target. Only if the target is a column of a "
                "matrix, name that matrix with --sheet."
            )
        cells = self._cells(key, n_targets=1)
        if cells.ndim != 2 or cells.shape[1] < 2:
            size = describe_size(cells.shape)
            raise UsageError(f"{self._name}: {key} is {size}; it needs rows and two columns.")
        table = RawTable.of(self._name, cells)
        if not table.named:
            table.notices.append(f"Read the matrix {key}; its columns are named 0, 1, 2 and so on.")
        as_long = [k for k in others if k in vectors or max(shape) in self.shapes[k]]
        if as_long:
            table.notices.append(
                f"Warning: not read, though as long as {key}: {self.listed(as_long)}. If the "
                "labels are there, name their variable with --target."
            )
        return replace(table, variables=(key, *as_long))

    def _read_labels(self, key: str) -> RawTable:
        y = to_dense(self._load(key))
        n_rows = max(y.shape, default=0)
        column, notices = target_column(self._name, y, key, n_rows, may_turn=True)
        origin = RowOrigin(self._name, "row", range(1, len(column.values) + 1))
        return RawTable([column], [origin], notices, variables=(key,))

    def _cells(self, key: str, n_targets: int) -> Any:
        shape = self.shapes[key]
        if len(shape) == 2:
            check_size(self._name, shape[0], shape[1] - n_targets)
        cells = self._load(key)
        return pd.DataFrame(cells.ravel()) if getattr(cells.dtype, "names", None) else cells

    def listed(self, keys: Iterable[str]) -> str:
        sized = (
            key if math.prod(shape := self.shapes[key]) == 1 else f"{key} ({describe_size(shape)})"
            for key in keys
        )
        return ", ".join(sized) or "nothing"

    def _unclear(self, remedy: str) -> UsageError:
        return UsageError(f"{self._name} holds {self.listed(self.shapes)}. {remedy}")


def _is_vector(shape: Dimensions) -> bool:
    return len(shape) in (1, 2) and math.prod(shape) == max(shape) > 1


def _field(key: str) -> str:
    return key.rpartition(".")[2]


def _names_target(key: str) -> bool:
    return names_classes(key) or split_name(_field(key))[1] in ("y", "t", "target", "targets")
