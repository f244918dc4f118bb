"""The files of a data set in format 'table' or 'spreadsheet', as one table."""

from collections.abc import Sequence
from functools import partial, reduce

from ..config.dataset import Reading
from .formats.detect import read_table
from .formats.source import Source
from .formats.table import Hints, Table
from .infer.join import join_tables


def read_tables(
    train: Sequence[Source], test: Sequence[Source], reading: Reading
) -> tuple[Table, int]:
    """All their rows, and how many of them are for training."""
    hints = Hints(
        delimiter=reading.delimiter,
        decimal=reading.decimal,
        header=reading.header,
        sheet=reading.sheet,
        heading=str(reading.target),
        verbatim=reading.categorical,
        na=reading.na,
        basic=reading.format == "spreadsheet",
    )
    tables = [read_table(source, hints) for source in (*train, *test)]
    n_train = sum(table.n_rows for table in tables[: len(train)])
    return reduce(partial(join_tables, ignore=reading.ignore), tables), n_train
