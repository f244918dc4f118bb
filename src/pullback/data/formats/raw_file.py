"""Read a local file as a stream, unpacked and decoded, without holding it whole."""

import hashlib
import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import chain
from pathlib import Path

import numpy as np

from ...errors import UsageError
from ...files import ASSUMED_CODE_PAGE, Decoder
from ..sources.unpack import CHUNK, BadSourceError, open_content
from .table import check_size

LONGEST_LINE = 2**25  # characters
_ASCII_BLOCK = 2**16  # bytes; such a block stays in the processor's cache from step to step


class RawFile:
    """A file to read. `member` names it in an archive, and `limit` caps its unpacked bytes."""

    def __init__(
        self, path: Path, limit: int, *, encoding: str | None = None, member: str | None = None
    ) -> None:
        self.path, self.name, self.limit = path, member or str(path), limit
        self.member, self.file_name = member, member or path.name
        self._encoding = encoding
        self._checksum: str | None = None
        self.notices: list[str] = []

    @contextmanager
    def _open(self) -> Iterator[io.BufferedReader]:
        if not self.path.exists():
            raise UsageError(f"There is no file {self.name}.")
        if not self.path.is_file():
            raise UsageError(f"{self.name} is not a file.")
        try:
            with open_content(self.path, self.member, self.limit) as stream:
                yield stream
        except BadSourceError as error:
            raise UsageError(f"{self.name} is {error}.") from None
        except PermissionError as error:
            raise UsageError(f"{self.name} can't be read: {error.strerror}.") from None

    @cached_property
    def first_bytes(self) -> bytes:
        with self._open() as stream:
            return stream.read(512)

    def content(self) -> bytes:
        with self._open() as stream:
            return stream.read()

    def _blocks(self) -> Iterator[bytes]:
        with self._open() as stream:
            while block := stream.read(min(CHUNK, _ASCII_BLOCK)):
                if not block.isascii():  # it takes more than a few characters to tell an encoding
                    block += stream.read(CHUNK)
                block += stream.readline(CHUNK)  # so that it seldom ends inside a character
                is_cut = block.endswith(b"\r") and stream.peek(1).startswith(b"\n")
                yield block + stream.read(1) if is_cut else block  # and never inside a CRLF

    def lines(self) -> Iterator[str]:
        return chain.from_iterable(self._lines_by_block())  # quicker than a yield for each line

    def _lines_by_block(self) -> Iterator[list[str]]:
        decoder, rest = Decoder(self.name, self._encoding), ""
        for block in self._blocks():
            *lines, rest = (rest + decoder.decode(block, final=False)).split("\n")
            if len(rest) > LONGEST_LINE:
                raise UsageError(f"{self.name} has a line of over {LONGEST_LINE:,} characters.")
            yield lines
        yield (rest + decoder.decode(b"", final=True)).split("\n")
        if decoder.encoding == ASSUMED_CODE_PAGE and not self._encoding:
            self.notices = [
                f"{self.name} is not UTF-8, and was read as {decoder.encoding} (see --encoding)."
            ]

    def checksum(self, n_inputs: int = 0, n_other_lines: int = 0) -> str:
        """Return the checksum for a config, and refuse on the way a file with too many rows.

        Each line is taken as a row of `n_inputs`, but for `n_other_lines` of title and header.
        """
        if self._checksum is None:
            hashed, n_rows = hashlib.sha256(), -n_other_lines
            for block in self._blocks():
                hashed.update(block.replace(b"\r\n", b"\n") if b"\r" in block else block)
                n_rows += int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))
                check_size(f"{self.name}, by line {n_rows + n_other_lines}", n_rows, n_inputs)
            self._checksum = hashed.hexdigest()
        return self._checksum
