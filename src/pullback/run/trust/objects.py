"""The estimators that a user hands over as objects, and the copies that their trials train."""

import io
import multiprocessing
import os
import random
import re
import sys
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from dataclasses import dataclass
from inspect import Parameter
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from joblib import parallel_config
from threadpoolctl import threadpool_limits

from ...config.method import Params
from ...errors import UsageError
from ...process_tree import end_with_parent
from ...store.records import Record
from ..build import prepare_object
from ..cell import Cell, Examination, Job, Recipe
from ..code import CodeReader
from ..parameters import (
    ABSENT,
    GENERATORS,
    all_parameters,
    arguments_of,
    build_like,
    is_estimator,
    later_attributes,
    same_value,
    signature_of,
)
from ..trial import measure
from .learnt import (
    Attribute,
    Findings,
    changed_attributes,
    copy_without,
    is_named_as_learnt,
    part_at,
    reset,
)
from .pickling import recipe_for

MOST_NAMED = 8


@dataclass
class UserObject:
    """One estimator. Its copies have all its settings, and nothing that it has learnt."""

    label: str
    original: Any
    reader: CodeReader

    def __post_init__(self) -> None:
        self.learnt: set[Attribute] = set()
        with self._naming_faults():
            self._changed = changed_attributes(self.original)
            try:
                self._whole = self._recipe({})
            except Exception:  # a fit may leave what no pickle holds, such as an open handle
                self.learnt = set(filter(is_named_as_learnt, self._changed))
                self._whole = self._recipe({})
        self._recipes: dict[str, Recipe] = {}
        self._is_examined = False

    def examine(
        self,
        cells_of: Callable[[Recipe], Sequence[Cell]],
        run: Callable[[Examination], Findings],
    ) -> Iterator[str]:
        """Find out, once, what it has learnt. Yield what the user should know of that."""
        if self._is_examined:
            return
        self._is_examined = True
        if self._changed:
            cells = sorted(cells_of(self._whole), key=lambda cell: cell.split.train)
            yield from self._accept(run(Examination(cells[0], tuple(cells[1:]))))
        for attribute, parameter, is_of_default in mismatches(self._copy()):
            fault = f"its {attribute} is not what __init__ derives from its {parameter}"
            if is_of_default:
                raise UsageError(
                    f"The method '{self.label}' would not train as it says: {fault}, but from the "
                    f"default. Give {parameter} when you build the object, not afterwards."
                )
            yield f"Warning: {self.label} is trained as it is, but {fault}."

    def _accept(self, findings: Findings) -> Iterator[str]:
        if findings.overwritten:
            raise UsageError(
                f"The method '{self.label}' has been fitted, and its fit() overwrites the "
                f"parameter {self._names(findings.overwritten)}, so the value that you gave may be "
                "lost. Hand over a new object that has not been fitted."
            )
        self.learnt |= findings.learnt
        if self.learnt:
            yield (
                f"{self.label} holds what fit() writes, so each trial starts with these as "
                f"__init__ leaves them: {self._names(self.learnt)}."
            )
        if kept := [each for each in findings.kept if not each.name.startswith("_sklearn")]:
            yield (
                f"Warning: {self.label} has been fitted, and keeps {self._names(kept)}, which no "
                "fit here wrote. If your earlier fit did, hand over a new object."
            )
        if findings.preset:
            yield (
                f"Warning: {self.label} keeps {self._names(findings.preset)}, which a fit also "
                "writes. If that came from the data, the scores are too good."
            )

    def recipe(self, changes: Params, name: str = "") -> Recipe:
        """Return the recipe of a copy with these parameters changed. `name` stands for them."""
        if not (changes or self.learnt):
            return self._whole
        if name not in self._recipes:
            with self._naming_faults():
                self._recipes[name] = self._recipe(changes)
        return self._recipes[name]

    def _recipe(self, changes: Params) -> Recipe:
        return recipe_for(self._copy(), changes, self.reader)

    def _copy(self) -> Any:
        return copy_without(self.original, self.learnt) if self.learnt else self.original

    @contextmanager
    def _naming_faults(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # whatever the user's class raises
            raise UsageError(
                f"The method '{self.label}' can't be copied to the workers: {error}. Its __init__ "
                "must store its arguments, and it must hold no open file, lock or the like."
            ) from error

    def _names(self, attributes: Iterable[Attribute]) -> str:
        """List attributes. Those with an underscore at either end, the usual kind, come last."""
        names = {
            f"{type(part_at(self.original, path)).__name__}.{name}" if path else name
            for path, name in attributes
        }
        surprising = sorted(name for name in names if not re.search(r"_$|(^|\.)_", name))
        usual = sorted(names.difference(surprising))
        shown = surprising + usual[: max(MOST_NAMED - len(surprising), 0)]
        more = len(names) - len(shown)
        return ", ".join(shown) + (f" and {more} more" if more else "")


class Mismatch(NamedTuple):
    attribute: str
    parameter: str
    is_of_default: bool  # then the parameter was set afterwards, as `set_params` does


def mismatches(estimator: Any) -> Iterator[Mismatch]:
    """Look into an unfitted estimator, and into those among its parameters."""
    for part in (estimator, *filter(is_estimator, all_parameters(estimator).values())):
        with suppress(Exception):  # __init__ may refuse a default beside the other values
            yield from _mismatches_in(part)


def _mismatches_in(part: Any) -> Iterator[Mismatch]:
    arguments = arguments_of(part)
    new = build_like(part, arguments)
    later = later_attributes(part, new)
    if not later or later.keys() & arguments.keys():  # __init__ does not store what it is given
        return
    by_chance = later_attributes(new, build_like(part, arguments))
    for parameter, default in signature_of(type(part)).defaults.items():
        if default is Parameter.empty or parameter == "random_state":  # each trial sets that one
            continue
        other = build_like(part, arguments | {parameter: default})
        for name in later.keys() & later_attributes(new, other).keys() - by_chance.keys():
            if not isinstance(later[name], GENERATORS):
                is_of_default = same_value(
                    later[name], vars(other).get(name, ABSENT), (part, other)
                )
                yield Mismatch(name, parameter, is_of_default)


if TYPE_CHECKING:
    from multiprocessing.connection import Connection

# macOS has a fork, but its Accelerate library crashes in one.
CAN_FORK = sys.platform not in ("win32", "darwin")


def run_original(
    job: Job, estimator: Any, learnt: Collection[Attribute], timeout: float
) -> Record | None:
    """Return the trial's record, or None if it fails or a fork takes over `timeout` seconds."""
    if not CAN_FORK:
        with suppress(Exception), _leaving_no_trace():
            return _trial(job, copy_without(estimator, learnt))
        return None
    context: Any = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_in_fork, args=(job, estimator, learnt, sender, os.getpid()))
    with receiver:
        try:
            with sender, warnings.catch_warnings(action="ignore"):  # of forking beside threads
                process.start()
        except (OSError, AssertionError):  # no memory, or this is a daemon's process
            return None
        try:
            return receiver.recv() if receiver.poll(timeout) else None
        except EOFError:
            return None
        finally:
            process.kill()
            process.join()


