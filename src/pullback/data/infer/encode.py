"""Build the matrix of inputs, in which each category has a column of its own."""

import numpy as np
import pandas as pd

from ...errors import first_few
from ...numerics.arrays import Array
from ..formats.table import check_size
from .variable import Categories, Variable

_BLOCK_CELLS = 2**17


def encode(
    name: str, inputs: dict[Variable, Array | Categories], rows: Array
) -> tuple[Array, list[str]]:
    """Return X for the given rows, with NaN for a missing number, and the notices."""
    # Categories keep the order in which they appear, so their spelling can't move a score.
    coded = {v: pd.factorize(c.codes[rows]) for v, c in inputs.items() if isinstance(c, Categories)}
    widths = [len(coded[variable][1]) if variable in coded else 1 for variable in inputs]
    check_size(name, len(rows), sum(widths))
    X = np.zeros((len(rows), sum(widths)))
    numbers, lone = [], []
    for start, (variable, values) in zip(np.cumsum([0, *widths]), inputs.items(), strict=False):
        if isinstance(values, Categories):
            codes, used = coded[variable]
            X[np.arange(len(rows)), start + codes] = 1.0
            once = used[(np.bincount(codes) == 1) & (used >= 0)] if not variable.declared else ()
            lone += [f"{variable.name} '{values.labels[code]:.40}'" for code in once]
        else:
            numbers.append((start, values))
    n_read = len(numbers[0][1]) if numbers else 0
    step = max(2048, _BLOCK_CELLS // X.shape[1])  # a block of X stays in the cache while it fills
    for first in range(0, len(rows), step):
        part = slice(first, first + step)
        block, some = X[part], part if len(rows) == n_read else rows[part]
        for start, values in numbers:
            block[:, start] = values[some]

    notices = [f"Read as numbers: {first_few([v.name for v in inputs if v not in coded])}."]
    if coded:
        sizes = [f"{variable.name} ({len(used)} values)" for variable, (_, used) in coded.items()]
        notices.append(f"One-hot encoded: {first_few(sizes, 30)}.")
    if lone:
        notices.append(f"Seen only once, so perhaps misspelt: {first_few(lone)}.")
    return X, notices
