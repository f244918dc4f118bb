"""Writing files whole or not at all, and text files however they were saved."""

import codecs
import csv
import io
import os
import re
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import UsageError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
ASSUMED_CODE_PAGE = "windows-1252"
_FORMULA = re.compile(r"\s*[=+@-]|[\t\r]")


@contextmanager
def scratch_beside(path: Path) -> Iterator[Path]:
    """A free name in `path`'s folder; whatever is left there afterwards is removed."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        yield scratch
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch name that takes `path`'s place if the block succeeds."""
    with scratch_beside(path) as scratch:
        try:
            yield scratch
            with scratch.open("rb+") as written:
                os.fsync(written.fileno())
            scratch.replace(path)
        except OSError as error:
            raise OSError(error.errno, error.strerror or str(error), str(path)) from error


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


def decode(content: bytes, name: object, encoding: str | None = None) -> tuple[str, str]:
    """The text, with LF line ends, and the encoding that it was read in."""
    encoding = encoding or _detect_encoding(content)
    try:
        text = content.decode(encoding)
    except LookupError:
        raise UsageError(f"{name}: '{encoding}' is not a known text encoding.") from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise UsageError(f"{name}, line {line}: not {encoding} text. Save it as UTF-8.") from None
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")  # DOS tools end a file with Ctrl-Z
    if "\x00" in text:
        line = text.count("\n", 0, text.index("\x00")) + 1
        raise UsageError(f"{name} is not a text file: line {line} holds a NUL byte.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), encoding


def _detect_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if start[offset::2].count(0) > len(start) / 4:  # the empty halves of ASCII characters
            return encoding
    if content.isascii():
        return "utf-8"
    # UTF-8 with a stray byte is still UTF-8: its line gets named, and the rest is not garbled.
    text = content.decode("utf-8", "ignore")
    n_sound = len(text) - len(text.encode("ascii", "ignore"))
    n_stray = len(content) - len(text.encode())
    return "utf-8" if n_sound >= n_stray else ASSUMED_CODE_PAGE


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """CSV in which no text is a formula: a quote goes before whatever starts like one."""
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(
        [f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row]
        for row in rows
    )
    return out.getvalue()
