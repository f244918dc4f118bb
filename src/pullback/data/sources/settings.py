"""Where data is kept and sought, and the limits on it, as the environment sets them."""

import logging
import os
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Self

from platformdirs import user_cache_path

from ...errors import UsageError
from ...files import scratch_beside
from ...locks import READ_ONLY

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class DataSettings:
    """The PULLBACK_* variables that bear on data, with their defaults."""

    cache: Path
    mirror: str | None = field(default=None, repr=False)  # it may hold a password
    offline_by: str = ""  # the names of the settings that forbid the network, if any do
    max_bytes: int = 2**30  # of a download or of unpacked content; the largest real file has 75 MB
    stall_seconds: float = 15.0

    @classmethod
    def from_environment(cls, *, offline: bool = False) -> Self:
        switch = os.environ.get("PULLBACK_OFFLINE", "").strip().lower()
        forbidding = {
            "--offline (in Python, offline=True)": offline,
            "PULLBACK_OFFLINE": switch not in ("", "0", "false", "no", "off"),
        }
        return cls(
            cache=Path(os.environ.get("PULLBACK_DATA") or user_cache_path("pullback"))
            .expanduser()
            .absolute(),
            mirror=os.environ.get("PULLBACK_MIRROR", "").strip() or None,
            offline_by=" and ".join(name for name, is_on in forbidding.items() if is_on),
            max_bytes=int(_positive("PULLBACK_MAX_BYTES", cls.max_bytes)),
            stall_seconds=_positive("PULLBACK_STALL_SECONDS", cls.stall_seconds),
        )


def _positive(variable: str, default: float) -> float:
    text = os.environ.get(variable) or str(default)
    try:
        if 0 < float(text) < float("inf"):
            return float(text)
    except ValueError:
        pass
    raise UsageError(f"{variable} must be a number above 0, not '{text}'.")


def can_write(path: Path) -> bool:
    """Tell whether the file or folder `path` can be made or replaced."""
    try:
        # Not TemporaryFile, which on Windows tries a read-only folder without end.
        with scratch_beside(path / "probe" if path.is_dir() else path) as scratch:
            scratch.touch()
    except OSError as error:
        if error.errno not in READ_ONLY:
            raise
        return False
    return True


def writable(path: Path) -> Path:
    """Return `path` if it can be written, or else a stand-in that lasts as this process does.

    The folder that holds it exists. Look in `path` first: a read-only cache may have what you need.
    """
    if can_write(path):
        return path
    stand_in = Path(_temporary().name, *path.absolute().parts[1:])
    stand_in.parent.mkdir(parents=True, exist_ok=True)
    return stand_in


@cache  # which also keeps the folder until exit: workers open the arrays in it by their path
def _temporary() -> "TemporaryDirectory[str]":
    log.warning(
        "The data cache is read-only, so what it lacks is kept only until this run ends. "
        "To keep it, set PULLBACK_DATA to a folder that you can write to."
    )
    return TemporaryDirectory(prefix="pullback-", ignore_cleanup_errors=True)
