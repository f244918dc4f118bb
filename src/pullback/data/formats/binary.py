"""Read MATLAB's .mat files up to version 7, NumPy's .npz and .npy files, and Parquet."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from scipy.io import loadmat, whosmat
from scipy.io.matlab import MatlabFunction, MatlabObject, MatlabOpaque, varmats_from_mat

from ...errors import UsageError
from .table import Hints, RawTable, check_size, to_dense
from .variables import Dimensions, read_variables

_OBJECTS = ("struct", "object", "opaque")
_WORKSPACE = "__function_workspace__"  # where MATLAB keeps the content of its objects
_UNPACK = (
    "In MATLAB, take out the numbers, as with X = table2array(T) or X = vertcat(S.x), and save "
    "those with save('my.mat', 'X', 'Y', '-v7'). For a table, writetable(T, 'my.csv') will do."
)
_PASSED_OVER = "Passed over the file's strings, tables and other objects, which can't be read"
_NOT_MATRICES = "damaged, or holds more than matrices"
_RESAVE = "In MATLAB, load it and save it again with: save('my.mat', 'X', 'Y', '-v7')"


def read_matlab(content: bytes, name: str, hints: Hints) -> RawTable:
    """Read the variables that hold the data. Strings, tables and other objects are passed over."""
    if content.startswith(b"MATLAB 7.3"):
        raise UsageError(f"{name} is a MATLAB v7.3 (HDF5) file, which can't be read. {_RESAVE}")
    with _damage_named(name, _NOT_MATRICES):
        listed = [entry for entry in _list_variables(content) if entry[0] != _WORKSPACE]
    shapes = {key: shape for key, shape, kind in listed if kind not in _OBJECTS}
    fields: dict[str, Any] = {}
    for key, shape, kind in listed:
        if kind == "struct" and shape == (1, 1) and hints.version > 2:
            fields |= _read_struct(content, key)
        elif kind in _OBJECTS:
            fields[key] = None
    shapes |= {key: cells.shape for key, cells in fields.items() if cells is not None}
    if listed and not shapes:
        raise UsageError(f"{name} holds only a struct, a table or another object. {_UNPACK}")

    def load(key: str) -> Any:
        with _damage_named(name, _NOT_MATRICES):
            cells = to_dense(fields[key] if key in fields else _load(content, key))
        return np.frompyfunc(_only_item, 1, 1)(cells) if cells.dtype == object else cells

    table = read_variables(name, shapes, load, hints)
    if objects := ", ".join(key for key, cells in fields.items() if cells is None):
        notice = f"{_PASSED_OVER}: {objects}."
        if not table.outputs:
            notice = f"Warning: {notice} If one holds the labels, save them with cellstr or double."
        table.notices.append(notice)
    return table


def _load(content: bytes, key: str) -> Any:
    return loadmat(io.BytesIO(content), variable_names=[key])[key]


def _read_struct(content: bytes, key: str) -> dict[str, Any]:
    """Return a struct's arrays under names like 'data.X', with None for what can't be read."""
    with suppress(UsageError), _damage_named(key):  # the data may well be in the other variables
        return dict(_fields(key, _load(content, key)))
    return {key: None}


def _fields(key: str, cells: Any) -> Iterator[tuple[str, Any]]:
    is_object = isinstance(cells, MatlabOpaque | MatlabObject | MatlabFunction)
    if is_object or (cells.dtype.names and cells.size != 1):
        yield key, None
    elif cells.dtype.names:
        for field in cells.dtype.names:
            yield from _fields(f"{key}.{field}", cells.flat[0][field])
    else:
        yield key, cells


def _list_variables(content: bytes) -> list[tuple[str, Dimensions, str]]:
    """Return each variable's name, shape and class."""
    with suppress(TypeError):  # SciPy finds no shape for a string or a table, and gives up
        return list(whosmat(io.BytesIO(content)))
    listed = []
    for key, alone in varmats_from_mat(io.BytesIO(content)):
        try:
            listed += whosmat(alone)
        except TypeError:
            listed.append((key, (), "opaque"))
    return listed


def _only_item(cell: Any) -> object:
    """Unwrap one number or string of a cell array, each of which is an array of its own."""
    if cell.size == 0:
        return None
    return cell.item() if cell.size == 1 else str(cell)


@contextmanager
def _damage_named(name: str, problem: str = "damaged or cut short") -> Iterator[None]:
    try:
        yield
    except (MemoryError, UsageError):
        raise
    except Exception as error:  # no library has one error for a file that it can't read
        raise UsageError(f"{name} is {problem} ({error}).") from None


def read_numpy(content: bytes, name: str, hints: Hints) -> RawTable:
    """Read a .npz or .npy file, without ever unpickling."""

    def member(key: str) -> IO[bytes]:
        return archive.open(f"{key}.npy") if archive else io.BytesIO(content)

    def load(key: str) -> Any:
        if headers[key][1].hasobject:
            raise UsageError(
                f"{name}: {key} holds Python objects, which are stored as a pickle, and loading "
                "one can run code. Save it with .astype(float) or .astype(str)."
            )
        with _damage_named(name):
            return npy.read_array(member(key), allow_pickle=False)

    with _damage_named(name):
        archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(b"PK") else None
        keys = [key.removesuffix(".npy") for key in archive.namelist()] if archive else ["array"]
        headers = {key: _npy_header(member(key)) for key in keys}
    return read_variables(name, {key: headers[key][0] for key in keys}, load, hints)


def _npy_header(stream: IO[bytes]) -> tuple[Dimensions, Any]:
    first = npy.read_magic(stream) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(stream)
    return shape, dtype


def read_parquet(content: bytes, name: str, hints: Hints) -> RawTable:
    """Read Parquet, through the optional pyarrow. It needs none of the hints."""
    try:
        import pyarrow.parquet
    except ImportError:
        raise UsageError(
            f"{name} is a Parquet file, which needs pyarrow: pip install 'pullback[parquet]'"
        ) from None
    with _damage_named(name):
        file = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(content))
        check_size(name, file.metadata.num_rows, file.metadata.num_columns - 1)
        frame = file.read(use_threads=False).to_pandas(use_threads=False)
    if any(frame.index.names):  # pandas stored a column as the index
        frame = frame.reset_index(allow_duplicates=True)
    return RawTable.of(name, frame)
