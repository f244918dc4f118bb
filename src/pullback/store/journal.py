"""Every trial ever held in a results folder: a file a cell, a checksummed line a trial."""

import json
import os
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from .records import Record, require_known_format, without_revision


def _checksum(values: dict[str, Any]) -> int:
    return zlib.crc32(json.dumps(values, sort_keys=True).encode())


def _file_stem(key: str) -> str:
    # A key that came in a trials.csv could hold anything, and must not steer the path.
    return key if key.isalnum() and len(key) <= 64 else "other"


def append(folder: Path, records: Iterable[Record], *, durably: bool = False) -> None:
    """Add records to their cells' files. The caller holds the results folder's lock."""
    lines = defaultdict(list)
    for record in records:
        values = record.model_dump(exclude_none=True)
        text = json.dumps({**values, "crc": _checksum(values)})
        lines[folder / f"{_file_stem(record.key)}.jsonl"].append(text)
    for path, texts in lines.items():
        content = "\n".join([*texts, ""]).encode()
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with path.open("ab+") as out:
                if out.tell():
                    out.seek(-1, os.SEEK_END)
                    if out.read(1) != b"\n":  # a half-written line must not spoil the next
                        content = b"\n" + content
                out.write(content)
                if durably:
                    out.flush()
                    os.fsync(out.fileno())
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(path)) from error


def read(folder: Path, keys: Iterable[str] | None = None) -> Iterator[Record]:
    """Yield the sound records, the oldest first: all, or those of any revision of these keys."""
    paths = list(folder.glob("*.jsonl"))
    if keys is not None:
        wanted = {without_revision(_file_stem(key)) for key in keys}
        paths = [path for path in paths if without_revision(path.stem) in wanted]
    for path in sorted(paths, key=lambda path: path.stat().st_mtime_ns):
        for line in path.read_bytes().splitlines():
            try:
                values = json.loads(line)
            except ValueError:
                continue
            if isinstance(values, dict) and "format_version" in values:
                require_known_format(values["format_version"], path)
                if values.pop("crc", None) == _checksum(values):
                    yield Record.model_validate(values)
