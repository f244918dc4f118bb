"""Remove the files that an earlier comparison wrote and the latest one did not.

A list in the folder holds each file's checksum, so that no file is removed that the user made or
edited, whatever its name.
"""

import hashlib
import json
import logging
import re
from collections.abc import Sequence
from pathlib import Path

from ..files import write_text

log = logging.getLogger(__name__)

LIST_NAME = ".compare-files.json"
_PLAIN_NAME = re.compile(r"(figures/)?\w[\w.+-]*")  # the list may come from someone else


def remove_leftovers(out: Path, earlier: dict[str, str], written: Sequence[str]) -> None:
    """Remove the unedited files of `earlier` that are not among `written`, and list the latter."""
    listed = {name: _checksum(out / name) for name in written}
    for name, checksum in earlier.items():
        path = out / name
        if name in listed or not _PLAIN_NAME.fullmatch(name) or not path.is_file():
            continue
        if _checksum(path) != checksum:
            log.warning("%s is from an earlier run. It was edited, so it is kept.", path)
            continue
        try:
            path.unlink()
        except OSError as error:
            log.warning(
                "%s is from an earlier run, and can't be removed: %s.", path, error.strerror
            )
            listed[name] = checksum
    write_text(out / LIST_NAME, json.dumps(listed, indent=1) + "\n")


def earlier_files(out: Path) -> dict[str, str]:
    """Return the checksum of each file that the last comparison in this folder wrote."""
    try:
        return dict(json.loads((out / LIST_NAME).read_bytes()))
    except FileNotFoundError:
        return _files_of_version_0_1(out)
    except (ValueError, TypeError):
        return {}


def _files_of_version_0_1(out: Path) -> dict[str, str]:
    """Find the files of a release that kept no list, from what its pages show."""
    names = []
    for stem, sign in (("compare", b"The Pullback developers"), ("sensitivity", b"never picks")):
        page = out / f"{stem}.md"
        if page.is_file() and sign in (text := page.read_bytes()):
            figures = re.findall(rb"\]\((figures/[\w-]+)\.svg\)", text)
            names += [f"{name.decode()}.{kind}" for name in figures for kind in ("pdf", "svg")]
            names += [f"{stem}.{kind}" for kind in ("md", "tex", "csv") if stem != "compare"]
    return {name: _checksum(out / name) for name in names if (out / name).is_file()}


def _checksum(path: Path) -> str:
    # Git may have changed the line ends.
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()
