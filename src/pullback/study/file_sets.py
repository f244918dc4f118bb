"""Sort a user's files into data sets: single files, training and test pairs, and KEEL's folds."""

import re
from collections import Counter
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from ..data.formats.names import split_name
from ..errors import UsageError
from .file_options import FileOptions
from .find_files import Found, expand_patterns, find_files, passed_over_notice

# As in ecoli1-5-2tra.dat: the second of five folds, and its training rows.
_KEEL = re.compile(
    r"(?P<name>.+)-(?P<scheme>(?P<folds>\d+)(dobscv)?)-(?P<fold>\d+)(?P<part>tra|tst)(\..*)?",
    re.IGNORECASE,
)


class FileSet(NamedTuple):
    """The files of one data set: one; a training and a test file; or such a pair for each fold."""

    label: str
    rows: list[Path]
    labels: list[Path]  # none, or one for each file of rows


def find_sets(own: FileOptions, limit: int) -> tuple[list[FileSet], str]:
    """Return the data sets, and a notice of the files that are in none."""
    found = find_files(own.file, limit, own.encoding)
    tests, labels, test_labels = map(expand_patterns, (own.test_file, own.labels, own.test_labels))
    others = {path.resolve() for path in (*tests, *labels, *test_labels)}
    # A folder of training files may hold their test files too.
    files = [path for path in found.files if path.resolve() not in others or path in own.file]
    if tests and len(tests) != len(files):
        raise UsageError("Give one --test-file for each --file, in the same order.")
    if labels and len(labels) != len(files):
        raise UsageError("Give one --labels for each --file, in the same order.")
    if len(test_labels) != (len(tests) if labels else 0):
        raise UsageError("--test-labels goes with --labels and --test-file: give one of each.")
    if tests or labels:
        partners = (_in_order_of(files, paths) for paths in (tests, labels, test_labels))
        sets = [
            FileSet(train.name, [train, *filter(None, [test])], list(filter(None, its_labels)))
            for train, test, *its_labels in zip_longest(files, *partners)
        ]
    else:
        sets = _paired(files)
    return _labelled_apart(_with_folds_joined(sets, found)), passed_over_notice(found)


def _identity(path: Path) -> tuple[Path, str]:
    """Return what a training file and its test file have in common."""
    if keel := _KEEL.fullmatch(path.name):
        return path.parent, path.name[: keel.start("part")]
    # UCI has adult.data with adult.test, and LIBSVM has a9a with a9a.t.
    return path.parent, split_name(re.sub(r"\.(data|t)$", "", path.name))[1]


def _part(path: Path) -> str | None:
    if keel := _KEEL.fullmatch(path.name):
        return "train" if keel["part"].lower() == "tra" else "test"
    return "test" if path.suffix == ".t" else split_name(path.name)[0]


def _in_order_of(files: list[Path], partners: list[Path]) -> list[Path]:
    """Match partners by name where they all can be, as two patterns may not sort alike."""
    by_identity = {_identity(path): path for path in partners}
    if len(by_identity) == len(files) and set(by_identity) == set(map(_identity, files)):
        return [by_identity[_identity(path)] for path in files]
    return partners


def _paired(files: list[Path]) -> list[FileSet]:
    """Make one data set of two files whose names differ only as 'train' and 'test' do."""
    groups: dict[tuple[Path, str], list[Path]] = {}
    for path in files:
        groups.setdefault(_identity(path), []).append(path)
    sets = []
    for paths in groups.values():
        tests = [path for path in paths if _part(path) == "test"]
        trains = [path for path in paths if _part(path) == "train"]
        if tests and tests[0].suffix in (".t", ".test"):
            trains = trains or [path for path in paths if _part(path) is None]
        pair = trains + tests if len(trains) == len(tests) == 1 else []
        sets += [FileSet(pair[0].name, pair, [])] if pair else []
        sets += [FileSet(path.name, [path], []) for path in paths if path not in pair]
    return sets


def _with_folds_joined(sets: list[FileSet], found: Found) -> list[FileSet]:
    """Join KEEL's pairs, and pass over the whole file that comes with them."""
    groups: dict[object, list[FileSet]] = {}
    for at, each in enumerate(sets):
        keel = _KEEL.fullmatch(each.rows[0].name)
        key = (each.rows[0].parent, keel["name"], keel["scheme"]) if keel else at
        groups.setdefault(key, []).append(each)
    joined = [_joined(group) if len(group) > 1 else group[0] for group in groups.values()]
    in_folds = {f"{each.label}.dat": each.rows[0] for each in joined if len(each.rows) > 2}
    for path in (each.rows[0] for each in joined if len(each.rows) == 1):
        if path.name in in_folds and path.parent in in_folds[path.name].parents:
            found.passed_over[path] = "read from its folds"
    return [each for each in joined if each.rows[0] not in found.passed_over]


def _joined(group: list[FileSet]) -> FileSet:
    named = [(keel, each) for each in group if (keel := _KEEL.fullmatch(each.rows[0].name))]
    pairs = {int(keel["fold"]): each for keel, each in named if len(each.rows) == 2}
    keel, first = named[0]
    folds = range(1, max(int(keel["folds"]), *pairs, 0) + 1)
    if lacking := [fold for fold in folds if fold not in pairs]:
        stem = first.rows[0].with_name(f"{keel['name']}-{keel['scheme']}-{lacking[0]}")
        raise UsageError(
            f"The files of {keel['name']} are {keel['folds']} folds of one data set, but fold "
            f"{lacking[0]} is not whole: it takes {stem}tra and {stem}tst. Give every fold's "
            "pair, or one pair alone."
        )
    rows = [path for fold in folds for path in pairs[fold].rows]
    return FileSet(keel["name"], rows, [path for fold in folds for path in pairs[fold].labels])


def _labelled_apart(sets: list[FileSet]) -> list[FileSet]:
    counts = Counter(each.label for each in sets)
    return [
        each._replace(label=each.rows[0].as_posix()) if counts[each.label] > 1 else each
        for each in sets
    ]
