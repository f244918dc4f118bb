"""Inputs to [-1, 1] and regression targets to [0, 1], by the range of some rows."""

from typing import NamedTuple, Self

import numpy as np

from ..numerics.arrays import Array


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
