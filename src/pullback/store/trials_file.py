"""trials.csv, whose rows are parsed only for the cells that are asked for."""

import csv
import io
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path

from ..files import csv_text, write_text
from .records import CellId, Record, parse_row, scan_rows, trial_rows

# The columns in which the rows of one cell agree, if they come from one run.
_RUN_COLUMNS = ("dataset", "method", "seed", "profile", "key", "method_version", "format_version")


class TrialsFile(Mapping[CellId, list[Record]]):
    """The records of each cell, in the order of their trials. A missing file has none.

    `samples` has a record for each run that a cell's rows come from, which is normally one. They
    tell the seed, the profile and the key without the cost of parsing every row.
    """

    def __init__(self, path: Path) -> None:
        self.path, content = path, _content(path)
        self.samples: dict[CellId, list[Record]] = {}
        self._checksum = len(content), zlib.crc32(content)
        self._rows: dict[CellId, list[tuple[int, str]]] = {}  # each one's line number and text
        self._parsed: dict[CellId, list[Record]] = {}
        self._columns, rows = scan_rows(content, path)
        places = [self._columns.index(name) for name in _RUN_COLUMNS if name in self._columns]
        by_run: dict[tuple[str, ...], list[tuple[int, str]]] = {}
        for line, text, fields in rows:
            run = tuple(map(fields.__getitem__, places))
            if run not in by_run:
                sample = parse_row(self._columns, fields, path, line)
                self.samples.setdefault(sample.cell, []).append(sample)
                by_run[run] = self._rows.setdefault(sample.cell, [])
            by_run[run].append((line, text))

    def __getitem__(self, cell: CellId) -> list[Record]:
        if cell not in self._parsed:
            lines, texts = zip(*self._rows[cell], strict=True)
            rows = zip(lines, csv.reader(texts), strict=True)
            records = (parse_row(self._columns, fields, self.path, line) for line, fields in rows)
            self._parsed[cell] = sorted(records, key=lambda record: record.trial)
        return list(self._parsed[cell])

    def __contains__(self, cell: object) -> bool:
        return cell in self._rows

    def __iter__(self) -> Iterator[CellId]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    @property
    def runs(self) -> set[tuple[int, str]]:
        """The seeds and profiles of its rows."""
        return {(r.seed, r.profile) for samples in self.samples.values() for r in samples}

    def is_current(self) -> bool:
        """Return whether the file still holds what was read."""
        content = _content(self.path)
        return self._checksum == (len(content), zlib.crc32(content))

    def write_with(self, cells: Mapping[CellId, list[Record]]) -> None:
        """Write the file with these records for these cells, and the other rows as they are."""
        if self and all(self.get(cell) == records for cell, records in cells.items()):
            return
        parts = [csv_text(trial_rows([]))]
        for cell in sorted({*self, *cells}):
            is_new = cell in cells
            parts.append(csv_text(trial_rows(cells[cell])[1:]) if is_new else self._text(cell))
        write_text(self.path, "".join(parts))

    def _text(self, cell: CellId) -> str:
        """Return a cell's rows under today's columns."""
        texts = [text for _, text in self._rows[cell]]
        if self._columns == list(Record.model_fields):
            return "".join(texts)
        out = io.StringIO()
        writer = csv.DictWriter(
            out, list(Record.model_fields), extrasaction="ignore", lineterminator="\n"
        )
        writer.writerows(csv.DictReader(texts, self._columns))
        return out.getvalue()


def _content(path: Path) -> bytes:
    return path.read_bytes() if path.exists() else b""
