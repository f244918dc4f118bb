"""Unpack compressed files and archives, which are told apart by their first bytes.

Everything is read as a stream, up to a limit. No path that an archive names is ever written to.
"""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

CHUNK = 2**20
_DECOMPRESSORS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    # Text can start with "BZh" too, so the block size and the first block's mark must follow.
    **{b"BZh%d1AY&SY" % size: bz2.open for size in range(1, 10)},
    b"\xfd7zXZ\x00": lzma.open,
}
_ZIP_MARK = b"PK\x03\x04"
_TAR_MARKS = (b"ustar\x00", b"ustar  \x00")  # at byte 257; the NUL rules out "mustard" in a text
_DAMAGE = (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError)
_MOST_LAYERS = 4
# What is only read past takes no room, so a whole archive may unpack to this many times the limit.
_MOST_TIMES_THE_LIMIT = 10


class BadSourceError(Exception):
    """This copy is of no use; the message says why."""


def too_large(limit: int) -> BadSourceError:
    return BadSourceError(f"larger than the limit of {limit:,} bytes (PULLBACK_MAX_BYTES)")


class Member(NamedTuple):
    """A file in an archive. It can be read only until the next member is asked for."""

    name: str
    size: int
    open: Callable[[], Any]

    def read_up_to(self, limit: int) -> io.BufferedReader:
        """Open its content, or raise BadSourceError if that is larger than `limit`."""
        if self.size > limit:
            raise too_large(limit)
        with _damage_named():
            return _limited(self.open(), limit)


def base_name(name: str) -> str:
    """Return a file's name without its folder or compression: "a/b.csv.gz" gives "b.csv"."""
    base = name.replace("\\", "/").rsplit("/", 1)[-1]
    return base.removesuffix(".gz").removesuffix(".bz2").removesuffix(".xz")


@contextmanager
def open_content(path: Path, name: str | None, limit: int) -> Iterator[io.BufferedReader]:
    """Open a file's unpacked content. Of an archive that is the member `name`, or its only one."""
    with path.open("rb") as stream:
        unread = []  # of each archive on the way, its other files
        for _ in range(_MOST_LAYERS + 1):
            if stream.peek().startswith(_ZIP_MARK) and not stream.seekable():
                stream = io.BufferedReader(io.BytesIO(stream.read()))  # its index is at its end
            if decompressed := _decompressed(stream, limit):
                stream = decompressed
            elif _holds_members(stream, limit):
                wanted = (member for member in _walk(stream) if _is_wanted(member, name))
                if (member := next(wanted, None)) is None:
                    raise BadSourceError(f"an archive without {name or 'a file'}")
                stream = member.read_up_to(limit)
                unread.append(wanted)
            else:
                break
        else:
            raise BadSourceError("packed too many times over")
        if path.stat().st_size > limit:
            raise too_large(limit)
        yield stream
        # Only now, as a tar file has no index, and there is no way back to its first member.
        if name is None and (n_more := sum(1 for rest in reversed(unread) for _ in rest)):
            raise BadSourceError(f"an archive of {1 + n_more} files; take out the one to read")


def is_archive(path: Path, limit: int) -> bool:
    """Tell whether a file is a zip or tar archive, and not a workbook or other data."""
    try:
        with path.open("rb") as raw:
            return _holds_members(_decompressed(raw, _MOST_TIMES_THE_LIMIT * limit) or raw, limit)
    except BadSourceError:
        return False  # `open_content` names the fault


def members(path: Path, limit: int) -> Iterator[Member]:
    """Yield the files of an archive, in one pass."""
    with path.open("rb") as raw:
        yield from _walk(_decompressed(raw, _MOST_TIMES_THE_LIMIT * limit) or raw)


def _walk(archive: io.BufferedReader) -> Iterator[Member]:
    with _damage_named():
        if archive.peek().startswith(_ZIP_MARK):
            zipped = zipfile.ZipFile(archive)
            for entry in zipped.infolist():
                if not entry.is_dir():
                    yield Member(entry.filename, entry.file_size, partial(zipped.open, entry))
        else:
            with tarfile.open(fileobj=archive, mode="r|") as tar:
                for info in filter(tarfile.TarInfo.isfile, tar):
                    yield Member(info.name, info.size, partial(tar.extractfile, info))


def _is_wanted(member: Member, name: str | None) -> bool:
    own = base_name(member.name)
    return own == base_name(name) if name else not own.startswith(".")  # macOS adds hidden files


def _holds_members(stream: io.BufferedReader, limit: int) -> bool:
    """Tell whether a stream is an archive. A workbook or a .npz file is zipped, but is not one."""
    start = stream.peek()
    if not (start.startswith(_ZIP_MARK) and stream.seekable()):
        return start.startswith(_TAR_MARKS, 257)
    sizes = {member.name: member.size for member in _walk(stream)}
    stream.seek(0)
    holds_arrays = sizes and all(name.endswith(".npy") for name in sizes)
    is_document = holds_arrays or sizes.keys() & {"[Content_Types].xml", "META-INF/manifest.xml"}
    if is_document and sum(sizes.values()) > limit:
        raise too_large(limit)
    return not is_document


def _decompressed(stream: io.BufferedReader, limit: int) -> io.BufferedReader | None:
    """Take off one layer of compression. Return None if there is none."""
    start = stream.peek()
    for mark, decompress in _DECOMPRESSORS.items():
        if start.startswith(mark):
            return _limited(decompress(stream), limit)
    return None


def _limited(stream: Any, limit: int) -> io.BufferedReader:
    return io.BufferedReader(_Limited(stream, limit), CHUNK)


class _Limited(io.RawIOBase):
    """A stream that raises BadSourceError on damage, and once it has given `limit` bytes."""

    def __init__(self, stream: Any, limit: int) -> None:
        self._stream, self._limit, self._read = stream, limit, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        with _damage_named():
            chunk = self._stream.read(len(buffer))
        self._read += len(chunk)
        if self._read > self._limit:
            raise too_large(self._limit)
        buffer[: len(chunk)] = chunk
        return len(chunk)


@contextmanager
def _damage_named() -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, tarfile.TarError, zipfile.BadZipFile) as error:
        raise BadSourceError(f"damaged or cut short ({error})") from None
