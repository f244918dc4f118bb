"""The process that methods run in. It reads orders from its parent's pipe and answers each."""

import contextlib
import ctypes
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from pathlib import Path
from typing import Any

import sklearn.base  # noqa: F401 (imported before any trial's clock starts)
from threadpoolctl import threadpool_limits

from ...errors import MethodError
from ..build import build_estimator
from ..cell import Job, Recipe
from ..trial import measure
from .shipped import adopt

_PR_SET_PDEATHSIG = 1


def _answer(order: Job | Recipe) -> dict[str, Any]:
    """Run a job; or, for a recipe, only try to build its estimator."""
    recipe = order.cell.recipe if isinstance(order, Job) else order
    try:
        adopt(recipe.code)
        if isinstance(order, Job):
            return {"status": "ok", **measure(order)}
        build_estimator(recipe.class_path, recipe.params, seed=0)
        return {"status": "ok"}
    except BaseException as error:  # sys.exit() in a method is its failure too
        return {"status": "error", "cause": _cause(error, recipe)}


def _cause(error: BaseException, recipe: Recipe) -> str:
    if isinstance(error, MethodError):
        return str(error)
    own = {source.path for source in recipe.code.sources.values()}
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename in own]
    where = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {' '.join(str(error).split()):.400}{where}"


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
    threadpool_limits(1)
    answer: dict[str, Any] = {"status": "ready"}
    with contextlib.suppress(EOFError, BrokenPipeError), answers:
        while True:
            pickle.dump(answer, answers)
            answers.flush()
            answer = _answer(pickle.load(orders))


if __name__ == "__main__":
    main()
