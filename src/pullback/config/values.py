"""Parameter values as people type them: None, 2^-5, 10^3, and 2^-5..2^5 for every whole power."""

import re
from typing import Any

MOST_IN_A_RANGE = 10_000
_LARGEST_EXACT = 2**53

_POWER = re.compile(r"([-+]?)(\d+(?:\.\d+)?) *(?:\^|\*\*) *\(?([-+]?\d+(?:\.\d+)?)\)?")
# Text that starts like a power or a range must be one, so that a slip is never passed on as text.
SPECIAL = re.compile(r"^(None$|[-+]?\d[\d.e+-]* *(\^|\*\*|\.\.))")


class Unquoted(str):
    """Text in YAML that matches SPECIAL and has no quotes. Only a parameter gives it a meaning."""


def read_values(given: Any) -> Any:
    """Replace Unquoted text, at any depth, by its value. A range inside a list joins that list."""
    if isinstance(given, dict):
        return {key: read_values(value) for key, value in given.items()}
    if isinstance(given, list):
        values: list[Any] = []
        for item in given:
            value = read_values(item)
            is_range = isinstance(item, Unquoted) and isinstance(value, list)
            values += value if is_range else [value]
        return values
    if not isinstance(given, Unquoted):
        return given
    if given == "None":
        return None
    try:
        return _range(given) if ".." in given else _power(given)
    except (ValueError, ArithmeticError):
        raise ValueError(
            f"{given} is neither a power such as 2^-5 nor a range such as 2^-5..2^5, with one base "
            f"and up to {MOST_IN_A_RANGE:,} whole powers. If it is text, put it in quotes"
        ) from None


def _power(text: str) -> float:
    sign, base, exponent = _parts(text)
    value = sign * base**exponent
    is_whole = base.is_integer() and exponent.is_integer() and exponent >= 0
    return int(value) if is_whole and abs(value) <= _LARGEST_EXACT else value


def _range(text: str) -> list[float]:
    first, last = (end.strip() for end in text.split(".."))
    if not _POWER.fullmatch(first):
        return list(_from_to(int(first), int(last)))
    (sign, base, start), (*same, stop) = _parts(first), _parts(last)
    if same != [sign, base] or start % 1 or stop % 1:
        raise ValueError(text)
    powers = [_power(f"{sign * base}^{exponent}") for exponent in _from_to(int(start), int(stop))]
    # To some libraries 1 and 1.0 mean different things, so a range has only one of the two types.
    return powers if all(isinstance(power, int) for power in powers) else list(map(float, powers))


def _from_to(start: int, stop: int) -> range:
    if abs(stop - start) >= MOST_IN_A_RANGE:
        raise ValueError(stop)
    return range(start, stop + 1) if start <= stop else range(start, stop - 1, -1)


def _parts(text: str) -> tuple[int, float, float]:
    """Return the sign, the base and the exponent of a power."""
    match = _POWER.fullmatch(text)
    if not match:
        raise ValueError(text)
    return -1 if match[1] == "-" else 1, float(match[2]), float(match[3])
