"""The hashes that the keys of stored trials are made of: of values, of source and of objects."""

import ast
import dis
import hashlib
import json
import random
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from importlib.machinery import EXTENSION_SUFFIXES
from operator import attrgetter
from types import BuiltinMethodType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np


def checksum(*parts: Any) -> str:
    """Return 16 digits that stand for the parts. What JSON can't hold counts by its repr."""
    return hashlib.sha256(json.dumps(parts, default=repr).encode()).hexdigest()[:16]


def with_revision(key: str, revision: int) -> str:
    """Append the revision to a key: `3f9a` becomes `3f9ar2`.

    A revision counts the times that a method's scores have moved while its key stayed the same.
    """
    return f"{key}r{revision}" if revision else key


def latest_revision(key: str, stored_keys: Iterable[str]) -> int:
    """Return the highest revision of a key among those stored, or 0."""
    endings = (other.removeprefix(f"{key}r") for other in stored_keys if other.startswith(key))
    return max(map(int, filter(str.isdecimal, endings)), default=0)


def fingerprint(source: bytes) -> str:
    """Return a checksum of what source does, blind to comments, docstrings, layout and messages.

    It is the same under every supported Python, as `ast.dump` is not.
    """
    try:
        with warnings.catch_warnings(action="ignore"):  # importing it will give them
            content = ascii(_plain(ast.parse(source))).encode()
    except (SyntaxError, ValueError, RecursionError):
        content = source
    return hashlib.sha256(content).hexdigest()[:16]


def _plain(node: object) -> object:
    """Return a syntax tree as nested lists and tuples, without what can't bear on a score."""
    if isinstance(node, list):
        return [_plain(item) for item in node if not _does_nothing(item)]
    if isinstance(node, ast.Constant):
        return [node.value]
    if isinstance(node, ast.JoinedStr):  # Pythons differ in how they cut up and pad its text
        parts = (str(p.value) if isinstance(p, ast.Constant) else [p] for p in node.values)
        return "JoinedStr", [_plain(item) for part in parts for item in part]
    if isinstance(node, ast.Raise) and isinstance(node.exc, ast.Call):
        return "Raise", _plain(node.exc.func)
    if not isinstance(node, ast.AST):
        return node
    # Later Pythons add fields, which are empty in code that the earlier ones can read.
    fields = ((name, _plain(value)) for name, value in sorted(ast.iter_fields(node)))
    return type(node).__name__, [field for field in fields if field[1] not in (None, [])]


def _does_nothing(node: object) -> bool:
    """Return whether a statement is a docstring or `pass`."""
    if isinstance(node, ast.Expr):
        return isinstance(node.value, ast.Constant)
    return isinstance(node, ast.Pass)


# What Python or a decorator adds to a class, and what can't bear on a score.
IGNORED = {
    *("__doc__", "__module__", "__dict__", "__weakref__", "__firstlineno__", "__slotnames__"),
    *("__static_attributes__", "__annotations__", "__annotate_func__", "__annotations_cache__"),
    *("__dataclass_fields__", "__dataclass_params__", "__orig_bases__", "_abc_impl"),
}


