"""Check a file against its config's checksum."""

import hashlib
import io
from pathlib import Path

from ...config.dataset import DataFile
from .unpack import CHUNK, BadSourceError, open_content


def content_checksums(stream: io.BufferedReader, algorithm: str = "sha256") -> tuple[str, str]:
    """Hash the bytes as they are, and again with CRLF read as LF."""
    exact, with_lf = hashlib.new(algorithm), hashlib.new(algorithm)
    held = b""
    while chunk := stream.read(CHUNK):
        exact.update(chunk)
        chunk, held = held + chunk, b""
        if chunk.endswith(b"\r"):  # its LF may open the next chunk
            chunk, held = chunk[:-1], b"\r"
        with_lf.update(chunk.replace(b"\r\n", b"\n"))
    with_lf.update(held)
    return exact.hexdigest(), with_lf.hexdigest()


def member_name(file: DataFile) -> str | None:
    """Return the name to take from an archive. A user's own holds one file, of any name."""
    return None if file.path else file.name


def verify(path: Path, file: DataFile, limit: int) -> None:
    """Raise BadSourceError unless `path` is, or holds, a true copy of `file`."""
    algorithm = "md5" if file.download_md5 else "sha256"
    if not file.sha256:
        with path.open("rb") as raw:
            if hashlib.file_digest(raw, algorithm).hexdigest() == file.checksum:
                return
    with open_content(path, member_name(file), limit) as stream:
        start = stream.peek(512)[:512].lstrip().lower()
        exact, with_lf = content_checksums(stream, algorithm)
    if file.checksum == exact or file.sha256 == with_lf:
        return
    if start.startswith((b"<!doctype html", b"<html", b"<head", b"<body")):
        raise BadSourceError("an HTML page, not the data")
    found = with_lf if file.sha256 else exact
    raise BadSourceError(f"wrong checksum: expected {file.checksum}, found {found}")