def _in_fork(
    job: Job, estimator: Any, learnt: Collection[Attribute], sender: "Connection", parent: int
) -> None:
    # The worker has already printed whatever the method prints.
    nowhere = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0, 1, 2):
        os.dup2(nowhere, descriptor)
    sys.stdout = sys.stderr = os.fdopen(nowhere, "w")
    with suppress(BaseException):
        end_with_parent(parent)
        reset(estimator, learnt)
        sender.send(_trial(job, estimator))
    os._exit(0)


def _trial(job: Job, estimator: Any) -> Record:
    def build(seed: int, changes: Params) -> Any:
        return prepare_object(estimator, changes, seed)

    with threadpool_limits(1), parallel_config("sequential"):
        return job.record("ok", **measure(job, build))


@contextmanager
def _leaving_no_trace() -> Iterator[None]:
    """Hide what a trial prints, and put back the global generators and PyTorch's threads."""
    python_state, numpy_state = random.getstate(), np.random.get_state()  # noqa: NPY002
    torch = sys.modules.get("torch")
    torch_state = torch and (torch.get_rng_state(), torch.get_num_threads())
    try:
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)  # noqa: NPY002
        if torch and torch_state:
            torch.set_rng_state(torch_state[0])
            torch.set_num_threads(torch_state[1])
