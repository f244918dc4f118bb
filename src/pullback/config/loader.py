"""Read one YAML file as one config, or raise an error that names the file, the key and the remedy.

A parameter's value may be written as people type it: None, 2^-5, 10^3, or 2^-5..2^5 for every whole
power from the one to the other.
"""

import logging
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeVar, get_args

import yaml
from pydantic import BaseModel, ValidationError

from ..errors import UsageError, did_you_mean, with_full_stop, without_passwords
from ..files import ASSUMED_CODE_PAGE, decode
from .base import Named

C = TypeVar("C", bound=Named)
log = logging.getLogger(__name__)

MOST_VALUES = 100_000
MOST_IN_A_RANGE = 10_000
_LARGEST_EXACT = 2**53

_POWER = re.compile(r"([-+]?)(\d+(?:\.\d+)?) *(?:\^|\*\*) *\(?([-+]?\d+(?:\.\d+)?)\)?")
# Text that starts like a power or a range must be one, so that a slip is never passed on as text.
SPECIAL = re.compile(r"^(None$|[-+]?\d[\d.e+-]* *(\^|\*\*|\.\.))")


class _Loader(yaml.SafeLoader):
    """Safe loading that refuses a repeated key, instead of letting the last one win."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key in (key for key, _ in node.value if isinstance(key, yaml.ScalarNode)):
            if key.value in seen:
                raise yaml.MarkedYAMLError(None, None, f"'{key.value}' is repeated", key.start_mark)
            seen.add(key.value)
        return super().construct_mapping(node, deep)


class _Dumper(yaml.SafeDumper):
    """Puts quotes around any text that _Loader would read as something else."""


_EXPONENT_FORM = re.compile(r"^[-+]?\d+(\.\d*)?[eE][-+]?\d+$")  # PyYAML reads 1e-3 as text
for _side in (_Loader, _Dumper):
    _side.add_implicit_resolver("tag:yaml.org,2002:float", _EXPONENT_FORM, list("-+0123456789"))
    _side.add_implicit_resolver("!unquoted", SPECIAL, list("N-+0123456789"))
_Loader.add_constructor("!unquoted", lambda _, node: Unquoted(node.value))


def load_config(path: Path, model: type[C]) -> C:
    """Read a file as a config of this kind. Its id is the file's name."""
    values = _read_yaml(path)
    if "id" in values:
        raise UsageError(f"{path}: unknown key 'id'; a config's id is its file's name.")
    try:
        # An empty key, such as a bare `params:`, means the same as none.
        given = {key: value for key, value in values.items() if value is not None}
        return model.model_validate({"id": path.stem, **given})
    except ValidationError as error:
        problems = error.errors()
        # A misspelt key also shows as a missing one, and a bad item as a list too short.
        unknown = [p for p in problems if p["type"] == "extra_forbidden"]
        lines = (f"{path}: {_describe(problem, model)}" for problem in unknown or problems[:1])
        raise UsageError("\n".join(lines)) from None


def parse_value(text: str) -> Any:
    """Read a parameter's value as a config would. Raise ValueError if that can't be done."""
    try:
        return read_values(yaml.load(text, Loader=_Loader))
    except (yaml.YAMLError, RecursionError) as error:
        raise ValueError(getattr(error, "problem", None) or "it is not valid YAML") from None


def dump_yaml(values: dict[str, Any]) -> str:
    """Return the text of a config that reads back as these values."""
    return yaml.dump(
        values,
        None,
        _Dumper,
        sort_keys=False,
        default_flow_style=None,
        allow_unicode=True,
        width=200,
    )


def _read_yaml(path: Path) -> dict[Any, Any]:
    """Return a file's keys and values, however an editor saved it."""
    text, encoding = decode(path.read_bytes(), path)
    if encoding == ASSUMED_CODE_PAGE:
        log.warning("%s is not UTF-8, and was read as %s.", path, encoding)
    text = text.replace("\N{NO-BREAK SPACE}", " ")  # as pasted from a web page
    # YAML trips over a trailing tab.
    text = "\n".join(line.rstrip(" \t") for line in text.split("\n"))
    try:
        values = yaml.load(text, Loader=_Loader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        tab = "'\\t'" in str(error.problem)
        cause = "YAML takes spaces here, not tabs" if tab else error.problem
        raise UsageError(with_full_stop(f"{path}, line {line}: {cause}")) from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        cause = with_full_stop(str(error).splitlines()[0])
        raise UsageError(f"{path} is not valid YAML: {cause}") from None
    if not isinstance(values, dict):
        raise UsageError(f"{path} must hold lines of the form 'key: value'.")
    pending: list[Any] = [values]
    for _ in range(MOST_VALUES):  # aliases can make a small file unfold without end
        if not pending:
            return values
        value = pending.pop()
        if isinstance(value, dict | list):
            pending.extend(value.values() if isinstance(value, dict) else value)
    raise UsageError(f"{path} unfolds to more than {MOST_VALUES:,} values.")


def _describe(problem: Any, model: type[BaseModel]) -> str:
    """Say what one of pydantic's errors means for the user's file."""
    location = problem["loc"]
    key = ".".join(map(str, location))
    if problem["type"] == "extra_forbidden":
        return f"unknown key '{key}'. {did_you_mean(location[-1], _keys_at(model, location[:-1]))}"
    if problem["type"] == "missing":
        return f"the key '{key}' is missing."
    if problem["type"] == "literal_error":
        choices = re.findall(r"[\w.,<-]+(?=')|\d+", problem["ctx"]["expected"])
        return (
            f"{key}: '{problem['input']}' is not allowed. {did_you_mean(problem['input'], choices)}"
        )
    if problem["type"] == "value_error":
        return with_full_stop(f"{key}{': ' if key else ''}{problem['ctx']['error']}")
    message = problem["msg"].replace("valid tuple", "list").removeprefix("Input ")
    return f"{key}: {message}; found {without_passwords(repr(problem['input'])):.80}."


def _keys_at(model: type[BaseModel], location: tuple[Any, ...]) -> list[str]:
    """Return the keys that are allowed at a place in a config, such as ("files", 0)."""
    for step in location:
        if step in model.model_fields:
            model = next(_models_in(model.model_fields[step].annotation), model)
    return [key for key in model.model_fields if key != "id"]


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if arguments := get_args(annotation):
        for argument in arguments:
            yield from _models_in(argument)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation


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
    """Work out a power: "2^3" is the integer 8, and "2^-1" is 0.5."""
    sign, base, exponent = _parts(text)
    value = sign * base**exponent
    is_whole = base.is_integer() and exponent.is_integer() and exponent >= 0
    return int(value) if is_whole and abs(value) <= _LARGEST_EXACT else value


def _range(text: str) -> list[float]:
    """List a range with both its ends: "1..3" is [1, 2, 3], and "2^1..2^3" is [2, 4, 8]."""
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
