"""What the tests of a user's own data share."""

import io
import shutil
import signal
from contextlib import contextmanager
from copy import deepcopy
from pathlib import Path
from typing import NamedTuple

import numpy as np
import openpyxl
import pytest
import scipy.io

from pullback.config.dataset import DatasetConfig
from pullback.data.dataset import Dataset, open_arrays
from pullback.data.load import prepare
from pullback.data.sources.fetch import Fetcher
from pullback.data.sources.settings import DataSettings
from pullback.study.files.options import FileOptions
from pullback.study.files.read import read_own_files

CLEAN = """\
size,town,price
1200.5,Zürich,10.25
80.0,Bern,7.5
950.25,Zürich,9.0
2300.0,Bern,12.75
410.5,Genf,8.5
77.0,Genf,6.125
"""
X = [[1200.5, 1, 0, 0], [80, 0, 1, 0], [950.25, 1, 0, 0], [2300, 0, 1, 0], [410.5, 0, 0, 1]]
X += [[77, 0, 0, 1]]
Y = [10.25, 7.5, 9, 12.75, 8.5, 6.125]


class Read(NamedTuple):
    config: DatasetConfig
    data: Dataset
    said: str

    @property
    def rows(self):
        """X and y as lists, with None for a gap."""
        return np.where(np.isnan(self.data.X), None, self.data.X).tolist(), self.data.y.tolist()


def write(name, content):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def arrays_of(config):
    data = open_arrays(prepare(config, Fetcher(DataSettings.from_environment())).folder)
    return deepcopy(data)  # Windows can't delete a mapped file


def read_again(config, tmp_path):
    """Parse the files afresh, by the config as `new dataset` writes it."""
    shutil.rmtree(tmp_path / "cache")
    return arrays_of(DatasetConfig(**config.model_dump(mode="json", exclude_defaults=True)))


def opened(own):
    return Read(own.config, arrays_of(own.config), "\n".join(own.lines))


def read(content, name="my.csv", target="price", test=None, **options):
    """As --file does. Needs the fixture `project`, as it writes to the working folder."""
    test_file = () if test is None else write(f"test-{name}", test)
    options = FileOptions(file=write(name, content), test_file=test_file, target=target, **options)
    return opened(*read_own_files(options))


def read_all(file, **options):
    """Return the config of each data set by its label, and all that was said."""
    said = []
    files = read_own_files(FileOptions(file=file, **options), tell=said.append)
    return {own.config.label: own.config for own in files}, "\n".join(said)


def csv_of(**columns):
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def saved(save, *arguments, **keywords):
    buffer = io.BytesIO()
    save(buffer, *arguments, **keywords)
    return buffer.getvalue()


def workbook(hidden=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def mat(**variables):
    return saved(scipy.io.savemat, variables)


@contextmanager
def cpu_limit(seconds):
    """Fail the test, rather than stall it, if the block hangs. A busy machine does not count."""

    def fail(*_):
        pytest.fail(f"still running after {seconds} s of CPU time", pytrace=False)

    if not hasattr(signal, "SIGPROF"):  # Windows has no such timer, so the block runs unlimited
        yield
        return
    previous = signal.signal(signal.SIGPROF, fail)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, previous)
