"""Find the columns that are no inputs: gaps, dates, identifiers, row numbers and mixed codes."""

import re

import numpy as np
import pandas as pd

from ...numerics.arrays import Array
from ..formats.text import MISSING, fold, is_date
from .column import Variable

MOST_FREE_CATEGORIES = 20
ROW_NUMBERS = "row numbers"
_PROBE_ROWS = 1000
_FEWEST_TO_JUDGE = 20
_ID_NAME = re.compile(r"|#|no\.?|nr\.?|index|key|row|unnamed: \d+|(.*[ _.-])?(id|uuid)|id[ _.-].*")
_DATE_NAME = re.compile(r"(.*[ _.-])?(date|datetime|timestamp)")
_WHOLE = re.compile(r"\d+([.,]0+)?")


def why_unfit(variable: Variable) -> str | None:
    """Return the reason why a column is no input, or None if it is one."""
    if variable.declared in ("text", "date"):
        return "a date" if variable.declared == "date" else "declared as free text"
    if variable.column.levels is None:
        return _why_numbers_unfit(variable, variable.column.values)
    levels, n_rows = variable.levels, len(variable.column.values)
    if len(levels) > max(n_rows / 2, 10 * _PROBE_ROWS):  # too many to look at each
        probe = variable.part(slice(None, None, n_rows // _PROBE_ROWS))
        if len(probe.words) > len(probe.parsed) and (reason := why_unfit(probe)):
            return reason
    is_category = variable.declared == "category"
    present = [
        at
        for at, level in enumerate(levels)
        if (level if is_category else at in variable.parsed or fold(level) not in MISSING)
    ]
    n_present = variable.counts[present].sum()
    if 2 * n_present < n_rows:
        return "mostly empty"
    if not is_category and _DATE_NAME.fullmatch(_folded_name(variable)):
        return "a date"
    if not variable.basic and _mixes_codes(variable, n_present):
        return f"numbers mixed with text, such as '{levels[variable.words[0]]:.30}'"
    if variable.is_numeric:
        if not all(_WHOLE.fullmatch(levels[at]) for at in present):
            return None
        values = np.full(len(levels) + 1, np.nan)
        values[present] = [float(re.split("[.,]", levels[at])[0]) for at in present]
        if len({levels[at] for at in present}) == n_present and _is_named_as_id(variable):
            return "an identifier"
        return _why_numbers_unfit(variable, values[variable.column.values])
    distinct = list(dict.fromkeys(levels[at] for at in present))
    some = distinct[:: len(distinct) // _PROBE_ROWS + 1]
    if not is_category and 2 * sum(map(is_date, some)) > len(some):
        return "a date"
    many = len(distinct) > max(MOST_FREE_CATEGORIES, n_present / 2)
    return "an identifier" if many or len(distinct) == n_present else None


def _why_numbers_unfit(variable: Variable, values: Array) -> str | None:
    if 2 * np.count_nonzero(np.isnan(values)) > len(values):
        return "mostly empty"
    if _DATE_NAME.fullmatch(_folded_name(variable)):
        return "a date"
    if not variable.basic and values[0] in (0, 1) and _counts_up(values):
        return ROW_NUMBERS
    whole = _whole_numbers(values) if _is_named_as_id(variable) else None
    if whole is not None and len(pd.unique(whole)) == len(whole):
        return "an identifier"
    return None


def _mixes_codes(variable: Variable, n_present: int) -> bool:
    """Tell whether the words among the numbers are too many to be slips."""
    if variable.declared or not variable.words or not variable.parsed:
        return False
    n_different = len(variable.words)
    if not variable.is_numeric:  # numbers that are outnumbered by a word or two, such as 'none'
        return n_different < 3 and len(variable.parsed) > MOST_FREE_CATEGORIES
    share = variable.counts[variable.words].sum() / n_present
    return bool(n_different > 10 or (n_different >= 3 and share >= 0.05))


def why_suspect(variable: Variable, values: Array) -> str | None:
    """Return what makes an input of numbers look like an identifier, if anything does."""
    first = values[:_FEWEST_TO_JUDGE]
    if len(values) < _FEWEST_TO_JUDGE or not (first.min() >= 0 and (first % 1 == 0).all()):
        return None
    if _counts_up(values):
        return "rises by one in each row"
    if _numbers_the_rows(values):
        return "has a different whole number in each row"
    named, long = _is_named_as_id(variable), first.min() >= 10_000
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
    if len(pd.unique(first)) < len(first):
        return False
    whole = _whole_numbers(values)
    if whole is None:
        return False
    return bool(len(pd.unique(whole)) == len(values) and np.ptp(whole) < 1.5 * len(values))


def _whole_numbers(values: Array) -> Array | None:
    values = values[~np.isnan(values)]
    return values if ((values >= 0) & (values == values.round())).all() else None


def _is_named_as_id(variable: Variable) -> bool:
    return bool(_ID_NAME.fullmatch(_folded_name(variable)))


def _folded_name(variable: Variable) -> str:
    return fold(re.sub(r"(?<=[a-z])(?=I[Dd]$)", " ", variable.name))
