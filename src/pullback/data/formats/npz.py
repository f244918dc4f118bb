"""Read NumPy's .npz and .npy files, without ever unpickling."""

import io
import zipfile
import zlib
from typing import IO, Any

from numpy.lib import format as npy

from ...errors import UsageError
from .table import Hints, RawTable
from .variable_sets import read_variables
from .variables import Dimensions


def read_numpy(content: bytes, name: str, hints: Hints) -> RawTable:
    def member(key: str) -> IO[bytes]:
        return archive.open(f"{key}.npy") if archive else io.BytesIO(content)

    def load(key: str) -> Any:
        if headers[key][1].hasobject:
            raise UsageError(
                f"{name}: {key} holds Python objects, which are stored as a pickle, and loading "
                "one can run code. Save it with .astype(float) or .astype(str)."
            )
        return npy.read_array(member(key), allow_pickle=False)

    try:
        archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(b"PK") else None
        keys = [key.removesuffix(".npy") for key in archive.namelist()] if archive else ["array"]
        headers = {key: _header(member(key)) for key in keys}
        return read_variables(name, {key: headers[key][0] for key in keys}, load, hints)
    except UsageError:
        raise
    except (ValueError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise UsageError(f"{name} is damaged or cut short ({error}).") from None


def _header(stream: IO[bytes]) -> tuple[Dimensions, Any]:
    first = npy.read_magic(stream) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(stream)
    return shape, dtype
