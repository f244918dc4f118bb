"""The functions of `import pullback`. They take the commands' options as keywords."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import wraps
from inspect import signature
from os import PathLike
from typing import TYPE_CHECKING, Any, ParamSpec, TypeAlias, TypeVar

from .errors import UsageError, did_you_mean
from .numerics.arrays import Array
from .study import report
from .study import reproduce as reproducing
from .study.datasets import split_of
from .study.events import Progress, silent
from .study.options import ReportOptions, RunOptions, split_names
from .study.results import Results

if TYPE_CHECKING:
    from sklearn.base import BaseEstimator

    from .study.compare import Comparison

P = ParamSpec("P")
T = TypeVar("T")
FilePath: TypeAlias = str | PathLike[str]
Names: TypeAlias = str | Iterable[str]
Methods: TypeAlias = """(
    str
    | BaseEstimator
    | Iterable[str | BaseEstimator]
    | Mapping[str, BaseEstimator | Sequence[BaseEstimator]]
)"""


def _naming_wrong_keywords(function: Callable[P, T]) -> Callable[P, T]:
    """Make an unknown keyword a UsageError that suggests the likely one."""
    known = signature(function).parameters

    @wraps(function)
    def checked(*args: P.args, **kwargs: P.kwargs) -> T:
        for name in kwargs:
            if name not in known:
                raise UsageError(f"There is no option '{name}' here. {did_you_mean(name, known)}")
        return function(*args, **kwargs)

    return checked


@_naming_wrong_keywords
def compare(
    methods: Methods = (),
    *,
    datasets: Names | Mapping[str, tuple[Any, Any]] | None = None,
    against: "Methods | None" = None,
    trials: int | None = None,
    metric: Names = (),
    vary: Mapping[str, Iterable[Any]] | None = None,
    noise: float | Iterable[float] | Mapping[str, Any] = (),
    ablations: Mapping[str, Any] | None = None,
    sensitivity: Sequence[Mapping[str, Any]] = (),
    time_rivals: bool = False,
    retrain: bool = False,
    scores: FilePath | Iterable[FilePath] = (),
    out: FilePath | None = None,
    progress: bool | Progress = False,
    seed: int = 0,
    profile: str = "standard",
    jobs: int | None = None,
    timeout: float | None = None,
    scheduler: str | None = None,
    offline: bool = False,
    strict: bool = False,
    fresh: bool = False,
    debug: bool = False,
    file: FilePath | Iterable[FilePath] = (),
    test_file: FilePath | Iterable[FilePath] = (),
    labels: FilePath | Iterable[FilePath] = (),
    test_labels: FilePath | Iterable[FilePath] = (),
    target: str | int | None = None,
    task: str | None = None,
    test_size: float = 0.25,
    folds: int | None = None,
    categorical: Names = (),
    ignore: Names = (),
    keep: Names = (),
    missing: str | None = None,
    na: Names = (),
    repeats: str | None = None,
    header: bool | None = None,
    sheet: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    exact: Names = (),
) -> "Comparison":
    """Train new methods, and test them against rivals on the same splits.

    A built-in rival is not trained where its published trials fit.

    Parameters
    ----------
    methods : estimator, str, list or dict
        Estimators by label, as in ``{"Mine": MyRegressor()}``, where a label may also have a pair
        of a regressor and a classifier. Or estimators, labelled by class; or ids of configs.
    datasets : str, list or dict, optional
        Ids; "all", "regression" or "classification"; or your own data, as ``{"name": (X, y)}``.
        The default is every set that has published trials.
    against : estimator, str, list or dict, optional
        The rivals, in any form that `methods` takes, or the groups "strong" and "paper". The
        default is every built-in method, and ``[]`` is none.
    trials : int, optional
        The number of trials on each set. The default is the profile's, which is 50.
    metric : str or list, optional
        What to score by, such as "mae" or ``["accuracy", "auc"]``. A task's first metric leads,
        and each other adds a table.
    vary : dict, optional
        The values of one or two parameters, for a sensitivity study.
    noise : list or dict, optional
        The shares of the training targets to corrupt, such as ``[0.1, 0.2]``, for a noise study;
        or ``{"levels": [0.1, 0.2], "datasets": ["wine"]}``, for one on data sets of its own.
    ablations : dict, optional
        Variants of the first method, as in ``{"variants": {"No links": {"params": {"direct":
        False}}}}``. A variant may also name another "method", and the study its "datasets".
    sensitivity : list of dict, optional
        Further sensitivity studies, each as ``{"vary": {"C": [1, 10]}, "datasets": ["wine"]}``.
    time_rivals : bool, default=False
        Whether to train each published rival's first trial here, for the sake of speed-ups.
    retrain : bool, default=False
        Whether to train all the rivals' trials here.
    scores : path or list, optional
        Files of scores that another program measured.
    out : path, optional
        A results folder for the trials and the tables. A later call reuses its trials.
    progress : bool or callable, default=False
        True shows a progress bar. A callable gets each event of `pullback.study.events`.
    seed, profile, jobs, timeout, scheduler, offline, strict, fresh, debug
        As in `reproduce`.
    file, test_file : path or list, optional
        Your own data files, folders or patterns, and for each file the file of rows to test on.
    labels, test_labels : path or list, optional
        For each of those, the file that holds its target, where that is a file of its own.
    target : str or int, optional
        The column to predict.
    task : {"regression", "classification"}, optional
        The task of your own data. It is guessed if not given.
    test_size : float, default=0.25
        The share of your own data's rows to test on, or their number.
    folds : int, optional
        Cross-validate your own data in this many folds, stratified for classes.
    categorical, ignore, keep : str or list, optional
        Columns to read as categories, to leave out, and to keep with no warning.
    exact : str or list, optional
        Columns in which every spelling is a value of its own, such as AA and Aa.
    missing : {"fill", "drop"}, optional
        Whether gaps in the inputs are filled, which is the default, or their rows dropped.
    na : str or list, optional
        Further marks for a missing value.
    repeats : {"keep", "drop"}, optional
        What to do with repeated rows.
    header, sheet, delimiter, decimal, encoding : optional
        How the file is laid out, where that should not be guessed.

    Returns
    -------
    Comparison
        `Results` that also have the tables `wins`, `pairs` and `metrics`, and those of the studies.

    Raises
    ------
    UsageError
        If an argument, a config or a file is wrong.
    IncompleteError
        If some trials failed. Its attribute `results` has the rest.

    Examples
    --------
    >>> import pullback
    >>> from sklearn.neighbors import KNeighborsRegressor
    >>> knn = {"k-NN": KNeighborsRegressor(15)}
    >>> results = pullback.compare(knn, datasets="abalone", against="i-elm", trials=10)
    >>> results.wins[["method", "rival", "wins", "ties", "losses"]]
      method  rival  wins  ties  losses
    0   k-NN  i-elm     1     0       0
    """
    keywords = dict(locals())
    from .study import compare as comparing  # slow to import

    entries, options = comparing.read_keywords(keywords)
    with _callback(progress, options) as callback:
        return comparing.compare(entries, options, callback)


@_naming_wrong_keywords
def reproduce(
    targets: Names | PathLike[str],
    *,
    add: Names = (),
    datasets: Names = (),
    methods: Names = (),
    trials: int | None = None,
    out: FilePath | None = None,
    progress: bool | Progress = False,
    seed: int | None = None,
    profile: str | None = None,
    jobs: int | None = None,
    timeout: float | None = None,
    scheduler: str | None = None,
    offline: bool = False,
    strict: bool = False,
    fresh: bool = False,
    debug: bool = False,
) -> Results:
    """Train the paper's tables, or experiments, on this machine.

    Parameters
    ----------
    targets : str, path or list
        "table1" to "table9", "all", the ids of experiments, or the path of an experiment's file.
        The options that you give take the place of those in a comparison's file.
    add : str or list, optional
        The ids of methods that get a further column.
    datasets, methods : str or list, optional
        The rows and the columns to keep. The default is all.
    trials : int, optional
        The number of trials in each cell. The default is the profile's, which is 50.
    out : path, optional
        A results folder for the trials and the tables. A later call reuses its trials.
    progress : bool or callable, default=False
        True shows a progress bar. A callable gets each event of `pullback.study.events`.
    seed : int, optional
        The seed from which every split and every method's randomness is derived. The default is 0.
    profile : str, optional
        "quick", "standard" (the default) or "full": how much computing the run may spend.
    jobs : int, optional
        The number of trials that run at once. The default is one for each core.
    timeout : float, optional
        The seconds after which a trial is given up.
    scheduler : str, optional
        The address of a Dask scheduler to run on.
    offline : bool, default=False
        Whether to do without the network.
    strict : bool, default=False
        Whether a data set that can't be had is an error.
    fresh : bool, default=False
        Whether to train again the trials that `out` holds.
    debug : bool, default=False
        Whether to train in this process, so that a method's exception reaches you whole.

    Returns
    -------
    Results
        For an experiment of the kind "comparison", what `compare` returns.

    Examples
    --------
    >>> import pullback
    >>> results = pullback.reproduce("table6", datasets="wine", trials=2)
    >>> results.scores[["method", "trials"]].sort_values("method", ignore_index=True)
         method  trials
    0     elm-1       2
    1  pullback       2
    """
    options = RunOptions.taken_from(dict(locals()))
    given = [targets] if isinstance(targets, str | PathLike) else list(targets)
    with _callback(progress, options) as callback:
        return reproducing.reproduce(given, split_names(add), options, callback)


def load_results(
    results: FilePath | Iterable[FilePath] | None = None,
    *more: FilePath,
    seed: int | None = None,
    profile: str | None = None,
) -> Results:
    """Read stored trials.

    Parameters
    ----------
    results, *more : path, optional
        Results folders, which are merged. The default is the published trials.
    seed : int, optional
        The seed of an earlier run in the folder, to read in place of the latest.
    profile : str, optional
        Likewise, the profile of an earlier run.

    Returns
    -------
    Results

    Examples
    --------
    >>> import pullback
    >>> scores = pullback.load_results().scores.set_index(["dataset", "method"])
    >>> print(round(scores.loc[("wine", "pullback"), "mean"], 4))
    0.1256
    """
    folders = ReportOptions.taken_from({"results": results}).results + more
    given = {"results": folders, "seed": seed, "profile": profile}
    return report.load_results(ReportOptions.taken_from(given))


def load_split(
    dataset: str, trial: int = 0, *, seed: int = 0, noise: float = 0.0, offline: bool = False
) -> tuple[Array, Array, Array, Array]:
    """Return the rows of one trial, exactly as a method sees them.

    Parameters
    ----------
    dataset : str
        The id of a data set.
    trial : int, default=0
        The number of the trial, counted from 0.
    seed : int, default=0
        The seed of the run.
    noise : float, default=0.0
        The share of the training targets to corrupt, as a noise study does.
    offline : bool, default=False
        Whether to do without the network.

    Returns
    -------
    X_train, X_test : ndarray of shape (n_samples, n_features)
    y_train, y_test : ndarray of shape (n_samples,)

    Examples
    --------
    >>> import pullback
    >>> X_train, X_test, y_train, y_test = pullback.load_split("wine", trial=3)
    >>> X_train.shape, y_test.shape
    ((2898, 11), (2000,))
    """
    return split_of(dataset, trial, RunOptions(seed=seed, offline=offline), noise)


@contextmanager
def _callback(progress: bool | Progress | None, options: RunOptions) -> Iterator[Progress]:
    """Yield the function that gets the events. `print` gets a line now and then, not each one."""
    if progress is True or progress is print:
        from .cli.output import Display

        has_bar = progress is True and not options.debug  # a bar would draw over the debugger
        with Display(bar=has_bar, stderr=progress is True) as display:
            yield display
    elif progress and not callable(progress):
        raise UsageError(f"progress must be True, False or a function, not {progress!r:.80}.")
    else:
        yield progress or silent
