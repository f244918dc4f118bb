"""The functions of `import pullback`. They take the commands' options as keywords.

`progress`, if given, is called with each event of `pullback.study.events`.
"""

from collections.abc import Collection, Iterable, Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any

from ..errors import UsageError
from ..numerics.arrays import Array
from . import report, splits
from . import reproduce as reproducing
from .events import Progress, silent
from .file_options import FileOptions
from .option_rules import require_none_left, split_names
from .options import CompareOptions, ReportOptions, RunOptions
from .results import Results

if TYPE_CHECKING:
    from .compare import Comparison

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


def compare(
    methods: Any = (), *, datasets: Any = None, progress: Progress = silent, **options: Any
) -> "Comparison":
    """Train `methods`, and test them against rivals, by their published trials if those fit.

    `methods` is ids of configs, or estimators by label: {"Mine": MyRegressor()}. A label may have a
    pair, a regressor and a classifier. `datasets` is ids, "all", "regression" or "classification",
    or data by name: {"name": (X, y)}. `against` names the rivals.
    """
    from .compare import compare  # SciPy's statistics are slow to import

    arrays = datasets if isinstance(datasets, Mapping) else {}
    if not arrays and datasets is not None and not _are_names(datasets):
        raise UsageError('datasets must be ids, such as ["wine"], or {"name": (X, y)}.')
    options["datasets"] = None if arrays else datasets
    rivals, own = CompareOptions.taken_from(options), FileOptions.taken_from(options)
    chosen = RunOptions.taken_from(options, without=["methods"])
    require_none_left(options, CompareOptions, RunOptions, FileOptions)
    return compare(methods, rivals, chosen, own, progress, arrays)


def _are_names(given: Any) -> bool:
    return (
        isinstance(given, Collection) and len(given) > 0 and all(isinstance(n, str) for n in given)
    )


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
