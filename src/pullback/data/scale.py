"""Gaps filled, inputs to [-1, 1] and regression targets to [0, 1], all by some of the rows."""

from typing import NamedTuple, Self

import numpy as np

from ..numerics.arrays import Array


class Medians(NamedTuple):
    """What fills the gaps, which are NaN, in the columns that have any."""

    columns: Array
    values: Array

    @classmethod
    def of(cls, X: Array, rows: Array | slice) -> Self:
        """From these rows alone. A column with no value in them is filled with 0."""
        columns = np.flatnonzero(np.isnan(X.min(axis=0)))
        known = (values[~np.isnan(values)] for values in (X[rows, at] for at in columns))
        return cls(columns, np.array([np.median(v) if len(v) else 0.0 for v in known]))

    def fill(self, X: Array) -> Array:
        """In place."""
        if len(self.columns):
            values = np.zeros(X.shape[1])
            values[self.columns] = self.values
            np.copyto(X, values, where=np.isnan(X))
        return X


class Range(NamedTuple):
    least: Array
    span: Array

    @classmethod
    def of(cls, values: Array) -> Self:
        least = values.min(axis=0)
        return cls(least, values.max(axis=0) - least)

    def scale_target(self, y: Array) -> Array:
        return (y - self.least) / (self.span or 1.0)

    def scale_inputs(self, X: Array) -> Array:
        """In place. A column that was constant becomes 0."""
        varies = self.span > 0
        X -= self.least
        X /= np.where(varies, self.span, np.inf)
        X *= 2.0
        X -= varies
        return X
