"""The options on reading a user's own data. The command's help reads them: import nothing heavy."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from ..options import About, Names, Options


@dataclass(frozen=True)
class FileOptions(Options):
    file: Annotated[
        tuple[Path, ...],
        About(
            "Your own data: CSV, ARFF, Excel, .mat, .npz, Parquet or LIBSVM files, or a folder.",
            "PATH",
        ),
    ] = ()
    test_file: Annotated[
        tuple[Path, ...], About("The rows to test on, in place of random splits.", "PATH")
    ] = ()
    target: Annotated[str | None, About("The column or variable to predict.", "COLUMN")] = None
    task: Annotated[str | None, About("regression or classification.", "KIND")] = None
    test_size: Annotated[float, About("The share of rows to test on, or their number.", "SIZE")] = (
        0.25
    )
    categorical: Annotated[Names, About("Columns to read as categories.", "A,B")] = ()
    ignore: Annotated[Names, About("Columns to leave out.", "A,B")] = ()
    keep: Annotated[Names, About("Columns to keep as inputs, with no warning.", "A,B")] = ()
    missing: Annotated[
        str | None, About("fill (the default) the gaps in inputs, or drop their rows.", "HOW")
    ] = None
    na: Annotated[Names, About("Further marks for a missing value.", "A,B")] = ()
    repeats: Annotated[
        str | None, About("drop repeated rows, or keep them with no warning.", "HOW")
    ] = None
    header: Annotated[bool | None, About("Whether the first row names the columns.")] = None
    sheet: Annotated[
        str | None, About("A workbook's sheet, or a .mat or .npz file's matrix.", "NAME")
    ] = None
    delimiter: Annotated[str | None, About("What parts the columns.", "CHAR")] = None
    decimal: Annotated[str | None, About("The decimal mark, '.' or ','.", "MARK")] = None
    encoding: Annotated[str | None, About("The text encoding, such as cp1251.", "NAME")] = None
    labels: Annotated[
        tuple[Path, ...], About("A file that holds the target, with a value for each row.", "PATH")
    ] = ()
    test_labels: Annotated[tuple[Path, ...], About("The same for --test-file.", "PATH")] = ()
    folds: Annotated[
        int | None, About("Cross-validate your own data in K folds, stratified.", "K", 2)
    ] = None
    exact: Annotated[Names, About("Columns in which AA and Aa are two categories.", "A,B")] = ()
