"""MATLAB's .mat files, up to version 7."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from scipy.io import loadmat, whosmat

from ...errors import UsageError
from .table import Hints, RawTable
from .variables import read_variables

_RESAVE = "In MATLAB, load it and save it again with: save('my.mat', 'X', 'Y', '-v7')"


def read_matlab(content: bytes, name: str, hints: Hints) -> RawTable:
    if content.startswith((b"MATLAB 7.3", b"\x89HDF")):
        raise UsageError(f"{name} is a MATLAB v7.3 (HDF5) file, which can't be read. {_RESAVE}")
    with _damage_named(name):
        listed = whosmat(io.BytesIO(content))
    if unread := [key for key, _, kind in listed if kind in ("struct", "object", "opaque")]:
        listed = [entry for entry in listed if entry[0] not in (*unread, "__function_workspace__")]
        if not listed:
            raise UsageError(f"{name} holds only a struct, a table or another object. {_RESAVE}")

    def load(key: str) -> Any:
        with _damage_named(name):
            cells = loadmat(io.BytesIO(content), variable_names=[key])[key]
        return np.frompyfunc(_only_item, 1, 1)(cells) if cells.dtype == object else cells

    return read_variables(name, {key: shape for key, shape, _ in listed}, load, hints)


def _only_item(cell: Any) -> object:
    """A cell array wraps each of its numbers and strings in an array."""
    return cell.item() if cell.size == 1 else str(cell) if cell.size else None


@contextmanager
def _damage_named(name: str) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:  # SciPy has no one error for a file that it can't read
        raise UsageError(f"{name} is damaged, or holds more than matrices ({error}).") from None
