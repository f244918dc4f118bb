"""Find the data files that --file names, be it by a folder or a pattern."""

import os
import re
import zipfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..config.catalog import Catalog
from ..data.formats.raw_file import RawFile
from ..data.formats.sniff import ROW_NUMBERS, why_not_data
from ..data.sources.unpack import base_name
from ..errors import UsageError, first_few

_IN_KEELS_ARCHIVE = re.compile(r".*(-\d+t(ra|st)\.\w+|-names\.txt)", re.IGNORECASE)


class Found(NamedTuple):
    files: list[Path]
    passed_over: dict[Path, str]  # with the reason


def find_files(given: Sequence[Path], limit: int, encoding: str | None) -> Found:
    """Expand the folders and patterns. Of several files, pass over those that are not data."""
    entries = _each_once([entry for path in given for entry in _expand(path)])
    if len(entries) < 2 and entries == list(given):
        return Found(entries, {})
    found = Found([], {})
    for path in entries:
        if path.is_dir():
            found.passed_over[path] = "results"
        elif reason := why_not_data(open_path(path, limit, encoding)):
            found.passed_over[path] = reason
        else:
            found.files.append(path)
    if not found.files:
        place = given[0] if len(given) == 1 else f"these {len(given)} paths"
        raise UsageError(f"There is no data file in {place}. {passed_over_notice(found)}".strip())
    return found


def open_path(path: Path, limit: int, encoding: str | None) -> RawFile:
    """Return the file at a path, which may lead into a zip file as into a folder."""
    if path.parent.is_file() and zipfile.is_zipfile(path.parent):
        return RawFile(path.parent, limit, encoding=encoding, member=path.name)
    return RawFile(path, limit, encoding=encoding)


def expand_patterns(given: Sequence[Path]) -> list[Path]:
    """Expand the folders and patterns, and keep every file."""
    return [entry for path in given for entry in _expand(path) if not entry.is_dir()]


def passed_over_notice(found: Found) -> str:
    by_reason: dict[str, Counter[str]] = {}
    for path, reason in found.passed_over.items():
        by_reason.setdefault(reason, Counter())[path.name] += 1
    groups = []
    for reason, counts in by_reason.items():
        names = [name if n == 1 else f"{n} files named {name}" for name, n in counts.items()]
        groups.append(f"{first_few(names, 20)} ({reason})")
    notice = f"Passed over {'; '.join(groups)}." if groups else ""
    if ROW_NUMBERS in by_reason:
        collections = Catalog().collections
        for name in collections:
            if (splits := collections[name].splits_file) in by_reason[ROW_NUMBERS]:
                notice += (
                    f" The splits in {splits} are not used here. For the "
                    f"{collections[name].label} with those splits, pass --datasets {name} in place "
                    "of --file."
                )
    return notice


def _expand(path: Path) -> Iterator[Path]:
    matches = []
    if path.parts[:1] == ("~",) and not path.exists():
        path = path.expanduser()
    if not path.exists() and re.search(r"[*?[]", str(path)):
        # The folders before the pattern may have brackets in their names.
        root = next(folder for folder in path.parents if folder.is_dir())
        pattern = re.sub(
            r"\*{2,}(?=[^/*])|(?<=[^/*])\*{2,}", "*", path.relative_to(root).as_posix()
        )
        visible = (match for match in root.glob(pattern) if not match.name.startswith("."))
        matches = sorted(visible, key=_natural_order)
        if not matches:
            raise UsageError(f"There is no file that matches {path}.")
    for match in matches or [path]:
        for entry in _walk(match) if match.is_dir() else [match]:
            yield from _keels_archive(entry) or [entry]


def _keels_archive(path: Path) -> list[Path]:
    """Return the files in a zip file of KEEL's, with paths like iris-5-fold.zip/iris-5-1tra.dat."""
    names = []
    if path.suffix.lower() == ".zip" and path.is_file():
        # Damage is named when the file is read.
        with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
            names = [name for name in map(base_name, archive.namelist()) if name[:1] not in "."]
    if len(names) < 2 or not any(map(_IN_KEELS_ARCHIVE.fullmatch, names)):
        return []
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise UsageError(f"{path} holds {count} files named {name}. Unpack it.")
    return sorted((path / name for name in names), key=_natural_order)


def _walk(folder: Path) -> Iterator[Path]:
    """Yield the visible files in and below a folder. A results folder is yielded as itself."""
    if (folder / "records").is_dir() and (folder / "trials.csv").is_file():
        yield folder
        return
    for path in sorted(folder.iterdir(), key=_natural_order):
        if path.name.startswith((".", "__")):
            continue
        if not path.is_dir():
            yield path
        elif not folder.resolve().is_relative_to(path.resolve()):  # a link may lead back up
            yield from _walk(path)


def _each_once(paths: list[Path]) -> list[Path]:
    first: dict[str, Path] = {}
    for path in paths:
        first.setdefault(os.path.realpath(path), path)
    return list(first.values())


def _natural_order(path: Path) -> list[str | int]:
    """Sort glass2 before glass10, and alike on every system."""
    parts = re.split(r"(\d+)", path.as_posix().casefold())
    return [int(part) if at % 2 else part for at, part in enumerate(parts)]
