"""What a worker does with each kind of order."""

import contextlib
import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any

from ...errors import MethodError
from ...numerics.compiled.jit import load_loops
from ..build import require_spelt_right, require_valid_params
from ..cell import Examination, Job, Order, Recipe, Sizing, Step
from ..curve import require_growth, require_sweep
from ..search import each_value
from ..trial import measure
from ..trust.learnt import examine_order
from .faults import describe_fault
from .shipped import adopt


def answer(order: Order, tell: Callable[[Step], None] = lambda step: None) -> dict[str, Any]:
    """Run a job, examine an object, size its fits, or only try to build an estimator."""
    recipe = order if isinstance(order, Recipe) else order.cell.recipe
    try:
        adopt(recipe.code)
        if isinstance(order, Job):
            return {"status": "ok", **measure(order, tell=tell)}
        if isinstance(order, Examination):
            return {"status": "ok", "findings": examine_order(order, tell)}
        if isinstance(order, Sizing):
            return {"status": "ok", "findings": _bytes_needed(order)}
        _prepare(recipe)
        return {"status": "ok"}
    except BaseException as error:  # sys.exit() in a method is its failure too
        return describe_fault(error, recipe)


def _bytes_needed(order: Sizing) -> list[int]:
    """Return what the estimator states for each shape, or 0 where it states nothing."""
    try:
        estimator = order.cell.recipe.build(0)
        return [int(estimator.bytes_needed(*shape)) for shape in order.shapes]
    except Exception:  # most have no such method; any other fault will show in the trials
        return [0] * len(order.shapes)


def _prepare(recipe: Recipe) -> None:
    """Import and build now all that its trials will, and raise for whatever is wrong."""
    for library in {"numba", "torch"} & set(recipe.code.installed):
        with contextlib.suppress(ImportError, OSError):
            import_module(library)  # if `fit` were the first to import it, it would go unseeded
    estimator = _build_each_value(recipe)
    if recipe.curve_of:
        require_growth(estimator, recipe.curve_of)
    if recipe.sweep_rows:
        require_sweep(estimator)
    load_loops(list(sys.modules))


def _build_each_value(recipe: Recipe) -> Any:
    """Check a grid by its values, as it may have a million combinations. Return one estimator."""
    built, errors = None, []
    for setting in each_value(recipe.search.grid if recipe.search else {}):
        try:
            built = recipe.build(0, setting)
        except MethodError:
            raise
        except Exception as error:  # the search will pass over a setting that __init__ refuses
            errors.append(error)
            continue
        require_spelt_right([*setting, *recipe.varied], built)
        require_valid_params(built, [*setting, *recipe.varied])
    if built is None:
        raise errors[0]
    return built
