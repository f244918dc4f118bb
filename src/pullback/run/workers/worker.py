"""The process that methods run in. It reads orders from its parent's pipe and answers each."""

import contextlib
import ctypes
import os
import pickle
import signal
import sys
import threading
import time
from importlib import import_module
from typing import Any

from joblib import parallel_config
from sklearn.model_selection import ParameterGrid
from threadpoolctl import threadpool_limits

from ...errors import MethodError
from ...numerics.compiled.jit import load_loops
from ..build import require_spelt_right, require_valid_params
from ..cell import Job, Recipe
from ..curve import require_growth, require_sweep
from ..trial import measure
from .faults import describe_fault
from .shipped import adopt

_PR_SET_PDEATHSIG = 1


def _answer(order: Job | Recipe) -> dict[str, Any]:
    """Run a job; or, for a recipe, only try to build its estimator."""
    recipe = order.cell.recipe if isinstance(order, Job) else order
    try:
        adopt(recipe.code)
        if isinstance(order, Job):
            return {"status": "ok", **measure(order)}
        _prepare(recipe)
        return {"status": "ok"}
    except BaseException as error:  # sys.exit() in a method is its failure too
        return describe_fault(error, recipe)


def _prepare(recipe: Recipe) -> None:
    """Import and build now all that its trials will, and raise for whatever is wrong."""
    for library in {"numba", "torch"} & set(recipe.code.installed):
        with contextlib.suppress(ImportError, OSError):
            import_module(library)  # if `fit` were the first to import it, it would go unseeded
    for setting in ParameterGrid(recipe.search or {}):
        estimator = recipe.build(0, setting)
        require_spelt_right([*setting, *recipe.varied], estimator)
        require_valid_params(estimator, [*setting, *recipe.varied])
    if recipe.curve_of:
        require_growth(estimator, recipe.curve_of)
    if recipe.sweep_rows:
        require_sweep(estimator)
    load_loops(list(sys.modules))


def _no_debugger(*_: object, **__: object) -> None:
    raise MethodError("it calls breakpoint(), which works only with --debug")


def _die_with(parent: int) -> None:
    if sys.platform == "linux":  # works even while a method holds the interpreter's lock
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        return

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def main() -> None:
    _die_with(os.getppid())
    # The pipes move aside, so that a method's print() or input() can't touch them.
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.breakpointhook = _no_debugger
    threadpool_limits(1)
    parallel_config("sequential")  # for any use of joblib that no parameter reaches
    answer: dict[str, Any] = {"status": "ready"}
    with contextlib.suppress(EOFError, BrokenPipeError), answers:
        while True:
            pickle.dump(answer, answers)
            answers.flush()
            answer = _answer(pickle.load(orders))


if __name__ == "__main__":
    main()
