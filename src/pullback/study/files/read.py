"""Make configs of a user's own data, and say how it was read."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pydantic import ValidationError

from ...config.base import TASKS
from ...config.dataset import LATEST_READING_VERSION, DatasetConfig, Reading
from ...data.formats.table import join_arrays
from ...data.infer.leaks import hash_rows
from ...data.load import Prepared, store
from ...data.make_config import OWN, FirstReading, ReadRequest, config_for_files, config_for_table
from ...data.sources.settings import DataSettings
from ...errors import PullbackError, UsageError, did_you_mean
from .find import FileSet, find_sets, open_path
from .options import FileOptions

_CHOICES = {"task": tuple(TASKS), "missing": ("fill", "drop"), "repeats": ("keep", "drop")}
MOST_IN_FULL = 2
# What even the short form takes from the notices. Row numbers alone are no loss.
_ESSENTIALS = re.compile(
    r"Target: .*(?=\.$)|Dropped (repeated )?rows: [1-9]\d*"
    r"|Left out: (?![^,]*\(row numbers\)\.).*(?=\. --keep)"
)
_CLAUSE = re.compile(r".+?(?=, [a-z]|[.;] |\.?$)")


class OwnFile(NamedTuple):
    """One data set of the user's, ready to train on."""

    name: str  # what its trials are filed under
    config: DatasetConfig
    lines: list[str]  # how it was read
    prepared: Prepared  # its arrays, in the cache


def read_own_files(
    own: FileOptions, *, config_id: str = "", tell: Callable[[str], object] = lambda text: None
) -> list[OwnFile]:
    """Parse each file once, and put its arrays in the cache, where `prepare` finds them.

    `tell` gets the texts that say how they were read. One error names all that can't be.
    """
    if not own.file:
        raise UsageError("Give --file, and --target unless the file marks its own.")
    request = _read_request(own, config_id or OWN)
    if own.test_file and request.draws_splits:
        option = "--folds" if own.folds else "--test-size"
        raise UsageError(f"--test-file settles the split, so {option} does not apply.")
    sets, passed_over = find_sets(own)
    if passed_over:
        tell(passed_over)
    if config_id and len(sets) > 1:
        raise UsageError(f"A config is of one data set, and --file names {len(sets)}.")
    read, briefs, problems, seen = [], [], [], dict[tuple[int, ...], str]()
    for files in sets:
        try:
            first = _read_set(files, request)
        except UsageError as error:
            if len(sets) == 1:
                raise
            problem = str(error)
            problems.append(problem if files.label in problem else f"{files.rows[0]}: {problem}")
            continue
        if len(sets) > 1:
            X, y = first.dataset.X, first.dataset.y
            content = (*X.shape, int(hash_rows(X.T, y).sum()))  # whatever the order of the rows
            if (twin := seen.setdefault(content, files.label)) != files.label:
                warning = f"it has the same rows as {twin}, so one data set is counted twice"
                first.notices.append(f"Warning: {warning}.")
        read.append(_cached(f"file:{files.label}", _called(files), first, own))
        briefs.append(_in_brief(first))
    if problems:
        heading = f"{len(problems)} of the {len(sets)} data sets can't be read, so nothing was run:"
        raise UsageError("\n  ".join([heading, *problems]))
    if len(read) > MOST_IN_FULL:
        heading = f"Read {len(read)} data sets. Name one alone to see its reading in full."
        tell("\n  ".join([heading, *briefs, *_gathered_warnings(read)]))
    else:
        for file in read:
            tell("\n  ".join(file.lines))
    return read


def _read_set(files: FileSet, request: ReadRequest) -> FirstReading:
    rows = [open_path(path, request.reading.encoding) for path in files.rows]
    labels = [open_path(path, request.reading.encoding) for path in files.labels]
    request = request._replace(shuffles=files.shuffles)
    with _memory_named(str(files.rows[0])):
        return config_for_files(files.label, rows, labels, request)


def _called(files: FileSet) -> str:
    paths = list(dict.fromkeys(files.rows))
    if len(paths) > 2:
        return f"{paths[0]} to {paths[-1].name}, the folds of one data set"
    return " and ".join(map(str, paths))


def read_arrays(name: str, X: Any, y: Any, own: FileOptions) -> OwnFile:
    """Read X (n_samples, n_features) and y (n_samples,) as a file of the same table would be.

    But no column of numbers is left out unasked: one that seems no input gets a warning.
    """
    y_name = y.name if isinstance(y, pd.Series) and isinstance(y.name, str) else "y"
    X, y = _as_array(X, f"{name}: X"), _as_array(y, f"{name}: y")
    with _memory_named(name):
        first = config_for_table(join_arrays(name, X, y, y_name), _read_request(own, OWN))
    return _cached(name, name, first, own)


def _as_array(given: Any, what: str) -> Any:
    """Return a pandas object, a sparse matrix or a NumPy array, with None for what is masked."""
    if isinstance(given, pd.DataFrame | pd.Series) or hasattr(given, "toarray"):
        return given
    if isinstance(given, pd.Categorical | pd.Index):
        return pd.Series(given)
    if isinstance(given, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(given), np.array(None), given.data)
    try:
        array = np.asarray(given)
    except ValueError:
        raise UsageError(f"{what} has rows of different lengths.") from None
    return pd.DataFrame(array) if array.dtype.names else array


