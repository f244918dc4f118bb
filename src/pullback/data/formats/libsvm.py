"""Read LIBSVM's sparse text, whose rows are a label and then INDEX:VALUE pairs.

A user's file is as wide as its largest index, and counts from 0 only if that index occurs.
"""

import io
import math
import re
from collections.abc import Iterable, Iterator
from itertools import islice, pairwise
from typing import Any, NamedTuple

import numpy as np

from ...errors import UsageError
from ...numerics.arrays import Array
from .layout import SAMPLE_ROWS
from .raw_file import RawFile
from .table import MOST_INPUTS, check_size

# A number must match in one way only, or a row of them takes exponential time to reject.
_VALUE = r"[-+]?(?:\d++(?:\.\d*+)?|\.\d++)(?:[eE][-+]?\d++)?"
_LABELS = rf"{_VALUE}(?:, ?{_VALUE})*+"
_START = re.compile(rf"(?:{_LABELS}[ \t]+)?(?:\d+|qid):")
_TIME = re.compile(r"\d\d?:\d\d(?!\S*\s+\d+:)|\d+:\d+:")
_PAIR = re.compile(rf"(\d{{1,30}}):({_VALUE})")
_LAST_INDEX = re.compile(r"\s(\d{1,30}):[^:]*$")
# The header of some multi-label collections: the numbers of rows, inputs and labels.
_COUNTS = re.compile(r"\d+ \d+ \d+")
_NAMED_LABEL = re.compile(rf"[^\s:]+(?:[ \t]+(?!\d\d?:\d\d\b)\d+:{_VALUE}(?!\S)){{2}}")


class Sparse(NamedTuple):
    """The rows of a LIBSVM file. Column i of `matrix` holds the values of index i."""

    matrix: Any
    labels: Array
    lowest: int  # of the indices, or 1 if that is lower
    highest: int


def is_libsvm(lines: Iterable[str]) -> bool:
    """Tell from a file's first lines, without their comments, whether it is LIBSVM data."""
    for at, line in enumerate(lines):
        if _NAMED_LABEL.match(line):
            return True
        # A row of zeros has only its label.
        if re.fullmatch(_LABELS, line) or (at == 0 and _COUNTS.fullmatch(line)):
            continue
        if re.match(r"\d+:", line):  # a row with no label, or else a time of day
            return all(map(_PAIR.fullmatch, line.split()[:9])) and not _TIME.match(line)
        return bool(_START.match(line))
    return False


def check_libsvm_size(source: RawFile) -> None:
    """Refuse, before it is parsed, a file whose first lines show it to be too large."""
    highest = 0
    for number, line in enumerate(islice(source.lines(), SAMPLE_ROWS), start=1):
        if last := _LAST_INDEX.search(line.partition("#")[0][-100:]):
            highest = max(highest, int(last[1]))
            check_size(f"{source.name}, line {number}", 1, highest)
    source.checksum(highest)


def read_libsvm(source: RawFile) -> Sparse:
    from sklearn.datasets import load_svmlight_file  # slow to import

    try:
        matrix, labels = load_svmlight_file(_LineStream(_tidied(source.lines())), zero_based=True)
        if not (np.isfinite(matrix.data).all() and np.isfinite(labels).all()):
            raise ValueError("a value is infinite or not a number")
    except (ValueError, OverflowError) as error:
        _name_the_line(source)
        raise UsageError(f"{source.name} is not LIBSVM data: {error}.") from None
    lowest, highest = int(matrix.indices.min(initial=1)), int(matrix.indices.max(initial=0))
    if highest > MOST_INPUTS:
        _name_the_line(source)
    return Sparse(matrix, labels, lowest, highest)


def densify(parts: list[Sparse], name: str, *, n_inputs: int, first_index: int) -> Array:
    """Put the rows of all parts into one dense matrix."""
    n_rows = sum(len(part.labels) for part in parts)
    check_size(name, n_rows, n_inputs)
    X, start = np.zeros((n_rows, n_inputs)), 0
    for part in parts:
        if part.lowest < first_index or part.highest >= first_index + n_inputs:
            raise UsageError(
                f"{name} is not LIBSVM data with {n_inputs} inputs counted from {first_index}: "
                f"its indices run {part.lowest} to {part.highest}."
            )
        matrix, rows = part.matrix, X[start : start + len(part.labels)]
        shifted = (matrix.data, matrix.indices - first_index, matrix.indptr)
        type(matrix)(shifted, shape=rows.shape).toarray(out=rows)
        start += len(rows)
    return X


def _tidied(lines: Iterable[str]) -> Iterator[str]:
    """Remove the spaces in pairs like `179: .45`, which scikit-learn's reader rejects."""
    for line in lines:
        yield re.sub(r":[ \t]+", ":", line) if ": " in line or ":\t" in line else line


class _LineStream(io.RawIOBase):
    """Lines in the guise of a file, which scikit-learn's reader only iterates over."""

    def __init__(self, lines: Iterator[str]) -> None:
        self._lines = lines

    def __next__(self) -> bytes:
        return next(self._lines).encode()


def _name_the_line(source: RawFile) -> None:
    """Read the file again, slowly, to raise the error for its first bad line."""
    for number, line in enumerate(_tidied(source.lines()), start=1):
        cells = line.partition("#")[0].split()
        if not cells:
            continue
        place, label = f"{source.name}, line {number}", cells[0]
        if number == 1 and _COUNTS.fullmatch(line.strip()):
            raise UsageError(
                f"{place} counts the rows, inputs and labels, as in multi-label LIBSVM data. "
                "Delete it; each row needs exactly one label."
            )
        if _PAIR.fullmatch(label) or "," in label:
            found = f"the labels {label:.40}" if "," in label else "no label"
            raise UsageError(
                f"{place} has {found}, as in multi-label LIBSVM data. Each row needs exactly one."
            )
        pairs = [_PAIR.fullmatch(cell) for cell in cells[1:] if not cell.startswith("qid:")]
        values = [label, *(pair[2] if pair else "" for pair in pairs)]
        if not all(re.fullmatch(_VALUE, v) and math.isfinite(float(v)) for v in values):
            raise UsageError(f"{place}: expected 'LABEL INDEX:VALUE ...', all finite numbers.")
        indices = [int(pair[1]) for pair in pairs if pair]
        for before, after in pairwise(indices):
            if after <= before:
                raise UsageError(
                    f"{place}: index {after} follows {before}, so the indices are out of order. "
                    "They must be sorted in ascending order, with none twice."
                )
        check_size(place, 1, max(indices, default=0))
