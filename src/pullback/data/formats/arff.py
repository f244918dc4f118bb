"""Read ARFF as Weka and OpenML write it, and KEEL's dialect of it.

The declared types decide: values in braces are categories, and strings and dates are no inputs.
Rows may be dense or sparse, and their weights are not used. KEEL adds ranges, and the lists @inputs
and @outputs. With no @outputs, its target is what @inputs omits, or else the last attribute.
"""

import re
from array import array
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...errors import UsageError
from .dialect import Dialect, parse_rows
from .raw_file import RawFile
from .table import MOST_INPUTS, ColumnType, RawColumn, RawTable, RowOrigin, check_size
from .text import normalize

# The repeats are possessive (*+ and ++), so that no run of spaces or quotes is scanned twice.
_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_ATTRIBUTE = re.compile(rf"({_QUOTED}|[^\s{{]++)\s*+(\{{.*\}}|[a-z]+)(\s*+\[)?", re.IGNORECASE)
_BEFORE_COMMENT = re.compile(rf"(?:{_QUOTED}|\\[^%]|[^%]|(?<=\w)%)*+")
_CELL = re.compile(rf"\s*+((?:{_QUOTED})\s*+|[^,]*+),")
_WORD = re.compile(rf"{_QUOTED}|[^\s,]+")
_ENTRY = re.compile(rf"\s*+(\d{{1,18}})\s{_CELL.pattern}")
_ENTRIES = re.compile(rf"(?:(?>{_ENTRY.pattern}))*")
_WEIGHT = re.compile(r"\s*+[\d.eE+-]++\s*+\}")
_KINDS: dict[str, ColumnType] = {
    **dict.fromkeys(("numeric", "real", "integer"), "number"),
    "string": "text",
    "date": "date",
}
_GAPS = frozenset({"", "?", "<null>"})
_CSV = Dialect(",", gaps=_GAPS)
_BLOCK_CELLS = 50_000


class _Attribute(NamedTuple):
    name: str
    kind: ColumnType
    values: list[str]
    has_range: bool = False  # as in KEEL's `real [4.3, 7.9]`


def is_arff(line: str) -> bool:
    """Tell from a file's first line that is not a comment whether it is ARFF."""
    return bool(re.match(r"@(relation(\s|$)|attribute\s)", line, re.IGNORECASE))


def read_arff(source: RawFile) -> RawTable:
    numbered = enumerate(source.lines(), start=1)
    attributes, lists, n_lines = _read_header(source.name, numbered)
    source.checksum(len(attributes) - 1, n_lines)
    rows = _DataSection(source.name, attributes)
    text = {at for at, attribute in enumerate(attributes) if attribute.kind != "number"}
    names = [attribute.name for attribute in attributes]
    columns = parse_rows(source.name, rows.blocks(numbered), names, _CSV, text, {})
    table = RawTable(columns, [RowOrigin(source.name, "line", rows.numbers)], rows.notices)
    for at, attribute in enumerate(attributes):
        columns[at] = _as_declared(columns[at], attribute, table)
    spelt = {normalize(name): name for name in names} | {name: name for name in names}
    for listed in lists.values():
        listed[:] = [spelt.get(name) or spelt.get(normalize(name), name) for name in listed]
    table.outputs = tuple(lists.get("output", ()))
    if "input" in lists:
        used = {*lists["input"], *table.outputs}
        table.unused = tuple(name for name in names if name not in used)
    # Weka's files give no rule for the target, and not all of them have it last.
    if lists or any(a.has_range for a in attributes) or ".dat" in source.file_name.lower():
        table.implied_outputs = table.unused or (names[-1],)
    return table


def _read_header(
    name: str, lines: Iterator[tuple[int, str]]
) -> tuple[list[_Attribute], dict[str, list[str]], int]:
    """Return the attributes, KEEL's lists of inputs and outputs, and the line of @data."""
    declared: dict[int, str] = {}  # by line; parsed only once their number is known to fit
    lists: dict[str, list[str]] = {}
    for number, line in lines:
        line = _uncommented(line)
        if not line or line.startswith("#"):
            continue
        keyword, rest = [*line.split(None, 1), ""][:2]
        keyword = keyword.lower()
        if keyword == "@data":
            attributes = [_attribute(text, f"{name}, line {at}") for at, text in declared.items()]
            if len(attributes) < 2:
                raise UsageError(f"{name} needs at least two columns, and has {len(attributes)}.")
            return attributes, lists, number
        if keyword == "@attribute":
            declared[number] = _whole_declaration(rest, lines)
            if len(declared) > MOST_INPUTS:
                check_size(f"{name}, by line {number},", 1, len(declared) - 1)
        elif keyword in ("@input", "@inputs", "@output", "@outputs"):
            lists[keyword[1:].removesuffix("s")] = _cells(rest)
        elif keyword != "@relation":
            raise UsageError(f"{name}, line {number}: expected @attribute or @data.")
    raise UsageError(f"{name} has no line @data.")


def _whole_declaration(start: str, lines: Iterator[tuple[int, str]]) -> str:
    """Join the lines over which an attribute's values run on."""
    parts, following = [start], filter(None, (_uncommented(line) for _, line in lines))
    while "{" in start and "}" not in parts[-1] and parts[-1].endswith((",", "{")):
        parts.append(next(following, ""))
    return "".join(parts)


