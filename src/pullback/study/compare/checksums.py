"""The key `checksums` of compare.yaml, which ties it to the files that it was made from.

For example, `{data.csv: [sha256:3f9a1c07d2b4]}`. A data set has one for each of its files.
"""

import re
from collections.abc import Sequence
from pathlib import Path

from ...data.formats.raw_file import RawFile
from ...errors import UsageError
from ..session import Session

Checksums = dict[str, list[str]]
_DIGITS = 12


def checksums_of(own_data: Sequence[str], scores: Sequence[Path], session: Session) -> Checksums:
    """Return the checksums of the user's data sets, and those of the files of --scores."""
    configs = [session.catalog.datasets[name] for name in own_data]
    found = {config.label: [file.checksum for file in config.files] for config in configs}
    for path in scores:
        measured = RawFile(path, session.fetcher.settings.max_bytes).measure()
        found.setdefault(path.name, []).append(measured)
    return {name: [f"sha256:{each[:_DIGITS]}" for each in found[name]] for name in found}


def commented_checksums(experiment: Path) -> Checksums:
    """Return the checksums that version 1.0 wrote as comments, in place of the key."""
    text = experiment.read_text(encoding="utf-8", errors="replace")
    comments = re.findall(r"^# (.+): \d+ rows; SHA-256 from ([0-9a-f, ]+)$", text, re.MULTILINE)
    return {name: [f"sha256:{each}" for each in listed.split(", ")] for name, listed in comments}


def require_same_files(recorded: Checksums, found: Checksums) -> None:
    """Refuse a file that has changed since the comparison was recorded, or that is gone."""
    for name, checksums in recorded.items():
        if found.get(name) != checksums:
            now = f"has {', '.join(found[name])}" if name in found else "is not among its files"
            raise UsageError(
                f"The comparison was made from {name} with the checksum {', '.join(checksums)}, "
                f"and now {name} {now}. Put the original back; or, to compare on today's files, "
                "delete that checksum here."
            )
