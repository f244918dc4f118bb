"""Find the files that --file names, and sort them into data sets.

Folders, patterns and KEEL's zip files are expanded, and what is not data is passed over. A training
file is then paired with its test file, and KEEL's pairs are joined into the folds of one data set:

    iris.dat  iris-names.txt  iris-5-fold.zip  iris-10-1tra.dat ... iris-10-10tst.dat

is the one data set `iris`, in ten folds. A notice names all the files that are not read.
"""

import os
import re
import zipfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, zip_longest
from pathlib import Path
from typing import NamedTuple

from ...config.catalog import Catalog
from ...data.formats.detect import ROW_NUMBERS, why_not_data
from ...data.formats.raw_file import RawFile
from ...data.formats.text import split_name
from ...data.sources.settings import DataSettings
from ...data.sources.unpack import base_name
from ...errors import UsageError, first_few
from .options import FileOptions

# As in ecoli1-5-2tra.dat: the second of five folds, and its training rows. In place of the 5 there
# may be 5dobscv, for folds that are dealt another way, or 5x2, for five shuffles of two folds.
_KEEL = re.compile(
    r"(?P<name>.+)-(?P<scheme>((?P<shuffles>[1-9]\d*)x)?(?P<folds>\d+)(?P<dobscv>dobscv)?)"
    r"-(?P<fold>\d+)(?P<part>tra|tst)(\..*)?",
    re.IGNORECASE,
)
_WHOLE = re.compile(r"(?P<name>.+?)\.(dat|zip)(\.\w+)?", re.IGNORECASE)
_OTHER_FOLDS = "other folds of a data set that is read; --folds K or a pattern picks them"
_IN_KEELS_ARCHIVE = re.compile(r".*(-\d+t(ra|st)\.\w+|-names\.txt)", re.IGNORECASE)


_PassedOver = dict[Path, str]  # the files that are not read, each with the reason


class FileSet(NamedTuple):
    """The files of one data set: one; a training and a test file; or such a pair for each fold."""

    label: str
    rows: list[Path]
    labels: list[Path]  # none, or one for each file of rows
    shuffles: int = 1  # of the folds


def find_sets(own: FileOptions) -> tuple[list[FileSet], str]:
    """Return the data sets, and a notice of the files that are in none."""
    found, passed_over = _find_files(own.file, own.encoding)
    tests, labels, test_labels = map(_expand_patterns, (own.test_file, own.labels, own.test_labels))
    others = {path.resolve() for path in (*tests, *labels, *test_labels)}
    # A folder of training files may hold their test files too.
    files = [path for path in found if path.resolve() not in others or path in own.file]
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
    sets = _with_folds_joined(sets, passed_over, own)
    counts = Counter(each.label for each in sets)  # those that share a label get their paths
    sets = [s._replace(label=s.rows[0].as_posix()) if counts[s.label] > 1 else s for s in sets]
    return sets, _passed_over_notice(passed_over)


def _identity(path: Path) -> tuple[Path, str]:
    """Return what a training file and its test file have in common."""
    if keel := _KEEL.fullmatch(path.name):
        return path.parent, path.name[: keel.start("part")]
    # UCI has adult.data with adult.test, and LIBSVM has a9a with a9a.t.
    return path.parent, split_name(re.sub(r"\.(data|t)$", "", path.name))[1]


def _part(path: Path) -> str | None:
    """Return 'train' or 'test', if a file's name marks it so."""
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


