"""Parse text into columns, with pandas' C parser."""

import io
import warnings
from collections.abc import Iterator
from operator import methodcaller
from typing import Any

import pandas as pd
from packaging.version import Version

from ...errors import UsageError
from .dialect import Dialect
from .raw_file import RawFile

# Spellings that pandas can take for gaps at once; the rarer ones need a closer look.
USUAL_GAPS = frozenset({"", "?", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null"})
NO_MARK = "\x01"  # as the decimal mark, it leaves all but whole numbers as text
# Before 3.1, pandas rounds the last digit of some numbers wrongly unless asked not to.
_EXACT = {"float_precision": "round_trip"} if Version(pd.__version__) < Version("3.1") else {}
# pandas reserves 16 bytes for each character that it is handed, and then frees them. Larger pieces
# make the system map that memory anew each time, which costs more than the parsing.
_PIECE = 2**16


class _BlockStream(io.TextIOBase):
    def __init__(self, blocks: Iterator[str]) -> None:
        self._pieces = (
            block[start : start + _PIECE]
            for block in blocks
            for start in range(0, len(block), _PIECE)
        )

    def read(self, size: int | None = -1) -> str:
        return next(self._pieces, "")


def parse_rows(
    name: str,
    blocks: Iterator[str],
    width: int,
    dialect: Dialect,
    text: set[int],
    gaps: dict[int, set[str]],
    decimal: str = ".",
    usual_gaps: frozenset[str] = USUAL_GAPS,
) -> list[pd.Series]:
    """Parse rows of `width` cells into columns. Those in `text` are not read as numbers."""
    if len(dialect.delimiter.encode()) > 1:  # the C parser takes only one byte
        blocks = map(methodcaller("replace", dialect.delimiter, "\x1f"), blocks)
        dialect = dialect._replace(delimiter="\x1f")
    frame = _read_csv(
        name,
        _BlockStream(blocks),
        sep=r"\s+" if dialect.delimiter == " " else dialect.delimiter,
        quotechar=dialect.quote,
        decimal=decimal,
        header=None,
        dtype=dict.fromkeys(text, object) or None,
        na_values={at: {*usual_gaps, *gaps.get(at, ())} for at in range(width)}
        if gaps
        else set(usual_gaps),
    )
    if frame.shape[1] != width:
        raise UsageError(f"{name}: the first row has {frame.shape[1]} cells, and not {width}.")
    return [column for _, column in frame.items()]


def parse_plain(
    source: RawFile, *, delimiter: str | None, header: bool, gap: str | None
) -> pd.DataFrame:
    """Parse a file whose layout is declared, so that nothing is guessed."""
    return _read_csv(
        source.name,
        io.StringIO("\n".join(source.lines())),
        sep=delimiter or r"\s+",
        header=0 if header else None,
        na_values=[gap] if gap else None,
        low_memory=False,
    )


def _read_csv(name: str, stream: io.TextIOBase, **options: Any) -> pd.DataFrame:
    try:
        # A column may come out part numbers and part text, which `RawColumn.of` sees to.
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            return pd.read_csv(
                stream, skipinitialspace=True, keep_default_na=False, **_EXACT, **options
            )
    except (pd.errors.ParserError, pd.errors.EmptyDataError) as error:
        raise UsageError(f"{name}: {str(error).strip()}") from None
