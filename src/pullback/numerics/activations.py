"""Invertible activations, and the map u that brings an error into their range."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .arrays import Array

_TINY = np.finfo(float).tiny


def sigmoid_of_negated(minus_z: Array) -> Array:
    """s(z) from -z, in place. Callers negate their few weights instead of the many sums."""
    with np.errstate(over="ignore"):  # exp gives inf, and 1 / inf is the right limit
        np.exp(minus_z, out=minus_z)
    minus_z += 1.0
    return np.divide(1.0, minus_z, out=minus_z)


def _sigmoid(z: Array) -> Array:
    return sigmoid_of_negated(np.negative(z, out=z))


def _logit(p: Array) -> Array:
    p /= 1.0 - p
    return np.log(p, out=p)


def _sine(z: Array) -> Array:
    return np.sin(z, out=z)


def _arcsine(p: Array) -> Array:
    return np.arcsin(p, out=p)


@dataclass(frozen=True)
class Activation:
    """h and its inverse, both in place, and the interval [low, high] that u maps onto."""

    forward: Callable[[Array], Array]
    inverse: Callable[[Array], Array]
    low: float
    high: float

    def pull_back(self, errors: Array) -> tuple[Array, Array, Array]:
        """Z = h^-1(u(E)) for `errors` of shape (n_outputs, n_samples).

        Also returns `scale` and `offset`, of shape (n_outputs,): u^-1(p) = scale * p + offset.
        A constant output has scale 0, so its node gives that constant.
        """
        least = errors.min(axis=1)
        scale = (errors.max(axis=1) - least) / (self.high - self.low)
        if not scale.max() < np.inf:
            raise ValueError("The targets span more than float64 can hold; rescale y.")
        mapped = errors - least[:, None]
        mapped /= np.maximum(scale, _TINY)[:, None]
        mapped += self.low
        return self.inverse(mapped), scale, least - self.low * scale


# The paper's (0, 1] would make the logit infinite; [0.1, 0.9] is the authors' choice for B-ELM.
SIGMOID = Activation(_sigmoid, _logit, low=0.1, high=0.9)
SINE = Activation(_sine, _arcsine, low=0.0, high=1.0)
ACTIVATIONS = {"sigmoid": SIGMOID, "sine": SINE}
