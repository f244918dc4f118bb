"""Choose the inputs and the target among named variables, as MATLAB and NumPy save them.

`read_variables` narrows a file down to its training or its test variables, in or out of structs.
`Variables.pick` then chooses among those, by the first of these that fits:

1. the variable that --target names, and the matrix of its length (or the one other vector);
2. X and Y, in any letter case;
3. the only matrix and vector that agree in length, or a matrix beside a name like `labels`;
4. the only matrix, of which the target is a column.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...errors import UsageError, did_you_mean
from ...numerics.arrays import Array
from .table import Hints, RawTable, RowOrigin, check_size, describe_size, join_arrays, target_column
from .text import Part, is_position, names_classes, positions, split_name

Dimensions = tuple[int, ...]


class Variables:
    """Some variables of a file, by their shapes. `version` is that of the rules for reading."""

    def __init__(
        self, name: str, shapes: Mapping[str, Dimensions], load: Callable[[str], Any], version: int
    ) -> None:
        self._name, self.shapes, self.load, self._version = name, shapes, load, version
        self.matrices = [k for k, shape in shapes.items() if len(shape) == 2 and min(shape) > 1]
        self._vectors = [k for k, shape in shapes.items() if _is_vector(shape)]
        self._in_file = shapes

    def among(self, keys: Iterable[str]) -> "Variables":
        shapes = {key: self.shapes[key] for key in keys}
        some = Variables(self._name, shapes, self.load, self._version)
        some._in_file = self._in_file
        return some

    def of_part(self, part: Part | None) -> "Variables":
        """Return those that are named as of this part, as `X_test` is; or, for None, of no part."""
        return self.among(key for key in self.shapes if split_name(key)[0] == part)

    def read(self, hints: Hints) -> RawTable:
        """Read a matrix of inputs with the variable that is its target, or else a matrix alone."""
        if hints.sheet is not None and hints.sheet not in self.shapes:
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
            return self._read_labels(keys)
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
        """Return the one of `matrices` that fits the target best in length, and the target."""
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
        values = self.load(vector).ravel()
        if len(set(map(str, values))) <= length / 2:
            return True
        return values.dtype.kind in "iuf" and n_columns > n_rows

    def _read_pair(self, inputs: str, target: str, column: str, role: str) -> RawTable:
        X, y = self._cells(inputs, n_targets=0), self.load(target)
        flattened = self._version > 2 and X.ndim > 2 and len(X) == max(y.shape, default=0)
        X = X.reshape(len(X), -1) if flattened else X
        if inputs in self._vectors and not isinstance(X, pd.DataFrame):
            X = X.reshape(-1, 1)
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
        if as_long := [k for k in others if k in vectors or max(shape) in self.shapes[k]]:
            table.notices.append(
                f"Warning: not read, though as long as {key}: {self.listed(as_long)}. If the "
                "labels are there, name their variable with --target."
            )
        return replace(table, variables=(key, *as_long))

    def _read_labels(self, keys: tuple[str, ...]) -> RawTable:
        if not keys:
            raise self._unclear("Name the variable that holds the labels with --target.")
        y = self.load(keys[0])
        n_rows = max(y.shape, default=0)
        column, notices = target_column(self._name, y, keys[0], n_rows, may_turn=True)
        origin = RowOrigin(self._name, "row", range(1, len(column.values) + 1))
        return RawTable([column], [origin], notices, variables=keys)

    def _cells(self, key: str, n_targets: int) -> Any:
        shape = self.shapes[key]
        if len(shape) == 2:
            check_size(self._name, shape[0], shape[1] - n_targets)
        cells = self.load(key)
        return pd.DataFrame(cells.ravel()) if getattr(cells.dtype, "names", None) else cells

    def listed(self, keys: Iterable[str]) -> str:
        """List variables for a message, as in 'X (80 by 3), seed'."""
        sizes = {key: shape for key, shape in self.shapes.items() if math.prod(shape) != 1}
        sized = (f"{key} ({describe_size(sizes[key])})" if key in sizes else key for key in keys)
        return ", ".join(sized) or "nothing"

    def _unclear(self, remedy: str) -> UsageError:
        return UsageError(f"{self._name} holds {self.listed(self.shapes)}. {remedy}")


def _is_vector(shape: Dimensions) -> bool:
    return len(shape) in (1, 2) and math.prod(shape) == max(shape) > 1


def _field(key: str) -> str:
    return key.rpartition(".")[2]


def _names_target(key: str) -> bool:
    return names_classes(key) or split_name(_field(key))[1] in ("y", "t", "target", "targets")


def read_variables(
    name: str, shapes: Mapping[str, Dimensions], load: Callable[[str], Any], hints: Hints
) -> RawTable:
    """Read the inputs and the target. A struct's fields are named as in 'data.X'.

    `load` returns a variable as a dense array, and is called only for those that are needed.
    """
    variables = Variables(name, shapes, load, hints.version)
    if hints.version < 3:
        return variables.read(hints)
    table = _read_part(variables, hints)
    if unread := [key for key in shapes if key not in table.variables]:
        # A matrix as wide as the inputs may be the other part of a split, under unknown names.
        width = len(table.columns) - len(table.outputs)
        sizes = [set(shapes[key]) for key in unread if key in variables.matrices]
        is_settled = table.has_test_rows or hints.sheet or hints.part == "test"
        may_be_rows = not is_settled and any({width} < size for size in sizes)
        opening = "Warning: not read" if may_be_rows else "Not read"
        advice = " To test on other rows, name their variables X_test and Y_test." * may_be_rows
        table.notices.append(f"{opening}: {variables.listed(unread)}.{advice}")
    return table


def _read_part(variables: Variables, hints: Hints) -> RawTable:
    """Read the part that `hints` asks for, or all the rows if the file has no split."""
    if fields := [key for key in variables.shapes if key.startswith(f"{hints.sheet}.")]:
        variables, hints = variables.among(fields), hints._replace(sheet=None)
    else:
        variables = _without_needless_structs(variables, hints)
    if hints.sheet and len(sheets := variables.named(hints.sheet)) == 1:
        hints = hints._replace(sheet=sheets[0])
    train, keys = _training_set(variables, hints)
    test = variables.of_part("test")
    if test_keys := _counterparts(keys, train, test, hints):
        if hints.part == "test":
            table = test.read_keys(test_keys, hints, target_as=keys[-1], role="test inputs")
        else:
            table = train.read_keys(keys, hints, role="training inputs")
        return replace(table, has_test_rows=True, variables=(*table.variables, *keys, *test_keys))
    if not keys:
        return variables.read(hints)
    table = train.read_keys(keys, hints)
    table.variables += tuple(test.shapes)
    if rows := _listed_rows(variables, table.n_rows):
        table.variables += tuple(variables.of_part("train").shapes)
        listed = test.listed(test.shapes)
        table.notices.append(f"The rows to test on are those that {listed} lists.")
        return replace(table.take(rows[hints.part]), has_test_rows=True)
    table.notices.append(
        f"Warning: not read: {test.listed(test.shapes)}. To test on them, it takes a test variable "
        f"for each of {' and '.join(keys)}, with as many columns."
    )
    return table


def _listed_rows(variables: Variables, n_rows: int) -> dict[Part, Array] | None:
    """Return each part's rows, if two vectors share out all rows as numbers or as masks.

    Of three rows, `trainIdx = [1, 3]` and `testIdx = [2]` give [0, 2] and [1].
    """
    parts: tuple[Part, Part] = ("train", "test")
    sets = [variables.of_part(part) for part in parts]
    if any(len(each.shapes) != 1 or each.matrices for each in sets):
        return None
    vectors = [np.ravel(variables.load(key)) for each in sets for key in each.shapes]
    if any(vector.dtype.kind not in "biuf" for vector in vectors):
        return None
    if all(len(vector) == n_rows for vector in vectors):
        vectors = [np.flatnonzero(mask) for mask in vectors]
    numbers = np.sort(np.concatenate(vectors))
    for first in (0, 1):  # as NumPy and as MATLAB count
        if np.array_equal(numbers, np.arange(n_rows) + first):
            return {part: v.astype(int) - first for part, v in zip(parts, vectors, strict=True)}
    return None


def _without_needless_structs(variables: Variables, hints: Hints) -> Variables:
    """Leave out the structs' fields, which are often settings, unless the data is among them."""
    plain = variables.among(key for key in variables.shapes if "." not in key)
    if len(plain.shapes) == len(variables.shapes) or not _has_all_named(plain, variables, hints):
        return variables
    if _has_split(plain, hints):
        return plain
    parts = {split_name(key)[0] for key in plain.pick(hints)}
    only_held_out = parts and parts <= {"test", "validation"} and variables.pick(hints)
    if only_held_out or _has_split(variables, hints):
        return variables
    if hints.labels_only:
        return plain if plain.pick(hints) else variables
    if plain.matrices and is_position(hints.heading):
        return plain
    for scope in (plain, variables):
        if len(_training_set(scope, hints)[1] or scope.pick(hints)) == 2:
            return scope
    return plain if plain.matrices else variables


