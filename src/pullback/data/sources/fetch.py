"""Get a verified local copy of a data file, from the first source that has one."""

import logging
import os
import shutil
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING

from ...config.dataset import DataFile
from ...errors import DataUnavailableError
from ...files import replacing
from ...locks import locked
from ...passwords import shown
from .cache import can_write, writable
from .settings import DataSettings
from .unpack import BadSourceError
from .verify import verify

if TYPE_CHECKING:
    from .download import Downloader

log = logging.getLogger(__name__)

# Called with the file's name, the bytes so far, and the total if known.
OnDownload = Callable[[str, int, int | None], None]


class Fetcher:
    """Seeks a file in the cache, beside it, in the bundled files, the mirror and each address."""

    def __init__(self, settings: DataSettings, on_download: OnDownload = lambda *_: None) -> None:
        self.settings = settings
        self._on_download = on_download

    def fetch(self, file: DataFile) -> Path:
        if file.path:
            return self._users_own(Path(file.path).expanduser(), file)
        # The checksum in the name keeps apart different files that share a name.
        cached = self.settings.cache / "files" / f"{file.checksum[:12]}-{file.name}"
        failures: list[str] = []
        if not can_write(cached) and self._is_sound(cached, file, failures):
            return cached
        cached = writable(cached)
        with locked(Path(f"{cached}.lock")):
            if self._is_sound(cached, file, failures):
                return cached
            for source in self._sources(file):
                try:
                    self._take(source, file, cached)
                    return cached
                except BadSourceError as error:
                    failures.append(f"{shown(str(source))}: {error}")
        raise self._unavailable(file, failures)

    def _is_sound(self, cached: Path, file: DataFile, failures: list[str]) -> bool:
        if not os.access(cached, os.R_OK):
            return False
        try:
            verify(cached, file, self.settings.max_bytes)
        except BadSourceError as error:
            log.warning("The cached %s is damaged; getting it again.", file.name)
            failures.append(f"{cached}: {error}")
            return False
        return True

    def _users_own(self, path: Path, file: DataFile) -> Path:
        try:
            if not path.is_file():
                raise BadSourceError("no such file")
            verify(path, file, self.settings.max_bytes)
        except BadSourceError as error:
            message = f"{path}: {error}\nIf the file has moved or changed, update its config."
            raise DataUnavailableError(message, reason="the file has moved or changed") from None
        return path

    def _sources(self, file: DataFile) -> Iterator[Path | str]:
        for folder in (self.settings.cache, Path(str(files("pullback.bundled")))):
            if os.access(folder / file.place, os.F_OK):
                yield folder / file.place
        mirror = self.settings.mirror
        if mirror:
            if mirror.lower().startswith(("http://", "https://")):
                yield f"{mirror.rstrip('/')}/{file.place}"
            else:
                yield Path(mirror).expanduser() / file.place
        yield from file.urls[:1] if self.settings.offline else file.urls  # one, to be named

    def _take(self, source: Path | str, file: DataFile, cached: Path) -> None:
        if isinstance(source, str):
            if self.settings.offline:
                raise BadSourceError(f"not tried, offline by {self._offline_settings}")
            self._downloader.download(source, file, cached, partial(self._on_download, file.place))
            return
        try:
            if not source.is_file():
                raise BadSourceError("no such file")
            verify(source, file, self.settings.max_bytes)
        except OSError as error:
            raise BadSourceError(str(error.strerror)) from None
        with replacing(cached) as scratch:
            shutil.copyfile(source, scratch)

    @cached_property
    def _downloader(self) -> "Downloader":
        from .download import Downloader  # requests is slow to import, and seldom needed

        return Downloader(self.settings)

    @property
    def _offline_settings(self) -> str:
        return " and ".join(self.settings.offline_by)

    def _unavailable(self, file: DataFile, failures: list[str]) -> DataUnavailableError:
        lines = [file.place, *failures, f"a copy is accepted at {self.settings.cache / file.place}"]
        if self.settings.offline:
            reason, again = "offline, with no local copy", f"without {self._offline_settings}"
        else:
            reason, again = "no source gave the data", "when one of those sources can be reached"
        advice = (
            f"To get the files, run again {again}; or set PULLBACK_MIRROR to a folder or URL that "
            "holds them; or put copies at the paths above."
        )
        return DataUnavailableError("\n    ".join(lines), reason=reason, advice=advice)
