"""Tell from a file's content whether it is data and in which format, and call its reader."""

import io
import re
import zipfile
from collections import Counter
from itertools import islice
from pathlib import Path

from ...errors import UsageError
from .arff import is_arff, read_arff
from .delimited import read_delimited
from .dialect import find_dialect
from .layout import SAMPLE_ROWS
from .libsvm import is_libsvm
from .raw_file import RawFile
from .table import Hints, RawTable

DELIMITED, ARFF, LIBSVM = "delimited text", "an ARFF file", "a LIBSVM file"
WORKBOOK, PARQUET = "a workbook", "a Parquet file"
MATLAB, NUMPY = "a MATLAB file", "a NumPy file"
# The options that only some formats have a use for.
APPLIES_TO = {
    "delimiter": {DELIMITED},
    "header": {DELIMITED, WORKBOOK},
    "encoding": {DELIMITED, ARFF},
    "sheet": {WORKBOOK, MATLAB, NUMPY},
}
_MARKS = {
    b"\xd0\xcf\x11\xe0": WORKBOOK,
    b"MATLAB 5.0 MAT-file": MATLAB,
    b"MATLAB 7.3 MAT-file": MATLAB,
    b"\x93NUMPY": NUMPY,
    b"PAR1\x15": PARQUET,
}
_PICKLES = [bytes([0x80, protocol]) for protocol in range(2, 6)]
_UNREAD = {
    b"\x89HDF": "an HDF5 file, as MATLAB v7.3 writes. Save it with '-v7', or as CSV",
    b"# Created by Octave": "in Octave's text format. Save it with '-v7'",
    **dict.fromkeys(_PICKLES, "a pickle, and loading one can run code. Save it as CSV"),
    **dict.fromkeys((b"RDX2\n", b"RDX3\n"), "an R workspace. Save the table with write.csv"),
    b"X\n\x00\x00": "an R object. Save the table with write.csv",
    b"ARROW1\0\0": "a Feather file. Save it as Parquet or CSV",
    b"SQLite format 3\0": "a database. Save the table as CSV",
    b"$FL2@(#)": "an SPSS file. Save it as CSV",
    b"<stata_dta>": "a Stata file. Save it as CSV",
}
ROW_NUMBERS = "row numbers"
_PACKED = re.compile(r"(\.(gz|bz2|xz|zip|tar|tgz))+$")
_DATA = re.compile(
    r".*\.(csv|tsv|arff|dat|data|xls[xmb]?|ods|mat|np[yz]|parquet|libsvm|svm)|.*\d-(fold|dobscv)"
)
_NOTES = re.compile(
    r"(readme|licen[cs]e|copying|index|makefile|\w*sums)(\.txt)?|~\$.*|.*-names\.txt"
    r"|.*\.(names|info|md|rst|tex|bib|log|pdf|docx?|pptx?|odt|html?|xml|json|ya?ml|toml|ini|cfg"
    r"|py|ipynb|m|r|c|cpp|java|sh|bat|png|jpe?g|gif|svg|eps|fig|db|bak|tmp|lock|md5|sha256)"
)
_WHOLE_NUMBERS = re.compile(r"[\d\s]+")


def find_format(source: RawFile) -> str:
    """Return the file's format, in the words that messages use for it."""
    start = source.first_bytes
    for mark, kind in _MARKS.items():
        if start.startswith(mark):
            return kind
    if start.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(io.BytesIO(source.content())) as archive:
            return NUMPY if archive.namelist()[0].endswith(".npy") else WORKBOOK
    for mark, description in _UNREAD.items():
        if start.startswith(mark):
            raise UsageError(f"{source.name} is {description}.")
    # Version 4 of MATLAB's format has no mark.
    if ".mat" in Path(source.file_name).suffixes and b"\x00\x00" in start[:8]:
        return MATLAB
    lines = (line.strip() for line in source.lines())
    first = list(islice((line[:1000] for line in lines if line[:1] not in "%#"), 3))
    if first and is_arff(first[0]):
        return ARFF
    if first and first[0].lower().startswith(("<!doctype html", "<html")):
        raise UsageError(f"{source.name} is a web page. Download the raw file instead.")
    lines = (line.partition("#")[0].strip()[:1000] for line in source.lines())
    return LIBSVM if is_libsvm(islice(filter(None, lines), 50_000)) else DELIMITED


def read_table(source: RawFile, hints: Hints) -> RawTable:
    kind = DELIMITED if hints.basic else find_format(source)
    if kind == WORKBOOK:
        from .workbook import read_workbook

        return read_workbook(source.content(), source.name, hints)
    if kind in (MATLAB, NUMPY, PARQUET):
        from .binary import read_matlab, read_numpy, read_parquet  # SciPy is slow to import

        reader = {MATLAB: read_matlab, NUMPY: read_numpy, PARQUET: read_parquet}[kind]
        return reader(source.content(), source.name, hints)
    if kind == LIBSVM:
        raise UsageError(f"{source.name} is {kind}, so it has no columns to match by name.")
    table = read_arff(source) if kind == ARFF else read_delimited(source, hints)
    table.notices += source.notices
    return table


def why_not_data(file: RawFile) -> str | None:
    """Return why a file is to be passed over, or None if it should be read.

    A file that is named as data is always read, so that damage to it is an error.
    """
    name = _PACKED.sub("", file.file_name.lower())
    if _NOTES.fullmatch(name):
        return "not data"
    try:
        kind = find_format(file)
        if kind == ARFF and not _DATA.fullmatch(name):
            has_rows = any(line.strip()[:1] not in "@%" for line in file.lines())
            return None if has_rows else "a header with no rows"
        if kind != DELIMITED:
            return None
        lines = list(islice(filter(str.strip, file.lines()), SAMPLE_ROWS))
    except UsageError:
        is_tried = _DATA.fullmatch(name) or not file.path.exists()
        return None if is_tried else "in no format that can be read"
    if _lists_splits(lines):
        return ROW_NUMBERS
    return None if _DATA.fullmatch(name) or _is_table(lines) else "not a table"


def _lists_splits(lines: list[str]) -> bool:
    """Tell whether each pair of lines shares out the row numbers to training and testing."""
    if not lines or len(lines) % 2 or not all(map(_WHOLE_NUMBERS.fullmatch, lines)):
        return False
    pairs = [f"{train} {test}".split() for train, test in zip(lines[::2], lines[1::2], strict=True)]
    uneven = len(lines[0].split()) != len(lines[1].split())
    return uneven and all(len(set(numbers)) == len(numbers) for numbers in pairs)


def _is_table(lines: list[str]) -> bool:
    """Tell whether most lines have one number of cells, and are not just sentences."""
    if any(map(is_arff, lines)):  # a note that quotes the header of its data
        return False
    lines = [line for line in lines if len(line) < 2**17] or lines[:3]
    rows = find_dialect(lines, Hints()).sample(lines)
    width, n_even = next(iter(Counter(len(row.cells) for row in rows).most_common(1)), (0, 0))
    has_numbers = 2 * sum(row.has_numbers for row in rows[:20]) > len(rows[:20])
    return width > 1 and n_even > max(2, 0.6 * len(rows)) and (has_numbers or n_even >= 10)
