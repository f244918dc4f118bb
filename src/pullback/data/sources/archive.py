"""Take the files that are wanted from a download, which may be an archive of many of them."""

import shutil
import tarfile
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO

from ...config.dataset import DataFile
from ...files import replacing, scratch_beside
from .unpack import (
    CHUNK,
    BadSourceError,
    base_name,
    damage_named,
    is_document,
    is_tar,
    is_zip,
    open_content,
    open_decompressed,
    too_large,
)
from .verify import content_checksums, verify

# What is only read past takes no room, so an archive may unpack to this many times the limit.
MOST_TIMES_THE_LIMIT = 10


def is_archive(path: Path, limit: int) -> bool:
    """Tell whether a file is a tar or zip archive, and not a workbook or other data."""
    try:
        with damage_named():
            if _is_zip_file(path):
                with zipfile.ZipFile(path) as zipped:
                    return not is_document(zipped, limit)
            with open_decompressed(path, limit) as stream:
                return is_tar(stream.read(512))
    except BadSourceError:
        return False  # `verify` names the fault


def _is_zip_file(path: Path) -> bool:
    with path.open("rb") as raw:
        return is_zip(raw.read(4))


def keep_copies(path: Path, targets: Mapping[DataFile, Path], limit: int) -> dict[DataFile, str]:
    """Copy each file that `path` is or holds to its target. Return the causes for the others.

    An archive is read once for all the files whose checksum is that of their content.
    """
    inside = {file: target for file, target in targets.items() if file.sha256}
    inside = inside if is_archive(path, limit) else {}
    causes = _extract(path, inside, limit) if inside else {}
    for file in (file for file in targets if file not in inside):
        try:
            verify(path, file, limit)
            _copy(path, targets[file])
        except BadSourceError as error:
            causes[file] = str(error)
    return causes


def _extract(path: Path, targets: Mapping[DataFile, Path], limit: int) -> dict[DataFile, str]:
    """Find members by base name and checksum, as many may share a name and no path is promised."""
    causes = {file: f"an archive without {file.name}" for file in targets}
    by_name: dict[str, list[DataFile]] = defaultdict(list)
    for file in targets:
        by_name[base_name(file.name)].append(file)
    try:
        for name, size, stream in _members(path, limit):
            sought = [file for file in by_name[base_name(name)] if file in causes]
            if not sought:
                continue
            with scratch_beside(targets[sought[0]]) as member:
                try:
                    found = _save(stream, size, member, sought[0].name, limit)
                except BadSourceError as error:
                    causes |= dict.fromkeys(sought, str(error))
                    continue
                for file in sought:
                    causes[file] = f"wrong checksum: expected {file.sha256}, found {found[-1]}"
                    if file.sha256 in found:
                        _copy(member, targets[file])
                        del causes[file]
            if not causes:
                break
    except BadSourceError as error:
        return dict.fromkeys(causes, str(error))
    return causes


def _members(path: Path, limit: int) -> Iterator[tuple[str, int, IO[bytes]]]:
    """Yield each file's name, size and content, in one pass."""
    with damage_named():
        if _is_zip_file(path):
            with zipfile.ZipFile(path) as zipped:
                for entry in (entry for entry in zipped.infolist() if not entry.is_dir()):
                    with zipped.open(entry) as content:
                        yield entry.filename, entry.file_size, content
            return
        with (
            open_decompressed(path, MOST_TIMES_THE_LIMIT * limit) as packed,
            tarfile.open(fileobj=packed, mode="r|") as archive,
        ):
            for member in archive:
                if member.isfile() and (stream := archive.extractfile(member)):
                    yield member.name, member.size, stream


def _save(stream: IO[bytes], size: int, target: Path, name: str, limit: int) -> tuple[str, str]:
    """Write a member to `target`, and return the checksums of its content."""
    if size > limit:
        raise too_large(limit)
    with target.open("wb") as out:
        while True:
            with damage_named():  # but a full disk is no fault of the archive's
                chunk = stream.read(CHUNK)
            if not chunk:
                break
            out.write(chunk)
    with open_content(target, name, limit) as content:
        return content_checksums(content)


def _copy(source: Path, target: Path) -> None:
    with replacing(target) as scratch:
        shutil.copyfile(source, scratch)