def _has_split(variables: Variables, hints: Hints) -> bool:
    """Tell whether these hold test variables, or vectors that list each part's rows."""
    train, keys = _training_set(variables, hints)
    if _counterparts(keys, train, variables.of_part("test"), hints):
        return True
    sizes = train.shapes[keys[0]] if len(keys) == 2 else ()
    return any(_listed_rows(variables, n_rows) for n_rows in sizes)


def _training_set(variables: Variables, hints: Hints) -> tuple[Variables, tuple[str, ...]]:
    """Return the variables to train on and those of them to read, if others are for testing."""
    asked = [key for name in (hints.heading, hints.sheet) for key in variables.named(name or "")]
    only_test_asked = asked and all(split_name(key)[0] == "test" for key in asked)
    if only_test_asked or not variables.of_part("test").shapes:
        return variables, ()
    sets: Iterable[Variables] = (variables.of_part(part) for part in ("train", None))
    picks = [(each, each.pick(hints)) for each in sets if _has_all_named(each, variables, hints)]
    train, keys = max(picks, key=lambda pick: len(pick[1]), default=(variables, ()))
    # A lone matrix beside a variable such as `test_labels` or `test_index` is not half of a split.
    if len(keys) == 1 and not _counterparts(keys, train, variables.of_part("test"), hints):
        return variables, ()
    return train, keys


def _counterparts(
    keys: tuple[str, ...], train: Variables, test: Variables, hints: Hints
) -> tuple[str, ...]:
    """Return the test variables that go with the training variables `keys`, or none.

    Those of `X_train` and `y_train` are `X_test` and `y_test`, if the two X are equally wide.
    """
    if not keys:
        return ()
    by_rest = {split_name(key)[1]: key for key in test.shapes}
    found = tuple(by_rest[rest] for key in keys if (rest := split_name(key)[1]) in by_rest)
    if len(found) < len(keys):
        found = test.pick(hints._replace(heading="", sheet=None))
    if len(found) != len(keys):
        return ()
    ours, theirs = train.shapes[keys[0]], test.shapes[found[0]]
    may_be_turned = len(keys) == 2 and ours[:1] == theirs[:1]
    return found if hints.labels_only or may_be_turned or ours[1:] == theirs[1:] else ()


def _has_all_named(some: Variables, variables: Variables, hints: Hints) -> bool:
    """Tell whether `some` of the variables hold those that --target and --sheet name."""
    named = (variables.named(name) for name in (hints.heading, hints.sheet or ""))
    return all(not keys or any(key in some.shapes for key in keys) for keys in named)
