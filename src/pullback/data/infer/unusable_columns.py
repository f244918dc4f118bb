"""Find the columns that are no inputs: gaps, dates, identifiers, row numbers and mixed codes."""

import re

import numpy as np
import pandas as pd

from ...numerics.arrays import Array
from ..formats.text import MISSING, is_date, normalize
from .column import Column

MOST_FREE_CATEGORIES = 20
ROW_NUMBERS = "row numbers"
_PROBE_ROWS = 1000
_FEWEST_TO_JUDGE = 20
_ID_NAME = re.compile(r"|#|no\.?|nr\.?|index|key|row|unnamed: \d+|(.*[ _.-])?(id|uuid)|id[ _.-].*")
_DATE_NAME = re.compile(r"(.*[ _.-])?(date|datetime|timestamp)")
_WHOLE = re.compile(r"\d+([.,]0+)?")


def why_unusable(column: Column) -> str | None:
    """Return the reason why a column is no input, or None if it is one."""
    if column.declared in ("text", "date"):
        return "a date" if column.declared == "date" else "declared as free text"
    levels, n_rows = column.levels, len(column.raw.values)
    if len(levels) > max(n_rows / 2, 10 * _PROBE_ROWS):  # too many to look at each
        probe = column.part(slice(None, None, n_rows // _PROBE_ROWS))
        if len(probe.words) > len(probe.parsed) and (reason := why_unusable(probe)):
            return reason
    is_category = column.declared == "category"
    present = [
        at
        for at, level in enumerate(levels)
        if (level if is_category else at in column.parsed or normalize(level) not in MISSING)
    ]
    is_text = column.raw.levels is not None
    n_present = column.counts[present].sum() if is_text else (~np.isnan(column.raw.values)).sum()
    if 2 * n_present < n_rows:
        return "mostly empty"
    if not is_category and _DATE_NAME.fullmatch(_normal_name(column)):
        return "a date"
    if not is_text:
        return _why_numbers_unusable(column, column.raw.values)
    if not column.basic and _mixes_codes(column, n_present):
        return f"numbers mixed with text, such as '{levels[column.words[0]]:.30}'"
    if column.is_numeric:
        if not all(_WHOLE.fullmatch(levels[at]) for at in present):
            return None
        values = np.full(len(levels) + 1, np.nan)
        values[present] = [float(re.split("[.,]", levels[at])[0]) for at in present]
        if len({levels[at] for at in present}) == n_present and _is_named_as_id(column):
            return "an identifier"
        return _why_numbers_unusable(column, values[column.raw.values])
    distinct = list(dict.fromkeys(levels[at] for at in present))
    some = distinct[:: len(distinct) // _PROBE_ROWS + 1]
    if not is_category and 2 * sum(map(is_date, some)) > len(some):
        return "a date"
    many = len(distinct) > max(MOST_FREE_CATEGORIES, n_present / 2)
    return "an identifier" if many or len(distinct) == n_present else None


def _why_numbers_unusable(column: Column, values: Array) -> str | None:
    """Return the reason, if `values` are row numbers or identifiers. NaN is a gap."""
    if not column.basic and values[0] in (0, 1) and _counts_up(values):
        return ROW_NUMBERS
    whole = _whole_numbers(values) if _is_named_as_id(column) else None
    if whole is not None and len(pd.unique(whole)) == len(whole):
        return "an identifier"
    return None


def _mixes_codes(column: Column, n_present: int) -> bool:
    """Tell whether the words among the numbers are too many to be slips."""
    if column.declared or not column.words or not column.parsed:
        return False
    n_different = len(column.words)
    if not column.is_numeric:  # numbers that are outnumbered by a word or two, such as 'none'
        return n_different < 3 and len(column.parsed) > MOST_FREE_CATEGORIES
    share = column.counts[column.words].sum() / n_present
    return bool(n_different > 10 or (n_different >= 3 and share >= 0.05))


def why_like_identifier(column: Column, values: Array) -> str | None:
    """Return what makes an input of numbers look like an identifier, if anything does."""
    first = values[:_FEWEST_TO_JUDGE]
    if len(values) < _FEWEST_TO_JUDGE or not (first.min() >= 0 and (first % 1 == 0).all()):
        return None
    if _counts_up(values):
        return "rises by one in each row"
    if _numbers_the_rows(values):
        return "has a different whole number in each row"
    named, long = _is_named_as_id(column), first.min() >= 10_000
    whole = _whole_numbers(values) if named or long else None
    if whole is None:
        return None
    n_different = len(pd.unique(whole))
    if named and n_different > MOST_FREE_CATEGORIES:
        return f"has {n_different} different whole numbers"
    # Amounts, such as prices, are often round; identifiers end in any digit.
    if n_different >= 0.8 * len(whole) and whole.min() >= 10_000 and (whole % 10 == 0).mean() < 0.5:
        return f"has {n_different} different long whole numbers"
    return None


def _counts_up(values: Array) -> bool:
    ends_fit = len(values) >= 5 and float(values[-1]) - float(values[0]) == len(values) - 1
    return bool(ends_fit and (np.diff(values) == 1).all())


def _numbers_the_rows(values: Array) -> bool:
    """Tell whether these are row numbers, though the rows were shuffled or some were deleted."""
    first = values[:_PROBE_ROWS]
    whole = _whole_numbers(values) if len(pd.unique(first)) == len(first) else None
    if whole is None:
        return False
    return bool(len(pd.unique(whole)) == len(values) and np.ptp(whole) < 1.5 * len(values))


def _whole_numbers(values: Array) -> Array | None:
    """Return the values without their gaps, if all are whole and none is negative."""
    values = values[~np.isnan(values)]
    return values if ((values >= 0) & (values == values.round())).all() else None


def _is_named_as_id(column: Column) -> bool:
    return bool(_ID_NAME.fullmatch(_normal_name(column)))


def _normal_name(column: Column) -> str:
    """Return the name as it is compared: `PassengerId` gives `passenger id`."""
    return normalize(re.sub(r"(?<=[a-z])(?=I[Dd]$)", " ", column.name))
