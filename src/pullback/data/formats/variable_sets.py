"""Choose among a file's variables, which may lie in structs and come in training and test sets."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...numerics.arrays import Array
from .arrays import to_dense
from .names import Part, split_name
from .table import Hints, RawTable, is_position
from .variables import Dimensions, Variables


def read_variables(
    name: str, shapes: Mapping[str, Dimensions], load: Callable[[str], Any], hints: Hints
) -> RawTable:
    """Read the inputs and the target. A struct's fields are named as in 'data.X'.

    `load` returns a variable by name, and is called only for those that are needed.
    """
    variables = Variables(name, shapes, load, hints.version)
    if hints.version < 3:
        return variables.read(hints)
    table = _read_part(variables, load, hints)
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


def _read_part(variables: Variables, load: Callable[[str], Any], hints: Hints) -> RawTable:
    """Read the part that `hints` asks for, or all the rows if the file has no split."""
    if fields := [key for key in variables.shapes if key.startswith(f"{hints.sheet}.")]:
        variables, hints = variables.among(fields), hints._replace(sheet=None)
    else:
        variables = _without_needless_structs(variables, load, hints)
    if hints.sheet and len(sheets := variables.named(hints.sheet)) == 1:
        hints = hints._replace(sheet=sheets[0])
    train, keys = _training_set(variables, hints)
    test = _of_part(variables, "test")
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
    if rows := _listed_rows(variables, load, table.n_rows):
        table.variables += tuple(_of_part(variables, "train").shapes)
        table.notices.append(
            f"The rows to test on are those that {test.listed(test.shapes)} lists."
        )
        return replace(table.take(rows[hints.part]), has_test_rows=True)
    table.notices.append(
        f"Warning: not read: {test.listed(test.shapes)}. To test on them, it takes a test variable "
        f"for each of {' and '.join(keys)}, with as many columns."
    )
    return table


def _listed_rows(
    variables: Variables, load: Callable[[str], Any], n_rows: int
) -> dict[Part, Array] | None:
    """Return each part's rows, if two vectors share out all rows as numbers or as masks."""
    parts: tuple[Part, Part] = ("train", "test")
    sets = [_of_part(variables, part) for part in parts]
    if any(len(each.shapes) != 1 or each.matrices for each in sets):
        return None
    vectors = [np.ravel(to_dense(load(key))) for each in sets for key in each.shapes]
    if any(vector.dtype.kind not in "biuf" for vector in vectors):
        return None
    if all(len(vector) == n_rows for vector in vectors):
        vectors = [np.flatnonzero(mask) for mask in vectors]
    numbers = np.sort(np.concatenate(vectors))
    for first in (0, 1):  # as NumPy and as MATLAB count
        if np.array_equal(numbers, np.arange(n_rows) + first):
            return {part: v.astype(int) - first for part, v in zip(parts, vectors, strict=True)}
    return None


def _without_needless_structs(
    variables: Variables, load: Callable[[str], Any], hints: Hints
) -> Variables:
    """Leave out the structs' fields, which are often settings, unless the data is among them."""
    plain = variables.among(key for key in variables.shapes if "." not in key)
    if len(plain.shapes) == len(variables.shapes) or not _has_all_named(plain, variables, hints):
        return variables
    if _has_split(plain, load, hints):
        return plain
    parts = {split_name(key)[0] for key in plain.pick(hints)}
    only_held_out = parts and parts <= {"test", "validation"} and variables.pick(hints)
    if only_held_out or _has_split(variables, load, hints):
        return variables
    if hints.labels_only:
        return plain if plain.pick(hints) else variables
    if plain.matrices and is_position(hints.heading):
        return plain
    for scope in (plain, variables):
        if len(_training_set(scope, hints)[1] or scope.pick(hints)) == 2:
            return scope
    return plain if plain.matrices else variables


def _has_split(variables: Variables, load: Callable[[str], Any], hints: Hints) -> bool:
    train, keys = _training_set(variables, hints)
    if _counterparts(keys, train, _of_part(variables, "test"), hints):
        return True
    sizes = train.shapes[keys[0]] if len(keys) == 2 else ()
    return any(_listed_rows(variables, load, n_rows) for n_rows in sizes)


def _training_set(variables: Variables, hints: Hints) -> tuple[Variables, tuple[str, ...]]:
    """Return the variables to train on and those of them to read, if others are for testing."""
    asked = [key for name in (hints.heading, hints.sheet) for key in variables.named(name or "")]
    only_test_asked = asked and all(split_name(key)[0] == "test" for key in asked)
    if only_test_asked or not _of_part(variables, "test").shapes:
        return variables, ()
    sets: Iterable[Variables] = (_of_part(variables, part) for part in ("train", None))
    picks = [(each, each.pick(hints)) for each in sets if _has_all_named(each, variables, hints)]
    train, keys = max(picks, key=lambda pick: len(pick[1]), default=(variables, ()))
    # A lone matrix beside a variable such as `test_labels` or `test_index` is not half of a split.
    if len(keys) == 1 and not _counterparts(keys, train, _of_part(variables, "test"), hints):
        return variables, ()
    return train, keys


def _counterparts(
    keys: tuple[str, ...], train: Variables, test: Variables, hints: Hints
) -> tuple[str, ...]:
    """Return the test variables that go with the training variables `keys`, or none."""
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


def _of_part(variables: Variables, part: Part | None) -> Variables:
    return variables.among(key for key in variables.shapes if split_name(key)[0] == part)


def _has_all_named(some: Variables, variables: Variables, hints: Hints) -> bool:
    """Tell whether `some` of the variables hold those that --target and --sheet name."""
    named = (variables.named(name) for name in (hints.heading, hints.sheet or ""))
    return all(not keys or any(key in some.shapes for key in keys) for keys in named)
