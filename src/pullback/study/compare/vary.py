"""The cells of a sensitivity study: the new methods, with one or two parameters at other values."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np

from ...analysis.sensitivity import Variation
from ...config.loader import parse_value
from ...config.method import Grid, Params, require_no_seed
from ...errors import MethodError, UsageError
from ...run.parameters import NO_SUCH_PARAMETER
from ...run.plan import Request
from ...store.records import CellId
from ..events import Notice
from ..session import Session

MOST_PARAMETERS = 2


def parse_vary(given: Any) -> Grid:
    """Return the values of each parameter, from a mapping or from texts such as 'alpha=0.1,1'."""
    if isinstance(given, Mapping):
        pairs = [
            _parse_text(f"{name}={values}") if isinstance(values, str) else (name, values)
            for name, values in given.items()
        ]
    elif isinstance(given, str | list | tuple):
        pairs = [_parse_text(text) for text in ([given] if isinstance(given, str) else given)]
    else:
        raise UsageError(f'vary must be like {{"alpha": [0.1, 1]}}, not {given!r:.80}.')
    if len(pairs) > MOST_PARAMETERS:
        raise UsageError(f"--vary takes one parameter or two, not {len(pairs)}.")
    grid: Grid = {}
    for name, values in pairs:
        if name in grid:
            raise UsageError(f"--vary names {name} twice. Give its values once, with commas.")
        grid[name] = _checked_values(name, values)
    return grid


def _parse_text(text: Any) -> tuple[str, Any]:
    name, _, values = str(text).partition("=")
    try:
        return name.strip(), parse_value(f"[{values}]")
    except ValueError as error:
        raise UsageError(f"--vary can't read the values in '{text}': {error}.") from None


def _checked_values(name: Any, values: Any) -> list[Any]:
    if not (isinstance(name, str) and name.isidentifier()):
        raise UsageError(f"--vary takes a name and its values, as in alpha=0.1,1; not {name!r}.")
    try:
        require_no_seed(name)
    except ValueError as error:
        raise UsageError(f"--vary: {error}.") from None
    if isinstance(values, Mapping) or not isinstance(values, Iterable):
        values = [values]
    plain = (value.item() if isinstance(value, np.generic) else value for value in values)
    distinct = list({repr(value): value for value in plain}.values())
    if len(distinct) < 2:
        raise UsageError(f"--vary needs two values of {name} or more, as in {name}=0.1,1.")
    if len(set(map(_text, distinct))) < len(distinct):
        raise UsageError(f"--vary: two values of {name} would be shown under one name.")
    return distinct


def variation_requests(
    grid: Grid, cells: Sequence[CellId], n_trials: int, session: Session
) -> tuple[list[Variation], list[Request]]:
    """Return each method's variations, and their cells. A method must have the parameters."""
    if not cells:
        return [], []
    settings = [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
    kind_of = {cell: (cell[1], session.catalog.datasets[cell[0]].task) for cell in cells}
    samples = {kind: _request(cell, settings[0], 1) for cell, kind in kind_of.items()}
    lacking = {kind: _lacking_parameter(request, session) for kind, request in samples.items()}
    if all(lacking.values()):
        raise UsageError(f"--vary: {next(iter(lacking.values()))}")
    for (method, task), lack in lacking.items():
        if lack:
            session.note(Notice(f"{method} is not varied for {task}: {lack}"))
    able = [cell for cell in cells if not lacking[kind_of[cell]]]
    requests = [_request(cell, setting, n_trials) for cell in able for setting in settings]
    variations = {r.id[1]: Variation(r.method, r.varied or {}, r.id[1]) for r in requests}
    return list(variations.values()), requests


def _request(cell: CellId, setting: Params, n_trials: int) -> Request:
    dataset, method = cell
    filed_under = filed_with(method, setting)
    return Request((dataset, filed_under), dataset, method, n_trials, varied=setting)


def filed_with(method: str, setting: Params, more: Sequence[str] = ()) -> str:
    """Return what a method's trials are filed under, with some parameters at other values."""
    changes = [f"{name}={_text(value)}" for name, value in setting.items()]
    return f"{method}@{','.join([*changes, *more])}"


def _lacking_parameter(request: Request, session: Session) -> str:
    """Return the error of a method that has no such parameter, or "" if it has."""
    try:
        (cell,) = session.plan([request])
    except MethodError as error:
        return str(error)
    with session.same_workers() as pool:
        (problem,) = pool.build_problems([cell.recipe])
    return problem if problem and NO_SUCH_PARAMETER in problem else ""


def _text(value: Any) -> str:
    """Spell a value. Text that would be read as another value, such as 'None', gets quotes."""
    with suppress(ValueError):
        if isinstance(value, str) and parse_value(value) != value:
            return repr(value)
    return " ".join(str(getattr(value, "__name__", value)).split())
