"""Parameters and their values, in the words and symbols of a paper."""

import math
import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from ...analysis.sensitivity import is_number

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi rho sigma tau phi psi "
    "omega lam lamb lambd lmbda"
)
_SYMBOLS = dict(zip(_GREEK.split(), "αβγδεζηθκλμνξρστφψωλλλλ", strict=True))
_WORDS = {"iter": "iterations", "lr": "learning rate", "max": "maximum", "min": "minimum"}
_MOST_LISTED, _MOST_IRREGULAR = 5, 16  # values of a grid


def parameter_name(name: str, names: Mapping[str, str] | None = None) -> str:
    """Write a parameter by a config's `names`, or else by its words: lambda_2 is λ₂."""
    if names and name in names:
        return names[name]
    written: list[str] = []
    for word in re.sub(r"(^|__)(n|num)_(?=[a-z]{2})", r"\1", name).split("_"):
        stem, digits = word.rstrip("0123456789"), word[len(word.rstrip("0123456789")) :]
        if stem in _SYMBOLS:
            written.append(_SYMBOLS[stem] + digits.translate(_SUBSCRIPTS))
        elif word.isdigit() and written and len(written[-1]) == 1:
            written[-1] += word.translate(_SUBSCRIPTS)
        elif word:
            written.append(_WORDS.get(word, word))
    return " ".join(written) or name


def format_value(value: Any) -> str:
    """Format a parameter's value. Very large and small powers of two or ten are written as such."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(format_value, value))}]"
    if not isinstance(value, float):
        return str(value)
    for base, plain in ((2, range(-3, 11)), (10, range(-4, 6))):
        exponent = _exponent(value, base)
        if exponent is not None and exponent not in plain:
            return _power(base, exponent)
    return f"{value:g}"


def value_in_words(value: Any) -> str:
    """Format a value as `format_value` does, but without Python's own words."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "none" if value is None else "∞" if value == math.inf else format_value(value)


def values_alike(values: Sequence[Any]) -> list[str]:
    """Write a grid's values in one form: all as powers, if they span many powers of 2 or 10."""
    powers = _as_powers(values)
    return [_power(powers[0], e) for e in powers[1]] if powers else [*map(value_in_words, values)]


def values_in_words(values: Sequence[Any]) -> str:
    """Write a grid's values as a set, with the middle of a long regular run left out."""
    texts, powers = values_alike(values), _as_powers(values)
    if len(values) > _MOST_LISTED and all(map(is_number, values)):
        steps = powers[1] if powers else values
        if all(math.isclose(b - a, steps[1] - steps[0]) for a, b in pairwise(steps)):
            texts[2:-1] = ["\N{HORIZONTAL ELLIPSIS}"]
        elif len(values) > _MOST_IRREGULAR:
            ends = (format_value(end(values)) for end in (min, max))
            texts = [f"{len(values)} values from {' to '.join(ends)}"]
    return f"{{{', '.join(texts)}}}"


def _as_powers(values: Sequence[Any]) -> tuple[int, list[int]] | None:
    """Return the base and the exponents of a grid that reads better as powers."""
    if len(values) > 2 and all(map(is_number, values)):
        for base in (2, 10):
            exponents = [e for value in values if (e := _exponent(value, base)) is not None]
            if len(exponents) == len(values) and max(map(abs, exponents)) > 3:
                return base, exponents
    return None


def _exponent(value: float, base: int) -> int | None:
    """Return the exponent of a whole power of `base`, and None for any other number."""
    if not 0 < value < math.inf:
        return None
    exponent = math.log(value, base)
    return round(exponent) if abs(exponent - round(exponent)) < 1e-12 else None


def _power(base: int, exponent: int) -> str:
    return f"{base}{str(exponent).translate(_SUPERSCRIPTS)}"