class _Scheme:
    """KEEL's files for one way to split one data set, such as iris-10-* or iris-5x2-*."""

    def __init__(self, sets: list[FileSet]) -> None:
        named = [(keel, each) for each in sets if (keel := _KEEL.fullmatch(each.rows[0].name))]
        keel, self.first = named[0]
        self.name, self.scheme, self.is_dobscv = keel["name"], keel["scheme"], bool(keel["dobscv"])
        self.n_folds, self.shuffles = int(keel["folds"]), int(keel["shuffles"] or 1)
        self.pattern = self.first.rows[0].with_name(f"{self.name}-{self.scheme}-*")
        self.is_alone, self.is_zipped = len(sets) == 1, self.pattern.parent.is_file()
        self.pairs = {int(keel["fold"]): each for keel, each in named if len(each.rows) == 2}
        last = max(self.pairs, default=0)
        # KEEL writes one pair for a shuffle of two folds, as the other is its reverse.
        self.is_halved = self.n_folds == 2 and self.shuffles > 1 and last <= self.shuffles
        n_pairs = self.shuffles if self.is_halved else max(self.shuffles * self.n_folds, last)
        self.lacking = next((at for at in range(1, n_pairs + 1) if at not in self.pairs), None)

    def preference(self, folds: int | None) -> tuple[int, ...]:
        """Sort first the one to read: whole, of the folds asked for, plain, with the most folds."""
        flaws = bool(self.lacking), self.n_folds != folds, self.shuffles > 1, self.is_dobscv
        return (*flaws, -self.n_folds, self.is_zipped)

    def yields_to(self, other: "_Scheme") -> bool:
        """Tell whether `other` makes this one needless, if both are of the same data.

        One scheme in two places is two data sets, as where one has noise added; unless they are a
        zip file and its unpacked copy.
        """
        is_beside = _folder(other.first).is_relative_to(_folder(self.first))
        return self.scheme != other.scheme or (self.is_zipped and is_beside and not other.is_zipped)

    def joined(self) -> FileSet:
        """Return the files of all the trials in order. A lone pair stays as it is."""
        if self.is_alone:
            return self.first
        if self.lacking:
            stem = self.pattern.with_name(f"{self.name}-{self.scheme}-{self.lacking}")
            raise UsageError(
                f"The files of {self.name} are {self.scheme} folds of one data set, but fold "
                f"{self.lacking} is not whole: it takes {stem}tra and {stem}tst. Give every fold's "
                "pair, or one pair alone."
            )
        steps = (1, -1) if self.is_halved else (1,)
        trials = [(pair, step) for _, pair in sorted(self.pairs.items()) for step in steps]
        rows = [path for pair, step in trials for path in pair.rows[::step]]
        labels = [path for pair, step in trials for path in pair.labels[::step]]
        return FileSet(self.name, rows, labels, self.shuffles)


def _with_folds_joined(
    sets: list[FileSet], passed_over: _PassedOver, own: FileOptions
) -> list[FileSet]:
    """Join KEEL's pairs, and pass over the same data in other schemes or in one whole file."""

    def same_data(name: str, files: FileSet, scheme: _Scheme) -> bool:
        """Tell whether the files, which are of the data set `name`, hold the scheme's rows."""
        if name.casefold() != scheme.name.casefold():
            return False
        if _folder(scheme.first).is_relative_to(_folder(files)):
            return True
        # Another folder may hold another data set of that name.
        return _count_rows(files, own) == _count_rows(scheme.first, own)

    groups: dict[tuple[Path, str, str], list[FileSet]] = {}
    others = []
    for each in sets:
        if keel := _KEEL.fullmatch(each.rows[0].name):
            groups.setdefault((each.rows[0].parent, keel["name"], keel["scheme"]), []).append(each)
        else:
            others.append(each)
    read: list[_Scheme] = []
    for scheme in sorted(map(_Scheme, groups.values()), key=lambda s: s.preference(own.folds)):
        if any(same_data(scheme.name, scheme.first, s) for s in read if scheme.yields_to(s)):
            passed_over[scheme.pattern] = _OTHER_FOLDS
        else:
            read.append(scheme)
    kept = [scheme.joined() for scheme in read]
    for each in others:
        whole = _WHOLE.fullmatch(each.rows[0].name) if len(each.rows) == 1 else None
        if whole and any(same_data(whole["name"], each, s) for s in read if s.pairs):
            passed_over[each.rows[0]] = "read from its folds"
        else:
            kept.append(each)
    order = {each.rows[0]: at for at, each in enumerate(sets)}
    return sorted(kept, key=lambda each: order[each.rows[0]])


def _folder(files: FileSet) -> Path:
    """Return the folder that holds the files, or their archive."""
    parent = files.rows[0].absolute().parent
    return parent.parent if parent.is_file() else parent


def _count_rows(files: FileSet, own: FileOptions) -> int:
    lines = (line for path in files.rows for line in open_path(path, own.encoding).lines())
    return sum(line.strip()[:1] not in "@%" for line in lines)


