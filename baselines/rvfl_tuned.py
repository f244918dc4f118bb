"""RVFL (Pao, Park and Sobajic, 1994): the tuned ELM, with the inputs as further features."""

from pullback.estimators.base import NetworkRegressor

from .elm_tuned import TunedLayer
from .ridge_search import TunedClassifier


class RVFLRegressor(TunedLayer, NetworkRegressor):
    """Random vector functional link network: `TunedELMRegressor` with direct links."""

    _direct_links = True


class RVFLClassifier(TunedLayer, TunedClassifier):
    """`RVFLRegressor` on targets of +1 and -1 for each class."""

    _direct_links = True
