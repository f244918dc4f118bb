"""Find the data files that --file names, be it by a folder or a pattern."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ..data.formats.raw_file import RawFile
from ..data.formats.sniff import why_not_data
from ..errors import UsageError, first_few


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
        elif reason := why_not_data(RawFile(path, limit, encoding=encoding)):
            found.passed_over[path] = reason
        else:
            found.files.append(path)
    if not found.files:
        place = given[0] if len(given) == 1 else f"these {len(given)} paths"
        raise UsageError(f"There is no data file in {place}. {passed_over_notice(found)}".strip())
    return found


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
    return f"Passed over {'; '.join(groups)}." if groups else ""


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
        yield from _walk(match) if match.is_dir() else [match]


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
