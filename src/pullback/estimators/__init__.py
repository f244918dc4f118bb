"""The proposed network, and the scikit-learn plumbing that every network shares."""

from .pullback import PullbackClassifier, PullbackRegressor

__all__ = ["PullbackClassifier", "PullbackRegressor"]
