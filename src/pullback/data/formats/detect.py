"""Tell a file's format from its content, and call the reader for it."""

import io
import zipfile
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from ...errors import UsageError
from .arff import is_arff, read_arff
from .delimited import read_delimited
from .layout import SAMPLE_ROWS
from .libsvm import is_libsvm
from .npz import read_numpy
from .parquet import read_parquet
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
_SAMPLE_CHARACTERS = 2**20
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


def find_format(source: RawFile) -> str:
    """Return the file's format, in the words that messages use for it."""
    start = source.start
    for mark, kind in _MARKS.items():
        if start.startswith(mark):
            return kind
    if start.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(io.BytesIO(source.content())) as archive:
            return NUMPY if archive.namelist()[0].endswith(".npy") else WORKBOOK
    for mark, description in _UNREAD.items():
        if start.startswith(mark):
            raise UsageError(f"{source.name} is {description}.")
    if (
        ".mat" in Path(source.file_name).suffixes and b"\x00\x00" in start[:8]
    ):  # version 4 has no mark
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
    if kind == MATLAB:
        from .matlab import read_matlab  # SciPy is slow to import

        return read_matlab(source.content(), source.name, hints)
    if kind == NUMPY:
        return read_numpy(source.content(), source.name, hints)
    if kind == PARQUET:
        return read_parquet(source.content(), source.name)
    if kind == LIBSVM:
        raise UsageError(f"{source.name} is {kind}, so it has no columns to match by name.")
    lines = source.lines()
    if kind == ARFF:
        table = read_arff(source, lines)
    else:
        head = list(_sample(lines))
        table = read_delimited(source, head, lines, hints)
    table.notices += source.notices
    return table


def _sample(lines: Iterator[str]) -> Iterator[str]:
    n_characters = n_rows = 0
    for line in lines:
        yield line
        n_characters, n_rows = n_characters + len(line), n_rows + bool(line.strip(" \t,;"))
        if n_rows >= 5 * SAMPLE_ROWS or (n_characters > _SAMPLE_CHARACTERS and n_rows > 3):
            return
