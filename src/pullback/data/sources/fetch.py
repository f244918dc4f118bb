"""Get a verified local copy of a data file, from the first source that has one.

A copy is true if it has the checksum that its config gives.
"""

import hashlib
import io
import logging
import os
import shutil
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, partial
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING

from ...config.dataset import DataFile
from ...errors import DataUnavailableError, shown_address
from ...files import copy_file, scratch_beside
from ...locks import locked
from .settings import DataSettings, can_write, writable
from .unpack import CHUNK, BadSourceError, base_name, is_archive, members, open_content

if TYPE_CHECKING:
    from .download import Downloader

log = logging.getLogger(__name__)

# Called with the file's name, the bytes so far, and the total if known.
OnDownload = Callable[[str, int, int | None], None]

# Gives the files that may come in the same archive as one that is fetched.
Companions = Callable[[], Iterable[DataFile]]


class Fetcher:
    """Seeks a file in the cache, beside it, in the bundled files, the mirror and each address."""

    def __init__(self, settings: DataSettings, on_download: OnDownload = lambda *_: None) -> None:
        self.settings = settings
        self._on_download = on_download
        self._not_in_archive: dict[tuple[str, DataFile], str] = {}  # the cause, by address and file

    def fetch(self, file: DataFile, companions: Companions = tuple) -> Path:
        """Return a true copy. If it comes in an archive, keep the companions that are there too."""
        if file.path:
            return self._users_own(Path(file.path).expanduser(), file)
        cached, failures = self._in_cache(file), list[str]()
        if not can_write(cached) and self._is_cached(cached, file, failures):
            return cached
        cached = writable(cached)
        with locked(Path(f"{cached}.lock")):
            if (
                self._is_cached(cached, file, failures)
                or self._copy_local(file, cached, failures)
                or self._download(file, cached, companions, failures)
            ):
                return cached
        raise self._unavailable(file, failures)

    def _in_cache(self, file: DataFile) -> Path:
        # The checksum in the name keeps apart different files that share a name.
        return self.settings.cache / "files" / f"{file.checksum[:12]}-{file.name}"

    def _is_true(self, path: Path, file: DataFile, failures: list[str]) -> bool:
        """Tell whether `path` is a true copy. Like the next steps, it adds to `failures`."""
        try:
            verify(path, file, self.settings.max_bytes)
        except (BadSourceError, OSError) as error:
            failures.append(f"{shown_address(str(path))}: {getattr(error, 'strerror', error)}")
            return False
        return True

    def _is_cached(self, cached: Path, file: DataFile, failures: list[str]) -> bool:
        is_there = os.access(cached, os.R_OK)
        if is_there and not self._is_true(cached, file, failures):
            log.warning("The cached %s is damaged; getting it again.", file.name)
            return False
        return is_there

    def _users_own(self, path: Path, file: DataFile) -> Path:
        """Return a file that a config names by its path, which is checked but never cached."""
        try:
            verify(path, file, self.settings.max_bytes)
        except BadSourceError as error:
            message = f"{path}: {error}\nIf the file has moved or changed, update its config."
            raise DataUnavailableError(message, reason="the file has moved or changed") from None
        return path

    def _copy_local(self, file: DataFile, cached: Path, failures: list[str]) -> bool:
        """Try each copy on this machine, and return whether one was true."""
        folders = self.settings.cache, Path(str(files("pullback.bundled")))
        sources = [each / file.place for each in folders if os.access(each / file.place, os.F_OK)]
        if self.settings.mirror and not self._mirror_url:
            sources.append(Path(self.settings.mirror).expanduser() / file.place)
        for source in sources:
            if self._is_true(source, file, failures):
                copy_file(source, cached)
                return True
        return False

    def _download(
        self, file: DataFile, cached: Path, companions: Companions, failures: list[str]
    ) -> bool:
        """Try the addresses, and return whether one gave a true copy."""
        urls = [f"{self._mirror_url}/{file.place}"] if self._mirror_url else []
        if self.settings.offline_by:
            cause = f"not tried, offline by {self.settings.offline_by}"
            causes = dict.fromkeys([*urls, *file.urls[:1]], cause)
        else:
            urls += file.urls
            attempt = partial(self._download_once, file, cached, companions)
            causes = self._downloader.try_in_turn(urls, attempt)
            if urls and not causes:
                return True
        failures += [f"{shown_address(url)}: {cause}" for url, cause in causes.items()]
        return False

    def _download_once(
        self, file: DataFile, cached: Path, companions: Companions, url: str
    ) -> None:
        """Get the file from one address into the cache, or raise BadSourceError."""
        if cause := self._not_in_archive.get((url, file)):
            raise BadSourceError(cause)

        def take(path: Path) -> None:
            limit = self.settings.max_bytes
            others = [f for f in companions() if url in f.urls] if is_archive(path, limit) else []
            targets = {f: cached.with_name(self._in_cache(f).name) for f in [*others, file]}
            causes = keep_copies(path, targets, limit)
            self._not_in_archive |= {(url, f): causes[f] for f in others if f in causes}
            if file in causes:
                raise BadSourceError(causes[file])

        # Another run may be getting this archive for another file, and so for this one too.
        address = hashlib.sha256(shown_address(url).encode()).hexdigest()[:12]
        with locked(cached.with_name(f"{address}.lock")):
            if not self._is_true(cached, file, []):
                self._downloader.download(url, cached, take, partial(self._on_download, file.place))

    @property
    def _mirror_url(self) -> str | None:
        mirror = self.settings.mirror or ""
        return mirror.rstrip("/") if mirror.lower().startswith(("http://", "https://")) else None

    @cached_property
    def _downloader(self) -> "Downloader":
        from .download import Downloader  # requests is slow to import, and seldom needed

        return Downloader(self.settings)

    def _unavailable(self, file: DataFile, failures: list[str]) -> DataUnavailableError:
        lines = [file.place, *failures, f"a copy is accepted at {self.settings.cache / file.place}"]
        if self.settings.offline_by:
            reason, again = "offline, with no local copy", f"without {self.settings.offline_by}"
        else:
            reason, again = "no source gave the data", "when one of those sources can be reached"
        advice = (
            f"To get the files, run again {again}; or set PULLBACK_MIRROR to a folder or URL that "
            "holds them; or put copies at the paths above."
        )
        return DataUnavailableError("\n    ".join(lines), reason=reason, advice=advice)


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