def _attribute(text: str, place: str) -> _Attribute:
    match = _ATTRIBUTE.match(text)
    if not match:
        raise UsageError(f"{place}: expected '@attribute NAME TYPE', or its values in braces.")
    name, kind = _unquoted(match[1]), match[2]
    if kind.startswith("{"):
        return _Attribute(name, "category", _cells(kind[1:-1]))
    if kind.lower() not in _KINDS:
        raise UsageError(
            f"{place}: '{name}' has the type '{kind}'. The types that can be read are "
            f"{', '.join(_KINDS)}, and values in braces."
        )
    return _Attribute(name, _KINDS[kind.lower()], [], has_range=bool(match[3]))


def _uncommented(line: str) -> str:
    match = _BEFORE_COMMENT.match(line) if "%" in line else None
    return (match[0] if match else line).strip()


def _cells(text: str) -> list[str]:
    """Split a row at its commas or, if it has none, at its spaces."""
    cells = [cell.rstrip() for cell in _CELL.findall(f"{text},")]
    return list(map(_unquoted, cells if len(cells) > 1 else _WORD.findall(text)))


def _unquoted(cell: str) -> str:
    if len(cell) < 2 or cell[0] not in "'\"" or cell[-1] != cell[0]:
        return cell
    return re.sub(r"\\(.)", lambda m: " " if m[1] in "nrt" else m[1], cell[1:-1]).strip()


def _as_declared(column: RawColumn, attribute: _Attribute, table: RawTable) -> RawColumn:
    """Give a column its declared type, and refuse a category that is not declared."""
    column, values = replace(column, declared=attribute.kind), attribute.values
    if attribute.kind != "category":
        return column
    # Weka parts values at spaces as well as at commas.
    known = {*values, *(part for value in values for part in value.split()), *_GAPS}
    column = column.as_text()
    levels = column.levels or []
    for code, level in enumerate(levels):
        if level not in known:
            place = table.place(int(np.argmax(column.values == code)))
            raise UsageError(
                f"{place}, column '{column.name}': '{level:.60}' is not among its declared values."
            )
    return replace(column, levels=["" if level in _GAPS else level for level in levels])


def _is_plain(line: str, width: int) -> bool:
    """Tell whether a row is CSV already, but for single quotes around whole cells. Most are."""
    if "\\" in line or ("'" in line and '"' in line):
        return False
    parts = line.split("'" if "'" in line else '"')
    bare = "'".join(parts[::2])
    if len(parts) % 2 == 0 or bare.count(",") + 1 != width or any(m in bare for m in "%{\t"):
        return False
    return len(parts) == 1 or bare.replace(" ", "").split(",").count("'") == len(parts) // 2


class _DataSection:
    """The rows below @data, rewritten as plain CSV."""

    def __init__(self, name: str, attributes: list[_Attribute]) -> None:
        self._name = name
        # What a sparse row leaves out is 0, which for a category is its first value.
        self._zeros = [_CSV.join(a.values[:1]) if a.values else "0" for a in attributes]
        self.numbers = array("q")
        self.notices: list[str] = []

    def blocks(self, lines: Iterator[tuple[int, str]]) -> Iterator[str]:
        held, width = [], len(self._zeros)
        for number, line in lines:
            if _is_plain(line, width):
                line = line.replace("'", '"')
            elif line := _uncommented(line):
                line = self._plain(line, f"{self._name}, line {number}")
            else:
                continue
            held.append(f"{line}\n")
            self.numbers.append(number)
            if len(held) * width > _BLOCK_CELLS:
                yield "".join(held)
                held = []
        if not self.numbers:
            raise UsageError(f"{self._name} has a header and no rows.")
        yield "".join(held)

    def _plain(self, line: str, place: str) -> str:
        row, _, weight = line.rpartition("{")
        if row and _WEIGHT.fullmatch(weight):
            line = row.rstrip().removesuffix(",")
            self.notices[:] = ["The rows' weights, in braces at their ends, are not used."]
        if line.startswith("{"):
            return self._dense(line, place)
        cells = _cells(line.removesuffix(",") if line.count(",") == len(self._zeros) else line)
        if len(cells) != len(self._zeros):
            raise UsageError(
                f"{place}: expected {len(self._zeros)} values, one for each attribute, and found "
                f"{len(cells)}."
            )
        return _CSV.join(cells)

    def _dense(self, line: str, place: str) -> str:
        cells, entries = self._zeros.copy(), line[1:-1].strip().removesuffix(",")
        if not line.endswith("}") or (entries and not _ENTRIES.fullmatch(f"{entries},")):
            raise UsageError(f"{place}: expected a sparse row, '{{INDEX VALUE, ...}}'.")
        for index, value in _ENTRY.findall(f"{entries},"):
            if int(index) >= len(cells):
                raise UsageError(f"{place}: the indices run 0 to {len(cells) - 1}, not to {index}.")
            cells[int(index)] = _CSV.join([_unquoted(value.rstrip())])
        return ",".join(cells)
