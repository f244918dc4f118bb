"""Every trial ever finished in a results folder: a file a cell, a checksummed line a trial."""

import json
import os
import zlib
from pathlib import Path
from typing import Any

from .records import Record, require_known_format


def _checksum(values: dict[str, Any]) -> int:
    return zlib.crc32(json.dumps(values, sort_keys=True).encode())


def append(folder: Path, record: Record) -> None:
    """The caller holds the results folder's lock."""
    values = record.model_dump(exclude_none=True)
    line = json.dumps({**values, "crc": _checksum(values)}).encode() + b"\n"
    folder.mkdir(exist_ok=True)
    path = folder / f"{record.key}.jsonl"
    try:
        with path.open("ab+") as out:
            if out.tell():
                out.seek(-1, os.SEEK_END)
                if out.read(1) != b"\n":  # a half-written line must not spoil this one
                    line = b"\n" + line
            out.write(line)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error


def read(folder: Path) -> dict[tuple[str, int], Record]:
    """The latest sound record for each key and trial number."""
    records = {}
    for path in sorted(folder.glob("*.jsonl")):
        for line in path.read_bytes().splitlines():
            try:
                values = json.loads(line)
            except ValueError:
                continue
            if isinstance(values, dict) and "format_version" in values:
                require_known_format(values["format_version"], path)
                if values.pop("crc", None) == _checksum(values):
                    record = Record.model_validate(values)
                    records[record.key, record.trial] = record
    return records
