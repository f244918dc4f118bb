"""How a method's score moves with one or two of its parameters."""

from typing import Any, NamedTuple


class Variation(NamedTuple):
    """A method with some parameters set to other values."""

    method: str
    values: dict[str, Any]  # by parameter
    filed_under: str  # what its trials have in place of the method's id
