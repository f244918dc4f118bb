"""Estimators that are handed over as objects, whose classes may exist only in a notebook."""

import dis
import hashlib
import io
import marshal
import sys
import uuid
from collections.abc import Iterator
from contextlib import suppress
from operator import attrgetter
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np
from sklearn.base import clone

from ..errors import UsageError
from .cell import Recipe
from .code import CodeReader

# What Python or a decorator adds to a class, and what can't bear on a score.
_IDLE = {
    *("__doc__", "__module__", "__dict__", "__weakref__", "__firstlineno__", "__slotnames__"),
    *("__static_attributes__", "__annotations__", "__annotate_func__", "__annotations_cache__"),
    *("__dataclass_fields__", "__dataclass_params__", "__orig_bases__", "_abc_impl"),
}


def recipe_for(label: str, estimator: Any, reader: CodeReader) -> Recipe:
    """Of an unfitted copy, so that nothing that it has learnt can reach a trial."""
    try:
        unfitted = clone(estimator)
        _Pickler(pickled := io.BytesIO()).dump(unfitted)
    except Exception as error:  # whatever the user's class raises
        raise UsageError(
            f"The method '{label}' can't be copied to the workers: {error}. Its __init__ must only "
            "store its arguments, and it must use no open file, lock or the like from outside."
        ) from error
    essence = _Essence()
    try:
        essence.take(unfitted)
    except (TypeError, ValueError, RecursionError):
        essence.take(uuid.uuid4().hex)  # we can't tell whether it changed, so nothing is reused
    name = f"{type(estimator).__name__} {essence.hashed.hexdigest()}"
    return Recipe(name, {}, reader.code_of_modules(essence.modules), pickled.getvalue())


class _Pickler(cloudpickle.Pickler):
    """Keeps the name of the file that code came from, which a failure's frames show."""

    def reducer_override(self, obj: Any) -> Any:
        if isinstance(obj, CodeType):
            return marshal.loads, (marshal.dumps(obj),)
        return super().reducer_override(obj)


class _Essence:
    """A hash of an object, with the code and the globals of what can't be imported.

    A pickle won't serve: it holds file names, line numbers and ids that differ at each start.
    """

    def __init__(self) -> None:
        self.hashed = hashlib.sha256()
        self.modules: set[str] = set()  # whose code is read from their files
        self._seen: dict[int, tuple[int, object]] = {}

    def take(self, value: Any) -> None:
        if value is None or type(value) in (bool, int, float, complex, str):
            self.hashed.update(f"{value!r},".encode())
        elif isinstance(value, bytes | bytearray):
            self.take(hashlib.sha256(value).hexdigest())
        elif id(value) in self._seen:
            self.take(f"as {self._seen[id(value)][0]}")
        else:
            if type(value) not in (tuple, frozenset):  # equal ones may or may not be one object
                self._seen[id(value)] = len(self._seen), value  # held, so that its id is not reused
            self.hashed.update(f"{type(value).__name__}(".encode())
            for part in self._parts(value):
                self.take(part)
            self.hashed.update(b")")

    def _parts(self, value: Any) -> Iterator[Any]:
        if isinstance(value, ModuleType):
            self.modules.add(value.__name__)
            yield value.__name__
        elif _is_importable(value):
            self.modules.add(value.__module__)
            yield from (value.__module__, value.__qualname__)
        elif isinstance(value, type):
            yield from (value.__name__, value.__bases__)
            yield from (item for item in sorted(vars(value).items()) if item[0] not in _IDLE)
        elif isinstance(value, FunctionType):
            yield from (value.__code__, value.__defaults__, value.__kwdefaults__)
            yield from (cell.cell_contents for cell in value.__closure__ or ())
            used = sorted(set(_globals_used(value.__code__)) & set(value.__globals__))
            yield from ((name, value.__globals__[name]) for name in used)
        elif isinstance(value, CodeType):
            yield from self._instructions(value)
        elif isinstance(value, staticmethod | classmethod):
            yield value.__func__
        elif isinstance(value, property):
            yield from (value.fget, value.fset)
        elif type(value) in (list, tuple):
            yield from value
        elif type(value) is dict:
            yield from value.items()
        elif type(value) in (set, frozenset):
            yield from sorted(value, key=repr)
        elif hasattr(value, "__wrapped__"):  # such as a cached or a compiled function
            yield from (type(value), value.__wrapped__)
        elif type(value) is np.ndarray and not value.dtype.hasobject:
            yield from (str(value.dtype), value.shape, value.tobytes())
        else:
            reduced = value.__reduce_ex__(4)
            yield from (list(p) if isinstance(p, Iterator) else p for p in reduced)

    def _instructions(self, code: CodeType) -> Iterator[Any]:
        yield from (code.co_varnames, code.co_argcount, code.co_exceptiontable)
        for step in dis.get_instructions(code):
            if step.opname == "IMPORT_NAME" and step.argval:
                self.modules.add(step.argval)
            yield step.opname, "..." if step.argval is Ellipsis else step.argval


def _is_importable(value: Any) -> bool:
    name, path = getattr(value, "__module__", None), getattr(value, "__qualname__", None)
    if not (isinstance(path, str) and getattr(sys.modules.get(name or ""), "__spec__", None)):
        return False
    with suppress(AttributeError):
        return name != "__main__" and attrgetter(path)(sys.modules[str(name)]) is value
    return False


def _globals_used(code: CodeType) -> Iterator[str]:
    for step in dis.get_instructions(code):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            yield step.argval
        elif isinstance(step.argval, CodeType):
            yield from _globals_used(step.argval)
