"""The path by which stored pickles name this class."""

from pullback.numerics.svm.expansion import Expansion

__all__ = ["Expansion"]
