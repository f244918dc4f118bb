"""What a paper cites: Pullback's version, and a checksum of the scores that it publishes."""

import csv
import hashlib
from functools import cache
from operator import itemgetter
from pathlib import Path

from .. import __version__
from ..config.metrics import OTHER_METRICS
from .table import TRIALS_FILE, published_folder

# No time, machine or key is among these, so that timing the trials again keeps the checksum.
_SCORE_COLUMNS = (
    *("dataset", "method", "trial", "score", "rmse_in_units", *OTHER_METRICS),
    *("test_curve", "train_curve", "sweep"),
)


def scores_checksum(path: Path) -> str:
    """Return eight hex digits that depend on the scores in a trials.csv, and on nothing else."""
    with path.open(newline="", encoding="utf-8") as file:
        rows = csv.reader(file)  # several times as fast as making a record of each row
        columns = next(rows)
        scores_of = itemgetter(*(columns.index(c) for c in _SCORE_COLUMNS if c in columns))
        lines = sorted("\t".join(scores_of(row)) for row in rows if row)
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()[:8]


@cache
def published_checksum() -> str:
    """Return the checksum of the published scores."""
    return scores_checksum(published_folder() / TRIALS_FILE)


def release_name() -> str:
    """Name the version and the published scores, as a report or a paper should."""
    return f"Pullback {__version__} (checksum of the published scores: {published_checksum()})"
