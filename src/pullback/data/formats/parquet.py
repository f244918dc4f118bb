"""Read Parquet, through the optional pyarrow."""

from ...errors import UsageError
from .table import RawTable, check_size


def read_parquet(content: bytes, name: str) -> RawTable:
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise UsageError(
            f"{name} is a Parquet file, which needs pyarrow: pip install 'pullback[parquet]'"
        ) from None
    try:
        file = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(content))
        check_size(name, file.metadata.num_rows, file.metadata.num_columns - 1)
        frame = file.read(use_threads=False).to_pandas(use_threads=False)
    except (pyarrow.ArrowException, OSError) as error:
        raise UsageError(f"{name} is damaged or cut short ({error}).") from None
    if any(frame.index.names):  # pandas stored a column as the index
        frame = frame.reset_index(allow_duplicates=True)
    return RawTable.of(name, frame)
