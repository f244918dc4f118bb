"""Looks a user's own file over, and makes the config that reads it."""

import io
import math
import re
from collections import Counter
from pathlib import Path

from ...config.base import Task
from ...config.dataset import DataFile, DatasetConfig, Reading, Shape, Split
from ...errors import UsageError
from ...files import decode
from ...numerics.arrays import Array
from ..formats.readers import read_libsvm, require_room
from ..sources.unpack import BadSourceError, read_content
from ..sources.verify import content_checksums
from .spreadsheet import Sheet, first_few, guess_task, read_spreadsheet

FEWEST_ROWS = 5
RARE_CLASS_ROWS = 5
_VALUE = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_LIBSVM_LINE = re.compile(rf"{_VALUE}(?:\s+qid:\d+)?(?:\s+\d{{1,30}}:\s*{_VALUE})*")


def survey_file(
    name: str, path: Path, reading: Reading, *, task: Task | None, test_size: float, limit: int
) -> tuple[DatasetConfig, list[str]]:
    """The config, and notices on how the file was read."""
    content = _content(path, limit)
    text = decode(content, path, reading.encoding)[0]
    if re.match(rf"(?:\s*(?:#.*|{_VALUE})[ \t]*\n)*\s*{_VALUE}[ \t]+(?:\d+|qid):", text[:100_000]):
        if extra := sorted(reading.model_fields_set - {"format", "target"}):
            raise UsageError(f"{path} is a LIBSVM file, so --{extra[0]} does not apply.")
        reading, sheet = _read_libsvm(content, text, str(path), task)
    elif "target" in reading.model_fields_set:
        sheet = read_spreadsheet(content, str(path), reading, task)
    else:
        raise UsageError(f"Give --target: the name of the column of {path} to predict.")
    (X, y), task, notices = sheet
    if len(y) < FEWEST_ROWS:
        problem = f"{path} has too few usable rows: {len(y)}, and it takes {FEWEST_ROWS}."
        raise UsageError(" ".join([problem, *notices]))
    if task == "classification":
        notices += _class_notices(y, path)
    file = DataFile(
        name=re.sub(r"[^A-Za-z0-9._-]", "_", path.name)[-100:].lstrip("._-") or name,
        sha256=content_checksums(io.BufferedReader(io.BytesIO(content)))[1],
        path=path.as_posix(),
    )
    config = DatasetConfig(
        id=name,
        label=path.name,
        task=task,
        files=(file,),
        read=reading,
        shape=Shape(rows=len(y), inputs=X.shape[1]),
        split=_split(len(y), test_size),
        scale="training-rows",
    )
    return config, notices


def _content(path: Path, limit: int) -> bytes:
    if not path.is_file():
        raise UsageError(f"{path} is not a file." if path.exists() else f"There is no file {path}.")
    if path.suffix.lower() in (".xls", ".xlsx", ".ods", ".numbers"):
        raise UsageError(f"{path} is a workbook. Save the sheet as CSV.")
    try:
        return read_content(path, None, limit)
    except BadSourceError as error:
        raise UsageError(f"{path} is {error}.") from None


def _read_libsvm(content: bytes, text: str, name: str, task: Task | None) -> tuple[Reading, Sheet]:
    lowest, highest, n_rows = 1, 0, 0
    for number, line in enumerate(text.split("\n"), start=1):
        if line := line.partition("#")[0].strip():
            if not _LIBSVM_LINE.fullmatch(line) or math.isinf(max(map(abs, _values(line)))):
                raise UsageError(
                    f"{name}, line {number}: expected 'LABEL INDEX:VALUE ...', all finite numbers."
                )
            indices = [int(index) for index in re.findall(r"\s(\d+):", line)]
            lowest, highest = min([lowest, *indices]), max([highest, *indices])
            n_rows += 1
            require_room(f"{name}, line {number}", n_rows, highest - lowest + 1)
    rows = read_libsvm(content, name, n_inputs=max(highest - lowest + 1, 1), first_index=lowest)
    notice = f"LIBSVM format: the target comes first, and the indices run {lowest} to {highest}."
    reading = Reading(format="libsvm", first_index=1 if lowest else 0)
    return reading, Sheet(rows, task or guess_task(rows.y), [notice])


def _values(line: str) -> list[float]:
    return [float(value) for value in re.findall(rf"(?:^|:\s*)({_VALUE})", line)]


def _class_notices(y: Array, path: Path) -> list[str]:
    counts = Counter(f"{label:.15g}" if isinstance(label, float) else label for label in y)
    if len(counts) == 1:
        raise UsageError(f"{path} has only one class, '{next(iter(counts))}'; it takes two.")
    if len(counts) > max(2, len(y) / 2):
        raise UsageError(
            f"{path}: the target has {len(counts)} different values in {len(y)} rows, too many "
            "for classes. Check --target and --task."
        )
    sizes = [f"{label} ({count})" for label, count in counts.most_common()]
    notices = [f"Classes: {first_few(sizes, 10)}."]
    if rare := [label for label, count in counts.items() if count < RARE_CLASS_ROWS]:
        notices.append(
            f"Rare classes: {', '.join(rare[:10])}. Where a training split lacks a class, "
            "its test rows count as errors."
        )
    return notices


def _split(n_rows: int, test_size: float) -> Split:
    n_test = math.ceil(round(test_size * n_rows, 9)) if 0 < test_size < 1 else test_size
    if not 1 <= n_test <= n_rows - 2 or n_test % 1:
        raise UsageError(
            "--test-size must be a share between 0 and 1, or a number of rows, that leaves two "
            f"of the {n_rows} rows to train on; not {test_size:g}."
        )
    return Split(train=n_rows - int(n_test), test=int(n_test))
