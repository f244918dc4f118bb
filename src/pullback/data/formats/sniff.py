"""Tell a file of data from the notes, scripts and pictures that lie beside it."""

import re
from collections import Counter
from itertools import islice

from ...errors import UsageError
from .arff import is_arff
from .detect import ARFF, DELIMITED, find_format
from .dialect import find_dialect
from .layout import SAMPLE_ROWS
from .raw_file import RawFile
from .table import Hints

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
    dialect = find_dialect(lines, Hints())
    rows = dialect.sample(lines)
    width, n_even = next(iter(Counter(len(row.cells) for row in rows).most_common(1)), (0, 0))
    has_numbers = 2 * sum(row.has_numbers for row in rows[:20]) > len(rows[:20])
    return width > 1 and n_even > max(2, 0.6 * len(rows)) and (has_numbers or n_even >= 10)
