"""Find a place to write when the cache is read-only, as a lab's or a container's often is."""

import logging
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from ...files import scratch_beside
from ...locks import READ_ONLY

log = logging.getLogger(__name__)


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