def _find_files(given: Sequence[Path], encoding: str | None) -> tuple[list[Path], _PassedOver]:
    """Expand the folders and patterns. Of several files, pass over those that are not data."""
    entries: dict[str, Path] = {}  # a file that is named twice is read once
    for path in chain.from_iterable(map(_expand, given)):
        entries.setdefault(os.path.realpath(path), path)
    paths = list(entries.values())
    if len(paths) < 2 and paths == list(given):
        return paths, {}
    reasons = {p: "results" if p.is_dir() else why_not_data(open_path(p, encoding)) for p in paths}
    passed_over = {path: reason for path, reason in reasons.items() if reason}
    if len(passed_over) == len(paths):
        place = given[0] if len(given) == 1 else f"these {len(given)} paths"
        notice = _passed_over_notice(passed_over)
        raise UsageError(f"There is no data file in {place}. {notice}".strip())
    return [path for path in paths if path not in passed_over], passed_over


def open_path(path: Path, encoding: str | None) -> RawFile:
    """Return the file at a path, which may lead into a zip file as into a folder."""
    limit = DataSettings.from_environment().max_bytes
    if path.parent.is_file() and zipfile.is_zipfile(path.parent):
        return RawFile(path.parent, limit, encoding=encoding, member=path.name)
    return RawFile(path, limit, encoding=encoding)


def _expand_patterns(given: Sequence[Path]) -> list[Path]:
    """Expand the folders and patterns, and keep every file."""
    return [entry for path in given for entry in _expand(path) if not entry.is_dir()]


def _passed_over_notice(passed_over: _PassedOver) -> str:
    """Name the files that are not read, by reason, and any collection that they belong to."""
    by_reason: dict[str, Counter[str]] = {}
    for path, reason in passed_over.items():
        by_reason.setdefault(reason, Counter())[path.name] += 1
    groups = []
    for reason, counts in by_reason.items():
        names = [name if n == 1 else f"{n} files named {name}" for name, n in counts.items()]
        groups.append(f"{first_few(names, 20)} ({reason})")
    notice = f"Passed over {'; '.join(groups)}." if groups else ""
    if ROW_NUMBERS in by_reason:
        collections = Catalog().collections
        for name in collections:
            if (splits := collections[name].splits_file) in by_reason[ROW_NUMBERS]:
                notice += (
                    f" The splits in {splits} are not used here. For the {collections[name].label} "
                    f"with those splits, pass --datasets {name} in place of --file."
                )
    return notice


def _expand(path: Path) -> Iterator[Path]:
    """Yield the files that a path stands for. Not every shell expands `~` and patterns."""
    matches = []
    if path.parts[:1] == ("~",) and not path.exists():
        path = path.expanduser()
    if not path.exists() and re.search(r"[*?[]", str(path)):
        # The folders before the pattern may have brackets in their names.
        root = next(folder for folder in path.parents if folder.is_dir())
        pattern = re.sub(
            r"\*{2,}(?=[^/*])|(?<=[^/*])\*{2,}", "*", path.relative_to(root).as_posix()
        )
        visible = (match for match in root.glob(pattern) if not match.name.startswith("."))
        matches = sorted(visible, key=_natural_order)
        if not matches:
            raise UsageError(f"There is no file that matches {path}.")
    for match in matches or [path]:
        for entry in _walk(match) if match.is_dir() else [match]:
            yield from _keels_archive(entry) or [entry]


def _keels_archive(path: Path) -> list[Path]:
    """Return the files in a zip file of KEEL's, with paths like iris-5-fold.zip/iris-5-1tra.dat."""
    names = []
    if path.suffix.lower() == ".zip" and path.is_file():
        # Damage is named when the file is read.
        with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
            names = [name for name in map(base_name, archive.namelist()) if name[:1] not in "."]
    is_nested = any(name.lower().endswith(".zip") for name in names)
    if len(names) < 2 or is_nested or not any(map(_IN_KEELS_ARCHIVE.fullmatch, names)):
        return []
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise UsageError(f"{path} holds {count} files named {name}. Unpack it.")
    return sorted((path / name for name in names), key=_natural_order)


def _walk(folder: Path) -> Iterator[Path]:
    """Yield the visible files in and below a folder. A results folder is yielded as itself."""
    if (folder / "records").is_dir() and (folder / "trials.csv").is_file():
        yield folder
        return
    for path in sorted(folder.iterdir(), key=_natural_order):
        if path.name.startswith((".", "__")):
            continue
        if not path.is_dir():
            yield path
        elif not folder.resolve().is_relative_to(path.resolve()):  # a link may lead back up
            yield from _walk(path)


def _natural_order(path: Path) -> list[str | int]:
    """Sort glass2 before glass10, and alike on every system."""
    parts = re.split(r"(\d+)", path.as_posix().casefold())
    return [int(part) if at % 2 else part for at, part in enumerate(parts)]
