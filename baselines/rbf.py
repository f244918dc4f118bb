"""The path by which stored pickles and configs name these two classes."""

from pullback.estimators.svm import RbfSVC, RbfSVR

__all__ = ["RbfSVC", "RbfSVR"]
