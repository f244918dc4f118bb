"""The process that methods run in. It reads calls from its parent's pipe, and answers each.

A call is a method's code, and a function with its arguments. The answer is any number of `Step`s,
and then the function's result or a `Failure`. Each value is pickled on its own first, so that one
which can't be read fails its call, and does not break the pipe.
"""

import gc
import os
import pickle
import socket
import sys
import time
import warnings
from contextlib import suppress
from importlib import import_module
from typing import Any, BinaryIO

from ...errors import MethodError
from ...process_tree import end_with_parent

SECONDS_BETWEEN_STEPS = 2.0


def main() -> None:
    end_with_parent(os.getppid())
    # The pipes move aside, so that a method's print() or input() can't touch them.
    calls, answers = os.dup(0), os.dup(1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr  # which escapes a character that it can't encode, and never raises
    sys.breakpointhook = _no_debugger
    is_server = "serve" in sys.argv
    del sys.argv[1:]  # a method's file may parse them when it is imported
    _import_libraries()
    with suppress(EOFError, ConnectionError):  # the parent has gone
        if is_server:
            calls, answers = serve_forks(calls)
        with os.fdopen(calls, "rb") as reading, os.fdopen(answers, "wb") as writing:
            _send(b"ready", writing)
            while True:
                code, call = pickle.load(reading)
                _send(_answer(code, call, writing), writing)


def _import_libraries() -> None:
    """Import what every trial needs, and hold it to one thread."""
    gc.disable()  # imports make many objects, and little garbage
    import_module("..trial", __package__)
    import_module(".tasks", __package__)
    import_module("threadpoolctl").threadpool_limits(1)
    import_module("joblib").parallel_config("sequential")  # for uses that no parameter reaches
    gc.freeze()  # or each fork would scan, and so copy, all of that
    gc.enable()


def serve_forks(descriptor: int) -> list[int]:
    """Answer the requests on a socket. This returns only in a new fork, with the fork's pipes.

    A request with two pipes gets the id of a new fork. A request with an id gets its exit code.
    """
    server = os.getpid()
    with socket.socket(fileno=descriptor) as channel:
        while True:
            request, pipes, _, _ = socket.recv_fds(channel, 32, 2)  # type: ignore[attr-defined, unused-ignore]
            if not request:
                raise EOFError
            if pipes:
                # Arrow's allocator has a thread of its own, and takes care of forks itself.
                with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                    answer = os.fork()  # type: ignore[attr-defined, unused-ignore]
                if answer == 0:
                    break
            else:
                answer = os.waitstatus_to_exitcode(os.waitpid(int(request), 0)[1])
            for pipe in pipes:
                os.close(pipe)
            channel.send(b"%d" % answer)
    for pipe in pipes:
        os.set_inheritable(pipe, False)
    end_with_parent(server)
    import_module("numpy.random").seed()  # what a module draws on import must differ between forks
    return pipes


def _answer(code: Any, call: bytes, answers: BinaryIO) -> bytes:
    from .shipped import adopt
    from .tasks import describe_failure

    last_told = time.monotonic()

    def tell(step: Any) -> None:
        nonlocal last_told
        if step.stage != "search" or time.monotonic() - last_told >= SECONDS_BETWEEN_STEPS:
            last_told = time.monotonic()
            _send(pickle.dumps(step), answers)

    try:
        adopt(code)
        function, arguments = pickle.loads(call)
        return pickle.dumps(function(tell, *arguments))
    except BaseException as error:  # sys.exit() in a method is its failure too
        return pickle.dumps(describe_failure(error, code))


def _send(message: bytes, answers: BinaryIO) -> None:
    pickle.dump(message, answers)
    answers.flush()


def _no_debugger(*_: object, **__: object) -> None:
    raise MethodError("it calls breakpoint(), which works only with --debug")


if __name__ == "__main__":
    main()
