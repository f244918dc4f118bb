"""The options on reading a user's own data. The command's help reads them: import nothing heavy."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from .option_rules import About, Options
from .options import Names


@dataclass(frozen=True)
class FileOptions(Options):
    file: Annotated[tuple[Path, ...], About("Your own CSV, TSV or LIBSVM file.", "PATH")] = ()
    target: Annotated[str | None, About("The column to predict.", "COLUMN")] = None
    task: Annotated[str | None, About("regression or classification.", "KIND")] = None
    test_size: Annotated[float, About("The share of rows to test on, or their number.", "SIZE")] = (
        0.25
    )
    categorical: Annotated[Names, About("Columns to read as categories.", "A,B")] = ()
    ignore: Annotated[Names, About("Columns to leave out.", "A,B")] = ()
    delimiter: Annotated[str | None, About("What parts the columns.", "CHAR")] = None
    decimal: Annotated[str | None, About("The decimal mark, '.' or ','.", "MARK")] = None
    encoding: Annotated[str | None, About("The text encoding, such as cp1251.", "NAME")] = None
