"""Worker processes that can be lost one at a time.

joblib's pool and Dask's workers fail or repeat innocent tasks when one kills its process, and
neither can stop just the one that hangs. So each thread, local or Dask's, has a child of its own.
"""

import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable
from typing import Any

from ...errors import PullbackError
from ...process_tree import ProcessTree
from ...store.environment import cpu_name
from ...store.records import Record
from ..cell import Examination, Job, Order, Recipe, Sizing, Step
from .faults import frames_text

_ONE_THREAD = dict.fromkeys(
    [
        *(f"{name}_NUM_THREADS" for name in ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA", "RAYON")),
        *("VECLIB_MAXIMUM_THREADS", "TF_NUM_INTRAOP_THREADS", "TF_NUM_INTEROP_THREADS"),
        "OMP_THREAD_LIMIT",  # binds a library that asks for a number itself, as LightGBM does
        "LOKY_MAX_CPU_COUNT",  # joblib's count of the cores, which n_jobs=-1 stands for
    ],
    "1",
)
# By default glibc hands freed arrays back to the system, and page faults then swamp short fits.
_KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**28)}
WORKER_ENVIRONMENT = _ONE_THREAD | _KEEP_MEMORY
IMPORT_SECONDS = 60
_SIGKILL = 9
_WINDOWS_FAULTS = 0xC0000000  # the first of the exit codes that stand for a crash


class _Child:
    def __init__(self) -> None:
        self._tree = ProcessTree(
            [sys.executable, "-P", "-u", "-m", "pullback.run.workers.worker"],
            {
                **os.environ,
                **WORKER_ENVIRONMENT,
                "PYTHONPATH": os.pathsep.join(map(str, sys.path)),
                "PYTHONHASHSEED": "0",
            },
        )
        self._process = self._tree.process
        self._ready = False
        self.killed = False
        self.prepared: set[str] = set()  # the identities of recipes

    def ask(
        self,
        order: Order,
        timeout: float | None,
        on_step: Callable[[Step], None] = lambda step: None,
    ) -> dict[str, Any]:
        orders, answers = self._process.stdin, self._process.stdout
        assert orders and answers
        clock = threading.Timer(timeout or 0, self.kill)
        try:
            self._ready = self._ready or bool(pickle.load(answers))
            if timeout:
                clock.start()
            pickle.dump(order, orders)
            orders.flush()
            while isinstance(message := pickle.load(answers), Step):
                if timeout and message.stage == "again":
                    clock.cancel()
                    clock = threading.Timer(timeout, self.kill)
                    clock.start()
                on_step(message)
            return dict(message)
        except (EOFError, OSError, pickle.UnpicklingError):
            timed_out = self.killed and timeout
            self.kill()
            if timed_out:
                return {"status": "timeout", "cause": f"still running after {timeout:g} s"}
            return {"status": "error", "cause": _death(self._process.returncode)}
        finally:
            clock.cancel()
            if clock.is_alive():
                clock.join()  # a late kill must not fall on the next trial

    def kill(self) -> None:
        self.killed = True
        self._tree.kill()


def _death(code: int) -> str:
    if code >= _WINDOWS_FAULTS:
        return f"its process crashed with Windows status 0x{code:X}"
    if code >= 0:
        return f"its process exited with code {code}"
    hint = "; perhaps it ran out of memory" if -code == _SIGKILL else ""
    return f"its process died of signal {-code} ({signal.strsignal(-code)}){hint}"


class Children:
    """A child for each thread that calls, started on demand and replaced when it is lost."""

    def __init__(self, timeout: float | None) -> None:
        self._timeout = timeout
        self._children: dict[int, _Child] = {}
        self._lock = threading.Lock()
        self._closed = False

    def run(self, job: Job, on_step: Callable[[Step], None] = lambda step: None) -> Record:
        recipe = job.cell.recipe
        # Imports get their own clock, so that a new child's first trial is not at a disadvantage.
        is_new = recipe.identity not in self._child().prepared
        problem = self.build_problem(recipe) if is_new else None
        if problem:
            return job.record("error", cause=problem, cpu=cpu_name())
        answer = self._child().ask(job, self._timeout, on_step)
        answer["frames"] = frames_text(answer.get("frames", []))
        try:
            return job.record(**answer, cpu=cpu_name())
        except ValueError:
            return job.record("error", cause="it reported a time or an error that is not finite")

    def build_problem(self, recipe: Recipe) -> str | None:
        """Return why the estimator can't be imported or built, if it can't."""
        child = self._child()
        child.prepared.add(recipe.identity)
        return child.ask(recipe, self._timeout and max(self._timeout, IMPORT_SECONDS)).get("cause")

    def examine(self, order: Examination | Sizing) -> Any:
        """Return the findings on an object, or raise if its fits gave none."""
        answer = self._child().ask(order, self._timeout and max(self._timeout, IMPORT_SECONDS))
        if answer["status"] != "ok":
            raise PullbackError(
                f"A copy of '{order.cell.method}' was fitted, to tell what it has learnt from what "
                f"you have set, and that failed: {answer['cause']}."
            )
        return answer["findings"]

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for child in self._children.values():
                child.kill()

    def _child(self) -> _Child:
        with self._lock:
            if self._closed:
                raise PullbackError("The run has been stopped.")
            thread = threading.get_ident()
            if thread not in self._children or self._children[thread].killed:
                self._children[thread] = _Child()
            return self._children[thread]
