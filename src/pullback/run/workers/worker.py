"""The process that methods run in. It reads orders from its parent's pipe and answers each."""

import contextlib
import os
import pickle
import sys
import time
from collections.abc import Callable
from typing import BinaryIO

from joblib import parallel_config
from threadpoolctl import threadpool_limits

from ...errors import MethodError
from ...process_tree import end_with_parent
from ..cell import Step
from .orders import answer

SECONDS_BETWEEN_STEPS = 2.0


def _send(message: object, answers: BinaryIO) -> None:
    pickle.dump(message, answers)
    answers.flush()


def _teller(answers: BinaryIO) -> Callable[[Step], None]:
    """Return a function that sends one order's steps, and those of a search only now and then."""
    last = time.monotonic()

    def tell(step: Step) -> None:
        nonlocal last
        if step.stage != "search" or time.monotonic() - last >= SECONDS_BETWEEN_STEPS:
            last = time.monotonic()
            _send(step, answers)

    return tell


def _no_debugger(*_: object, **__: object) -> None:
    raise MethodError("it calls breakpoint(), which works only with --debug")


def main() -> None:
    end_with_parent(os.getppid())
    # The pipes move aside, so that a method's print() or input() can't touch them.
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr  # which escapes a character that it can't encode, and never raises
    sys.breakpointhook = _no_debugger
    threadpool_limits(1)
    parallel_config("sequential")  # for any use of joblib that no parameter reaches
    with contextlib.suppress(EOFError, BrokenPipeError), answers:
        _send({"status": "ready"}, answers)
        while True:
            _send(answer(pickle.load(orders), _teller(answers)), answers)


if __name__ == "__main__":
    main()
