"""Check files against their configs' checksums, and keep the true copies that a download holds."""

import hashlib
import io
import shutil
from collections.abc import Mapping
from pathlib import Path

from ...config.dataset import DataFile
from ...files import copy_file, scratch_beside
from .unpack import CHUNK, BadSourceError, base_name, is_archive, members, open_content


def member_name(file: DataFile) -> str | None:
    """Return the name to take from an archive. None stands for its only file."""
    return file.member if file.path else file.name


def verify(path: Path, file: DataFile, limit: int) -> None:
    """Raise BadSourceError unless `path` is, or holds, a true copy of `file`."""
    if not path.is_file():
        raise BadSourceError("no such file")
    algorithm = "md5" if file.download_md5 else "sha256"
    if not file.sha256:
        with path.open("rb") as raw:
            if hashlib.file_digest(raw, algorithm).hexdigest() == file.checksum:
                return
    with open_content(path, member_name(file), limit) as stream:
        start = stream.peek(512)[:512].lstrip().lower()
        exact, with_lf = _checksums(stream, algorithm)
    if file.checksum == exact or file.sha256 == with_lf:
        return
    if start.startswith((b"<!doctype html", b"<html", b"<head", b"<body")):
        raise BadSourceError("an HTML page, not the data")
    found = with_lf if file.sha256 else exact
    raise BadSourceError(f"wrong checksum: expected {file.checksum}, found {found}")


def _checksums(stream: io.BufferedReader, algorithm: str) -> tuple[str, str]:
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


def keep_copies(path: Path, targets: Mapping[DataFile, Path], limit: int) -> dict[DataFile, str]:
    """Copy each file that `path` is or holds to its target. Return the causes for the others."""
    # A checksum that is not of the content is that of the whole download, which is kept packed.
    inside = {f: targets[f] for f in targets if f.sha256} if is_archive(path, limit) else {}
    causes = _extract(path, inside, limit) if inside else {}
    for file in targets.keys() - inside.keys():
        try:
            verify(path, file, limit)
            copy_file(path, targets[file])
        except BadSourceError as error:
            causes[file] = str(error)
    return causes


def _extract(path: Path, targets: Mapping[DataFile, Path], limit: int) -> dict[DataFile, str]:
    """Find members by base name and checksum, as many may share a name and no path is promised."""
    causes = {file: f"an archive without {file.name}" for file in targets}
    try:
        for member in members(path, limit):
            name = base_name(member.name)
            sought = [file for file in causes if base_name(file.name) == name]
            if not sought:
                continue
            with scratch_beside(targets[sought[0]]) as saved:
                try:
                    with saved.open("wb") as out:
                        shutil.copyfileobj(member.read_up_to(limit), out)
                    with open_content(saved, sought[0].name, limit) as content:
                        found = _checksums(content, "sha256")
                except BadSourceError as error:
                    causes |= dict.fromkeys(sought, str(error))
                    continue
                for file in sought:
                    causes[file] = f"wrong checksum: expected {file.sha256}, found {found[-1]}"
                    if file.sha256 in found:
                        copy_file(saved, targets[file])
                        del causes[file]
            if not causes:
                break
    except BadSourceError as error:
        return dict.fromkeys(causes, str(error))
    return causes