class ObjectHash:
    """The hash of one value, with the code and the globals of whatever can't be imported.

    A pickle won't serve: it holds file names, line numbers and ids that differ at each start. No
    hash sees everything, so stored trials are also checked by training one again. Any of `owners`
    that the value refers to counts as the same placeholder.
    """

    def __init__(self, value: Any, owners: Iterable[Any] = ()) -> None:
        self._hashed = hashlib.sha256()
        self._modules: set[str] = set()  # whose code is read from their files
        self._names: set[str] = set()  # of the globals and the attributes that its code uses
        self._seen: dict[int, tuple[int, object]] = {id(owner): (-1, owner) for owner in owners}
        self._add(value)
        self.digest = self._hashed.hexdigest()

    def modules_used(self) -> set[str]:
        """Return the modules that it needs, with those reached as `package.module`."""
        found = set(self._modules)
        for name in sorted(sys.modules):  # so a package comes before its modules
            package, _, last = name.rpartition(".")
            if package in found and last in self._names:
                found.add(name)
        return found

    def _add(self, value: Any) -> None:
        if value is None or type(value) in (bool, int, float, complex, str):
            self._hashed.update(f"{value!r},".encode(errors="backslashreplace"))
        elif isinstance(value, bytes | bytearray):
            self._add(hashlib.sha256(value).hexdigest())
        elif id(value) in self._seen:
            self._add(f"as {self._seen[id(value)][0]}")
        else:
            if type(value) not in (tuple, frozenset):  # equal ones may or may not be one object
                self._seen[id(value)] = len(self._seen), value  # held, so that its id is not reused
            self._hashed.update(f"{type(value).__name__}(".encode())
            with suppress(TypeError, ValueError, RecursionError):  # then its type must do
                for part in self._parts(value):
                    self._add(part)
            self._hashed.update(b")")

    def _parts(self, value: Any) -> Iterator[Any]:
        """Yield what a value consists of. What can be imported counts only by its name."""
        if isinstance(value, ModuleType):
            self._modules.add(value.__name__)
            yield value.__name__
        elif is_importable(value):
            self._modules.add(value.__module__)
            yield from (value.__module__, value.__qualname__)
        elif home := home_of(value):
            self._modules.add(home)
            yield value.__name__
        elif isinstance(value, type):
            yield from (value.__name__, value.__bases__)
            yield from (item for item in sorted(vars(value).items()) if item[0] not in IGNORED)
        elif isinstance(value, FunctionType):
            yield from self._function(value)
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
            if isinstance(value, partial):
                yield from (value.func, value.args, value.keywords)
            yield from (type(value), value.__wrapped__)
        elif type(value) is np.ndarray and not value.dtype.hasobject:
            yield from (str(value.dtype), value.shape, value.tobytes())
        else:
            reduced = value.__reduce_ex__(4)
            yield from (list(part) if isinstance(part, Iterator) else part for part in reduced)

    def _function(self, function: FunctionType) -> Iterator[Any]:
        yield from (function.__code__, function.__defaults__, function.__kwdefaults__)
        yield from (cell.cell_contents for cell in function.__closure__ or ())
        used = sorted(set(_globals_used(function.__code__)) & set(function.__globals__))
        yield from ((name, function.__globals__[name]) for name in used)
        yield from (item for item in vars(function).items() if item[0][:2] != "__")

    def _instructions(self, code: CodeType) -> Iterator[Any]:
        self._names.update(code.co_names)
        yield from (code.co_varnames, code.co_argcount, code.co_exceptiontable)
        for step in dis.get_instructions(code):
            if step.opname == "IMPORT_NAME" and step.argval:
                self._modules.add(step.argval)
            if step.opname == "KW_NAMES":  # Python 3.11 does not give these as its argval
                yield code.co_consts[step.arg or 0]
            yield step.opname, "..." if step.argval is Ellipsis else step.argval


def home_of(value: Any) -> str | None:
    """Return the module to import a function from, where pickle would get that wrong.

    SciPy's ufuncs name no module. And the functions of a global generator would take a copy of it
    along, which no trial's seed could reach.
    """
    if isinstance(value, MethodType | BuiltinMethodType):
        for module in (np.random, random):
            if value.__self__ is getattr(module.random, "__self__", module):
                return module.__name__
    if getattr(value, "__module__", None) or not callable(value):
        return None
    name = getattr(value, "__name__", None)
    homes = [
        module
        for module in list(sys.modules.values())
        if isinstance(module, ModuleType) and vars(module).get(str(name)) is value
    ]
    # A compiled module is where it was made. Any other may have imported it.
    files = {module.__name__: str(vars(module).get("__file__")) for module in homes}
    compiled = [home for home, file in files.items() if file.endswith(tuple(EXTENSION_SUFFIXES))]
    return min(compiled or set(files) - {"__main__", "__mp_main__"}, default=None)


def is_importable(value: Any) -> bool:
    """Return whether another process can import it by the module and the name that it gives."""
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
