"""The functions of `import pullback`. They take the commands' options as keywords.

`progress`, if given, is called with each event of `pullback.study.events`.
"""

from collections.abc import Iterable
from os import PathLike
from typing import Any

from ..numerics.arrays import Array
from . import report, splits
from . import reproduce as reproducing
from .events import Progress, silent
from .option_rules import require_none_left, split_names
from .options import ReportOptions, RunOptions
from .results import Results

Folder = str | PathLike[str]


def reproduce(
    targets: str | Iterable[str],
    *,
    add: str | Iterable[str] = (),
    progress: Progress = silent,
    **options: Any,
) -> Results:
    """Train the tables or experiments that `targets` names, such as "table4" or "all"."""
    chosen = RunOptions.taken_from(options)
    require_none_left(options, RunOptions)
    return reproducing.reproduce(split_names(targets), split_names(add), chosen, progress)


def load_results(
    results: Folder | Iterable[Folder] | None = None,
    *more: Folder,
    seed: int | None = None,
    profile: str | None = None,
) -> Results:
    """The trials of a results folder, or of several merged; with none, the published trials."""
    folders = ReportOptions.taken_from({"results": results}).results + more
    given = {"results": folders, "seed": seed, "profile": profile}
    return report.load_results(ReportOptions.taken_from(given))


def load_split(
    dataset: str, trial: int = 0, *, seed: int = 0, offline: bool = False
) -> tuple[Array, Array, Array, Array]:
    """X_train, X_test, y_train and y_test, exactly as a method sees them in that trial."""
    return splits.load_split(dataset, trial, RunOptions(seed=seed, offline=offline))
