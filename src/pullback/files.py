"""Write files whole or not at all, and decode text however it was saved."""

import codecs
import csv
import filecmp
import io
import os
import re
import shutil
import sys
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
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
BUSY_SECONDS = 2.0  # a virus scanner, or another run that reads the file, lets go sooner
_FORMULA = re.compile(r"\s*[=+@-]|[\t\r]")


@contextmanager
def scratch_beside(path: Path) -> Iterator[Path]:
    """Yield a free name in `path`'s folder, and remove whatever is left there afterwards."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        yield scratch
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch name that takes `path`'s place if the block succeeds."""
    with scratch_beside(path) as scratch:
        try:
            yield scratch
            with scratch.open("rb+") as written:
                os.fsync(written.fileno())
            replace_file(scratch, path)
        except OSError as error:
            raise OSError(error.errno, error.strerror or str(error), str(path)) from error


def replace_file(new: Path, path: Path) -> None:
    """Move `new` to `path`. Windows refuses that while a program has `path` open or mapped."""
    deadline = time.monotonic() + BUSY_SECONDS
    while True:
        try:
            new.replace(path)
            return
        except PermissionError as error:
            if sys.platform != "win32" or not path.is_file():
                raise
            with suppress(OSError):
                if filecmp.cmp(new, path, shallow=False):
                    return new.unlink()
            if time.monotonic() > deadline:
                cause = "It is open in another program, such as Excel"
                if not os.access(path, os.W_OK):
                    cause = "It is read-only"
                problem = f"{cause}, so it can't be replaced. Finished trials are stored"
                raise PermissionError(error.errno, problem, str(path)) from error
        time.sleep(0.05)


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 with LF line ends, whole or not at all."""
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


def copy_file(source: Path, path: Path) -> None:
    """Copy a file, whole or not at all."""
    with replacing(path) as scratch:
        shutil.copyfile(source, scratch)


def decode(content: bytes, name: object, encoding: str | None = None) -> tuple[str, str]:
    """Return the text, with LF line ends, and the encoding that it was read in."""
    decoder = Decoder(name, encoding)
    return decoder.decode(content, final=True), decoder.encoding or "utf-8"


class Decoder:
    """Decodes blocks of bytes to text with LF line ends. `encoding` is None while all is ASCII."""

    def __init__(self, name: object, encoding: str | None = None) -> None:
        self.encoding, self._name = encoding, name
        self._codec: codecs.IncrementalDecoder | None = None
        self._started, self._line, self._held = False, 1, ""

    def decode(self, block: bytes, *, final: bool) -> str:
        """Return the text of the next block. `final` marks the last one."""
        if not self._started:
            self.encoding = self.encoding or _marked_encoding(block)
        if not self.encoding and not block.isascii():
            self.encoding = _likelier_encoding(block)
        text = self._held + (self._decoded(block, final) if self.encoding else block.decode())
        if not self._started:
            text, self._started = text.lstrip("\ufeff"), True
        # DOS tools end a file with Ctrl-Z, and a CR may have its LF in the next block.
        end = len(text.rstrip("\x1a\x00" if final else "\x1a\x00\r"))
        text, self._held = text[:end], text[end:][:2]
        if "\r" in text:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        if "\x00" in text:
            line = self._line + text.count("\n", 0, text.index("\x00"))
            raise UsageError(f"{self._name} is not a text file: line {line} holds a NUL byte.")
        self._line += text.count("\n")
        return text

    def _decoded(self, block: bytes, final: bool) -> str:
        try:
            if self._codec is None:
                if self.encoding in ("utf-16", "utf-32"):  # in blocks, these insist on a mark
                    self.encoding = _marked_encoding(block) or f"{self.encoding}-le"
                " ".encode(str(self.encoding))  # refuses the codecs that are not for text
                self._codec = codecs.getincrementaldecoder(str(self.encoding))()
            return self._codec.decode(block, final)
        except LookupError:
            problem = f": '{self.encoding}' is not a known text encoding."
        except UnicodeError as error:
            line = self._line + block.count(b"\n", 0, getattr(error, "start", 0))
            problem = f", line {line}: not {self.encoding} text. Save it as UTF-8."
        raise UsageError(f"{self._name}{problem}")


def _marked_encoding(content: bytes) -> str | None:
    """Return the encoding that a byte-order mark names, or UTF-16 if the NULs show it."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if start[offset::2].count(0) > len(start) / 4:  # the empty halves of ASCII characters
            return encoding
    return None


def _likelier_encoding(content: bytes) -> str:
    """Choose between UTF-8 and Windows' code page, for bytes that are not all ASCII."""
    # UTF-8 with a stray byte is still UTF-8: its line gets named, and the rest is not garbled.
    text = content.decode("utf-8", "ignore")
    n_sound = len(text) - len(text.encode("ascii", "ignore"))
    n_stray = len(content) - len(text.encode())
    return "utf-8" if n_sound >= n_stray else ASSUMED_CODE_PAGE


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Write CSV in which no text is a formula: a quote goes before whatever starts like one."""
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(
        [f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row]
        for row in rows
    )
    return out.getvalue()
