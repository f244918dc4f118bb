"""An estimator that a user hands over as an object, and the copies that its trials train.

A `UserObject` goes through three steps:

1. `examine` finds what it has learnt, and refuses it if its parameters can't be believed.
2. `recipe` pickles a copy without that, for the workers.
3. `run_original` trains the object itself once, so that `repeats` can compare it with the copy.
"""

import io
import multiprocessing
import os
import random
import re
import sys
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, NamedTuple

import numpy as np
from joblib import parallel_config
from threadpoolctl import threadpool_limits

from ...config.method import Params
from ...errors import UsageError, first_few
from ...process_tree import end_with_parent
from ...store.records import Record
from ..build import prepare_object
from ..cell import Job, Recipe
from ..code import CodeReader
from ..parameters import (
    ABSENT,
    GENERATORS,
    all_parameters,
    arguments_of,
    defaults_of,
    is_estimator,
    later_attributes,
    rebuilt,
    same_value,
)
from ..trial import measure
from .learnt import (
    Attribute,
    AttributeKinds,
    changed_attributes,
    copy_without,
    is_named_as_learnt,
    part_at,
    reset,
)
from .pickling import recipe_for

MOST_NAMED = 8
# macOS has a fork, but its Accelerate library crashes in one.
CAN_FORK = sys.platform not in ("win32", "darwin")


class UserObject:
    """One estimator. Its copies have all its settings, and nothing that it has learnt."""

    def __init__(self, label: str, original: Any, reader: CodeReader) -> None:
        """Raise if the estimator can't be copied."""
        self.label, self.original, self._reader = label, original, reader
        self.learnt: set[Attribute] = set()
        self.is_examined = False
        self._recipes: dict[str, Recipe] = {}
        with self._naming_faults():
            self._changed = changed_attributes(original)
        try:
            self.recipe({})
        except UsageError:  # a fit may leave what no pickle holds, such as an open handle
            self.learnt = set(filter(is_named_as_learnt, self._changed))
            self.recipe({})

    def examine(self, fit_copies: Callable[[], AttributeKinds]) -> Iterator[str]:
        """Find out what it has learnt, and yield what the user should know of that."""
        self.is_examined = True
        if self._changed:
            yield from self._drop_learnt(fit_copies())
        for attribute, parameter, is_of_default in _stale_attributes(self._copy()):
            fault = f"its {attribute} is not what __init__ derives from its {parameter}"
            if is_of_default:
                raise UsageError(
                    f"The method '{self.label}' would not train as it says: {fault}, but from the "
                    f"default. Give {parameter} when you build the object, not afterwards."
                )
            yield f"Warning: {self.label} is trained as it is, but {fault}."

    def recipe(self, changes: Params, name: str = "") -> Recipe:
        """Return the recipe of a copy with these parameters changed. `name` stands for them."""
        if name not in self._recipes:
            with self._naming_faults():
                self._recipes[name] = recipe_for(self._copy(), changes, self._reader)
        return self._recipes[name]

    def _drop_learnt(self, kinds: AttributeKinds) -> Iterator[str]:
        if kinds.overwritten:
            raise UsageError(
                f"The method '{self.label}' has been fitted, and its fit() overwrites the "
                f"parameter {self._names(kinds.overwritten)}, so the value that you gave may be "
                "lost. Hand over a new object that has not been fitted."
            )
        self.learnt |= kinds.learnt
        if self.learnt:
            self._recipes.clear()
            yield (
                f"{self.label} holds what fit() writes, so each trial starts with these as "
                f"__init__ leaves them: {self._names(self.learnt)}."
            )
        if kept := [each for each in kinds.kept if not each.name.startswith("_sklearn")]:
            yield (
                f"Warning: {self.label} has been fitted, and keeps {self._names(kept)}, which no "
                "fit here wrote. If your earlier fit did, hand over a new object."
            )
        if kinds.preset:
            yield (
                f"Warning: {self.label} keeps {self._names(kinds.preset)}, which a fit also "
                "writes. If that came from the data, the scores are too good."
            )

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
            f"{type(part_at(self.original, location)).__name__}.{name}" if location else name
            for location, name in attributes
        }
        surprising = sorted(name for name in names if not re.search(r"_$|(^|\.)_", name))
        usual = sorted(names.difference(surprising))
        return first_few(surprising + usual, max(MOST_NAMED, len(surprising)))


class _Stale(NamedTuple):
    """An attribute that __init__ derives from a parameter, but that no longer follows it.

    Where __init__ has `self.gamma = 1 / sigma`, `Net().set_params(sigma=3)` leaves `gamma` stale.
    """

    attribute: str
    parameter: str
    is_of_default: bool  # it has the value that the parameter's default gives, as `gamma` has


def _stale_attributes(estimator: Any) -> Iterator[_Stale]:
    """Look into an unfitted estimator, and into those among its parameters."""
    for part in (estimator, *filter(is_estimator, all_parameters(estimator).values())):
        with suppress(Exception):  # __init__ may refuse a default beside the other values
            yield from _stale_in(part)


def _stale_in(part: Any) -> Iterator[_Stale]:
    arguments, new = arguments_of(part), rebuilt(part)
    later = later_attributes(part, new)
    if not later or later.keys() & arguments:  # __init__ does not store what it is given
        return
    by_chance = later_attributes(new, rebuilt(part))
    for parameter, default in defaults_of(type(part)).items():
        if parameter == "random_state":  # each trial sets that one
            continue
        at_default = rebuilt(part, arguments | {parameter: default})
        derived = later_attributes(new, at_default).keys() - by_chance.keys()
        for name, value in later.items():
            if name in derived and not isinstance(value, GENERATORS):
                of_default = vars(at_default).get(name, ABSENT)
                yield _Stale(name, parameter, same_value(value, of_default, (part, at_default)))


def run_original(
    job: Job, estimator: Any, learnt: Collection[Attribute], timeout: float
) -> Record | None:
    """Run a trial on the user's very object. Return None if it fails, or outlasts `timeout`.

    It runs in a fork of this process. That has every setting that was made on any module, and a
    crash or a hang there costs the user nothing. Without a fork, a deep copy runs in this process.
    """
    if not CAN_FORK:
        with suppress(Exception), _leaving_no_trace():
            return _trial(job, copy_without(estimator, learnt))
        return None
    context: Any = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    parent = os.getpid()

    def in_fork() -> None:
        _silence_output()  # the worker has already printed whatever the method prints
        with suppress(BaseException):
            end_with_parent(parent)
            reset(estimator, learnt)
            sender.send(_trial(job, estimator))
        os._exit(0)

    process = context.Process(target=in_fork)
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


def _trial(job: Job, estimator: Any) -> Record:
    def build(seed: int, changes: Params) -> Any:
        return prepare_object(estimator, changes, seed)

    with threadpool_limits(1), parallel_config("sequential"):
        return job.record("ok", **measure(job, build))


def _silence_output() -> None:
    nowhere = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0, 1, 2):
        os.dup2(nowhere, descriptor)
    sys.stdout = sys.stderr = os.fdopen(nowhere, "w")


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
