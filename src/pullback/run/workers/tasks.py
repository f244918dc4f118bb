"""The functions that a worker is asked to call, and what it says when one fails.

Each takes first a function `tell`, by which it may say how far it has come. The parent imports
this module to name them, so they import scikit-learn only when they run.
"""

import linecache
import sys
import sysconfig
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from pickle import PicklingError
from typing import Any, NamedTuple

from ...errors import MethodError
from ...numerics.compiled.jit import load_loops
from ...store.records import Status
from ..build import require_sound
from ..cell import Cell, Job, Recipe, Step
from ..code import Code
from ..parameters import grids_of
from ..score import class_scorer

Tell = Callable[[Step], None]
MOST_FRAMES = 8


def run_trial(tell: Tell, job: Job) -> dict[str, Any]:
    """Return the measured fields of a trial's record."""
    from ..trial import measure

    return measure(job, tell=tell)


def examine_object(tell: Tell, cells: Sequence[Cell]) -> Any:
    """Return what a user's object has learnt."""
    from ..trust.learnt import examine_pickled

    return examine_pickled(cells, tell)


def try_building(tell: Tell, recipe: Recipe) -> "Failure | None":
    """Import and build now all that a recipe's trials will, and return what is wrong, if any."""
    from ..trial import require_suited

    for library in {"numba", "torch"} & set(recipe.code.installed):
        with suppress(ImportError, OSError):
            import_module(library)  # if `fit` were the first to import it, it would go unseeded
    try:
        for estimator in _build_each_value(recipe):
            require_suited(estimator, recipe)
    except Exception as error:  # whatever the method raises
        return describe_failure(error, recipe.code)
    load_loops(list(sys.modules))
    return None


def _build_each_value(recipe: Recipe) -> Iterator[Any]:
    """Build a grid by its values, as it may have a million combinations."""
    from ..search import each_value

    estimator, errors = None, []
    for setting in each_value(recipe.search.grid if recipe.search else {}):
        try:
            estimator = recipe.build(0, setting)
        except MethodError:
            raise
        except Exception as error:  # the search will pass over a setting that __init__ refuses
            errors.append(error)
            continue
        require_sound(estimator, [*setting, *recipe.varied])
        yield estimator
    if estimator is None:
        raise errors[0]


def bytes_needed(tell: Tell, recipe: Recipe, shapes: Sequence[tuple[int, int]]) -> list[int]:
    """Return what the estimator states for each number of rows and inputs, or 0 if nothing."""
    try:
        estimator = recipe.build(0)
        return [int(estimator.bytes_needed(*shape)) for shape in shapes]
    except Exception:  # most have no such method; any other fault will show in the trials
        return [0] * len(shapes)


def has_class_scores(tell: Tell, recipe: Recipe) -> bool:
    """Return whether the classifier, once fitted, may have scores to rank rows by."""
    return any(map(_may_rank, _build_each_value(recipe)))


def _may_rank(estimator: Any) -> bool:
    """Where only a fit would tell, the answer is yes, and the trials find out."""
    from sklearn.base import clone

    forwards_attributes = hasattr(type(estimator), "__getattr__")
    if forwards_attributes or class_scorer(estimator):
        return True
    if not type(estimator).__module__.startswith(("sklearn.", "imblearn.")):
        return False
    if hasattr(estimator, "steps"):
        return _may_rank(estimator.steps[-1][1])
    if hasattr(estimator, "final_estimator"):  # a stack builds its default when it is fitted
        return estimator.final_estimator is None
    # A search may put another step, or another loss, in the place of its estimator's.
    for grid in grids_of(estimator):
        for name, values in grid.items():
            for value in values if isinstance(values, Sequence) else ():
                with suppress(ValueError, AttributeError):  # a parameter of a step put in later
                    if _may_rank(clone(estimator.estimator).set_params(**{name: value})):
                        return True
    return hasattr(estimator, "refit") and _may_rank(estimator.estimator)


class Failure(NamedTuple):
    """Why a call gave no result."""

    status: Status
    cause: str
    frames: Sequence[tuple[str, int, str]] = ()  # in the method's code: file, line and function

    def traceback(self) -> str | None:
        """Format the frames. Only the parent has the source of a notebook's cells."""
        lines = []
        for filename, number, function in self.frames:
            path = Path(filename)
            shown = path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
            linecache.checkcache(filename)
            lines.append(f'  File "{shown}", line {number}, in {function}')
            if code := linecache.getline(filename, number).strip():
                lines.append(f"    {code}")
        return "\n".join(lines) or None


def describe_failure(error: BaseException, code: Code) -> Failure:
    """Return what a method's exception says, and where in the method's own code it arose."""
    shipped = {source.path for source in code.sources.values()}
    frames = [
        (frame.filename, frame.lineno or 0, frame.name)
        for frame in traceback.extract_tb(error.__traceback__)
        if frame.filename in shipped or not _is_library(frame.filename)
    ]
    cause = f"{' '.join(str(error).split()):.400}"
    if not isinstance(error, MethodError):
        where = f" ({Path(frames[-1][0]).name}, line {frames[-1][1]})" if frames else ""
        cause = f"{type(error).__name__}: {cause}{where}"
    cause = " ".join([cause, *getattr(error, "__notes__", ())])
    if isinstance(error, PicklingError) and "__main__" in str(error):
        cause += (
            ". Other processes get a function by its name, and can't import your script or "
            "notebook. Move that function into a file that you import, or do without the pool, "
            "since a method is held to one core anyway."
        )
    return Failure("error", cause, frames[-MOST_FRAMES:])


def _is_library(filename: str) -> bool:
    homes = (Path(sysconfig.get_path("stdlib")), Path(__file__).parents[2])
    path = Path(filename)
    return (
        filename.startswith("<frozen ")
        or path.suffix in (".pyx", ".pxd", ".tp")
        or bool({"site-packages", "dist-packages"} & set(path.parts))
        or any(map(path.is_relative_to, homes))
    )
