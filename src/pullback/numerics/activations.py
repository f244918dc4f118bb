"""Invertible activations, and the map u that brings an error into their range."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .arrays import Array
from .compiled.sigmoids import scaled_logit, scaled_sigmoid

_TINY = np.finfo(float).tiny


def _scaled_sine(z: Array, bias: Array, scale: Array, offset: Array) -> Array:
    z += bias[:, None]
    np.sin(z, out=z)
    z *= scale[:, None]
    z += offset[:, None]
    return z


def _scaled_arcsine(errors: Array, least: Array, scale: Array, low: float, out: Array) -> None:
    p = np.subtract(errors, least[:, None], out=out)
    p /= scale[:, None]
    p += low
    np.arcsin(p, out=p)


@dataclass(frozen=True)
class Activation:
    """h and its inverse, each joined with u, and the interval [low, high] that u maps onto."""

    forward: Callable[[Array, Array, Array, Array], Array]  # as `scaled_sigmoid`
    inverse: Callable[[Array, Array, Array, float, Array], None]  # as `scaled_logit`
    low: float
    high: float

    def pull_back(self, errors: Array) -> tuple[Array, Array, Array]:
        """Compute Z = h^-1(u(E)) for `errors` of shape (n_outputs, n_samples).

        Also returns `scale` and `offset`, of shape (n_outputs,): u^-1(p) = scale * p + offset.
        A constant output has scale 0, so its node gives that constant.
        """
        least = errors.min(axis=1)
        scale = (errors.max(axis=1) - least) / (self.high - self.low)
        if not scale.max() < np.inf:
            raise ValueError("The targets span more than float64 can hold; rescale y.")
        Z = np.empty(errors.shape)
        self.inverse(np.ascontiguousarray(errors), least, np.maximum(scale, _TINY), self.low, Z)
        return Z, scale, least - self.low * scale


# The paper's (0, 1] would make the logit infinite; [0.1, 0.9] is the authors' choice for B-ELM.
SIGMOID = Activation(scaled_sigmoid, scaled_logit, low=0.1, high=0.9)
SINE = Activation(_scaled_sine, _scaled_arcsine, low=0.0, high=1.0)
ACTIVATIONS = {"sigmoid": SIGMOID, "sine": SINE}
