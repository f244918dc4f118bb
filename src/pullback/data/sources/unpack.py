"""Unpack compressed files and archives, which are told apart by their first bytes.

Everything is read as a stream. No path that an archive names is ever written to.
"""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

_DECOMPRESSORS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    # Text can start with "BZh" too, so the block size and the first block's mark must follow.
    **{b"BZh%d1AY&SY" % size: bz2.open for size in range(1, 10)},
    b"\xfd7zXZ\x00": lzma.open,
}
_DAMAGE = (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError)
_MOST_LAYERS = 4
CHUNK = 2**20


class BadSourceError(Exception):
    """This copy is of no use; the message says why."""


def too_large(limit: int) -> BadSourceError:
    return BadSourceError(f"larger than the limit of {limit:,} bytes (PULLBACK_MAX_BYTES)")


class _Limited(io.RawIOBase):
    def __init__(self, stream: Any, limit: int) -> None:
        self._stream, self._limit, self._read = stream, limit, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        with damage_named():
            chunk = self._stream.read(len(buffer))
        self._read += len(chunk)
        if self._read > self._limit:
            raise too_large(self._limit)
        buffer[: len(chunk)] = chunk
        return len(chunk)


@contextmanager
def damage_named() -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, tarfile.TarError, zipfile.BadZipFile) as error:
        raise BadSourceError(f"damaged or cut short ({error})") from None


def base_name(name: str) -> str:
    """Return a file's name without its folder, or the suffix of its compression."""
    base = name.replace("\\", "/").rsplit("/", 1)[-1]
    return base.removesuffix(".gz").removesuffix(".bz2").removesuffix(".xz")


def is_document(archive: zipfile.ZipFile, limit: int) -> bool:
    """Tell whether a zip file is a workbook or a .npz file, and so is itself the content."""
    names = archive.namelist()
    arrays = bool(names) and all(name.endswith(".npy") for name in names)
    if not (arrays or {"[Content_Types].xml", "META-INF/manifest.xml"} & set(names)):
        return False
    if sum(member.file_size for member in archive.infolist()) > limit:
        raise too_large(limit)
    return True


def _zip_member(archive: zipfile.ZipFile, name: str | None, limit: int) -> Any:
    members = [m for m in archive.infolist() if not m.is_dir() and base_name(m.filename)[:1] != "."]
    if name is None and len(members) > 1:
        raise BadSourceError(f"an archive of {len(members)} files; take out the one to read")
    for member in members:
        if name is None or base_name(member.filename) == base_name(name):
            if member.file_size > limit:
                raise too_large(limit)
            return archive.open(member)
    raise BadSourceError(f"an archive without {name or 'a file'}")


def _tar_member(archive: tarfile.TarFile, name: str | None, limit: int) -> Iterator[Any]:
    for member in archive:
        if member.size > limit:
            raise too_large(limit)
        stem = base_name(member.name)
        if member.isfile() and (stem == base_name(name) if name else not stem.startswith(".")):
            yield archive.extractfile(member)


def _decompressor(start: bytes) -> Callable[[Any], Any] | None:
    return next((f for mark, f in _DECOMPRESSORS.items() if start.startswith(mark)), None)


def is_zip(start: bytes) -> bool:
    return start.startswith(b"PK\x03\x04")


def is_tar(start: bytes) -> bool:
    # Each form of the mark has a NUL, which sets it apart from "mustard" in a text file.
    return start[257:265].startswith((b"ustar\x00", b"ustar  \x00"))


@contextmanager
def open_decompressed(path: Path, limit: int) -> Iterator[io.BufferedReader]:
    """Open a file with one layer of compression taken off, if it has any."""
    with ExitStack() as stack:
        stream = stack.enter_context(path.open("rb"))
        if opener := _decompressor(stream.peek(512)):
            stream = io.BufferedReader(_Limited(stack.enter_context(opener(stream)), limit))
        yield stream


@contextmanager
def open_content(path: Path, name: str | None, limit: int) -> Iterator[io.BufferedReader]:
    """Open the unpacked content: of an archive, the member `name`, or else the only one."""
    with ExitStack() as stack:
        stream: Any = stack.enter_context(path.open("rb"))
        others: Iterator[Any] = iter(())
        for _ in range(_MOST_LAYERS + 1):
            start = stream.peek(512)[:512]
            opener = _decompressor(start)
            with damage_named():
                if opener:
                    inner = stack.enter_context(opener(stream))
                elif is_zip(start):
                    seekable = stream if stream.seekable() else io.BytesIO(stream.read())
                    zipped = stack.enter_context(zipfile.ZipFile(seekable))
                    if is_document(zipped, limit):
                        seekable.seek(0)
                        stream = io.BufferedReader(_Limited(seekable, limit), CHUNK)
                        break
                    inner = _zip_member(zipped, name, limit)
                elif is_tar(start):
                    archive = stack.enter_context(tarfile.open(fileobj=stream, mode="r|"))
                    others = _tar_member(archive, name, limit)
                    inner = next(others, None)
                    if inner is None:
                        raise BadSourceError(f"an archive without {name or 'a file'}")
                else:
                    break
            stream = io.BufferedReader(_Limited(inner, limit), CHUNK)
        else:
            raise BadSourceError("packed too many times over")
        if path.stat().st_size > limit:
            raise too_large(limit)
        yield stream
        with damage_named():
            if name is None and next(others, None):
                raise BadSourceError("an archive of several files; take out the one to read")


def read_content(path: Path, name: str | None, limit: int) -> bytes:
    with open_content(path, name, limit) as stream:
        return stream.read()