def _read_request(own: FileOptions, config_id: str) -> ReadRequest:
    """Check the options, and turn them into the `read` of a config."""
    for key, choices in _CHOICES.items():
        value = getattr(own, key)
        if value is not None and value not in choices:
            raise UsageError(f"There is no --{key} '{value}'. {did_you_mean(value, choices)}")
    given: dict[str, Any] = {key: getattr(own, key, None) for key in Reading.model_fields}
    given["delimiter"] = "\t" if own.delimiter in ("tab", r"\t") else own.delimiter
    given = {key: value for key, value in given.items() if value not in (None, "", ())}
    try:
        reading = Reading(format="table", version=LATEST_READING_VERSION, **given)
    except ValidationError as error:
        problem = error.errors()[0]
        raise UsageError(f"--{problem['loc'][0]}: {problem['msg']}.") from None
    task = next((task for task in TASKS if task == own.task), None)
    sized = own.test_size != FileOptions.test_size
    if own.folds and sized:
        raise UsageError("--folds settles the split, so --test-size does not apply.")
    return ReadRequest(config_id, reading, task, own.test_size, own.folds, sized or bool(own.folds))


@contextmanager
def _memory_named(name: str) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise PullbackError(
            f"There is not enough memory to read {name}: it takes about 16 bytes for each cell."
        ) from None


def _cached(name: str, what: str, first: FirstReading, own: FileOptions) -> OwnFile:
    """Put a data set in the cache, and describe it in full. Its files are called `what`."""
    config, dataset, notices = first
    lines = [
        f"Read {what}: {config.shape.rows} rows, {config.shape.inputs} inputs.",
        f"Task: {config.task}{'' if own.task else ' (a guess; --task overrides it)'}.",
        *notices,
        f"Split: {_describe_split(config)[0]} and scaled by the training rows.",
    ]
    lines.sort(key=lambda line: line.startswith("Warning"))  # the warnings come last
    prepared = store(config, DataSettings.from_environment(), lambda: dataset)
    return OwnFile(name, config, lines, prepared)


def _in_brief(first: FirstReading) -> str:
    """Describe a data set in one line, without its warnings."""
    config, dataset, notices = first
    task = f"{len(dataset.classes)} classes" if dataset.classes else "regression"
    size = f"{config.shape.rows} rows, {config.shape.inputs} inputs"
    facts = [f"{size}, {task}", _describe_split(config)[1]]
    essentials = (said[0] for said in map(_ESSENTIALS.match, notices) if said)
    facts += [said[0].lower() + said[1:] for said in essentials]
    return f"{config.label}: {'; '.join(facts)}."


def _describe_split(config: DatasetConfig) -> tuple[str, str]:
    """Describe the split in full, and in brief."""
    split, folds = config.split, f"{config.split.most_trials or config.split.folds} folds"
    sizes = f"{split.train} rows to train, {split.test} to test"
    tests = [file.name for file in config.files if file.part == "test" and file.holds == "rows"]
    if split.order == "listed":
        return f"{folds}, the first with {sizes}, as in the files,", f"{folds}, as in the files"
    if split.folds:
        kind = "stratified folds" if config.task == "classification" else "folds"
        return f"{split.folds} {kind}, drawn anew after every {split.folds} trials", folds
    if split.order == "publisher":
        files = "files" if len({file.path for file in config.files}) > 1 else "file"
        return f"{sizes}, as in the {files},", f"tested on {split.test} rows of {tests[0]}"
    pooled = "".join(f", pooled with {name}" for name in tests)
    return f"{sizes}, drawn anew in each trial", f"{split.test} to test{pooled}"


def _gathered_warnings(files: Sequence[OwnFile]) -> Iterator[str]:
    """Yield one line for all the warnings that differ only in their numbers.

    For example, "Warning: a.csv: 3 repeated rows, which ... Likewise b.csv: 30 repeated rows."
    """
    kinds: dict[str, dict[str, str]] = {}
    for file in files:
        for line in filter(re.compile("Warning: ").match, file.lines):
            kind = re.sub(r"-?\d[\d.e+, ]*|s\b", "", line)  # without numbers and plurals
            kinds.setdefault(kind, {})[file.config.label] = line.removeprefix("Warning: ")
    for by_label in kinds.values():
        (label, warning), *others = by_label.items()
        named = [name + _own_findings(text, warning) for name, text in others]
        likewise = f" Likewise {'; '.join(named)}." if others else ""
        yield f"Warning: {label}: {warning}{likewise}"


def _own_findings(warning: str, shown: str) -> str:
    """Return a warning up to the last clause in which it differs from the one that is shown."""
    known = _CLAUSE.findall(shown)
    ends = [clause.end() for clause in _CLAUSE.finditer(warning) if clause[0] not in known]
    return f": {warning[: ends[-1]]}" if ends else ""
