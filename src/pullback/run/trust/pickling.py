"""Carries an estimator to the workers, with the settings that were made on its modules.

A worker imports the user's `helper.py` anew, and so would miss a script's `helper.K = 6`. Each
value of the user's modules therefore travels with the estimator, and is set again if it differs.
"""

import io
import marshal
import pickle
import sys
from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import cached_property, reduce
from importlib import import_module
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

from ...config.method import Params
from ..cell import Recipe
from ..code import CodeReader
from ..hashing import IGNORED, ObjectHash, home_of, is_importable

MOST_SETTING_BYTES = 2**20  # of one value, as they all travel with every trial


class ModuleSetting(NamedTuple):
    """A value in one of the user's modules, or in a class or a function there.

    For `helper.Net.depth = 3`, the module is "helper" and the path is ("Net", "depth").
    """

    module: str
    path: tuple[str, ...]
    digest: str
    pickled: bytes


def recipe_for(estimator: Any, changes: Params, reader: CodeReader) -> Recipe:
    """Return the recipe of an object, with the parameters that each trial is to change in it."""
    pickled, hashed = _dumps((estimator, changes)), ObjectHash((estimator, changes))
    code = reader.code_of_modules(hashed.modules_used())
    settings = tuple(found for name in code.own_modules for found in _settings_of(name))
    if settings:
        pickled = pickle.dumps(_Parcel(settings, pickled))
    name = f"{type(estimator).__name__} {hashed.digest}"
    return Recipe(name, {}, code, pickled, varied=tuple(changes))


class _Parcel(NamedTuple):
    """Unpickles as the estimator, once the settings have been made."""

    settings: tuple[ModuleSetting, ...]
    pickled: bytes

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpack, tuple(self)


_unpacked: set[int] = set()  # the settings that this process has made already


def _unpack(settings: tuple[ModuleSetting, ...], pickled: bytes) -> Any:
    if hash(settings) not in _unpacked:
        _unpacked.add(hash(settings))
        for setting in settings:
            with suppress(Exception):  # if it matters, the check against the original shows it
                _apply(setting)
    return pickle.loads(pickled)


def _apply(setting: ModuleSetting) -> None:
    """Make a setting here. An equal value is left alone, since its identity may matter."""
    *parents, name = setting.path
    owner = reduce(getattr, parents, import_module(setting.module))
    if not hasattr(owner, name) or ObjectHash(getattr(owner, name)).digest != setting.digest:
        setattr(owner, name, pickle.loads(setting.pickled))


def _settings_of(name: str) -> Iterator[ModuleSetting]:
    """Yield the values that a module holds in this process, of those that can be pickled."""
    for path, value in _values_in(sys.modules[name], name) if name in sys.modules else ():
        with suppress(Exception):  # such as a lock, of which the worker's import makes its own
            pickled = _dumps(value)
            if len(pickled) <= MOST_SETTING_BYTES:
                yield ModuleSetting(name, path, ObjectHash(value).digest, pickled)


def _values_in(owner: Any, module: str, path: tuple[str, ...] = ()) -> Iterator[tuple[Any, Any]]:
    """Yield each attribute with its path. One that the source defines yields its own instead."""
    if isinstance(owner, FunctionType) and owner.__defaults__:
        yield (*path, "__defaults__"), owner.__defaults__
    for name, value in list(vars(owner).items()):
        if name in IGNORED or name.startswith("__") or isinstance(value, ModuleType):
            continue
        at = (*path, name)
        defined_here = is_importable(value) and value.__module__ == module
        if defined_here and value.__qualname__ == ".".join(at):
            if isinstance(value, type | FunctionType):
                yield from _values_in(value, module, at)
        elif not path or isinstance(value, FunctionType) or not hasattr(value, "__get__"):
            yield at, value


def deep_copy(value: Any, shared: Collection[Any]) -> Any:
    """Copy all but `shared`. Unlike `deepcopy`, a function that closes over a copied object is
    copied too, so that it refers to the copy.
    """
    by_id, pickled = {id(each): each for each in shared}, io.BytesIO()

    class Pickler(_Pickler):
        def persistent_id(self, obj: Any) -> int | None:
            is_plain_function = isinstance(obj, FunctionType) and not obj.__closure__
            if is_plain_function or isinstance(obj, type | ModuleType):
                by_id[id(obj)] = obj
            return id(obj) if id(obj) in by_id and type(obj) is not int else None

    class Unpickler(pickle.Unpickler):
        def persistent_load(self, pid: Any) -> Any:
            return by_id[pid]

    Pickler(pickled).dump(value)
    return Unpickler(io.BytesIO(pickled.getvalue())).load()


def _dumps(value: Any) -> bytes:
    pickled = io.BytesIO()
    _Pickler(pickled).dump(value)
    return pickled.getvalue()


class _Pickler(cloudpickle.Pickler):
    """cloudpickle, which can send a script's classes, mended for three kinds of value."""

    def reducer_override(self, obj: Any) -> Any:
        if isinstance(obj, CodeType):  # with its file's name, which a failure's frames show
            return marshal.loads, (marshal.dumps(obj),)
        if isinstance(obj, cached_property):  # without the lock that it has in Python 3.11
            return cached_property, (obj.func,), {"attrname": obj.attrname}
        if home := home_of(obj):  # pickle would look for it in the script, which no worker has
            return _imported, (home, obj.__name__)
        return super().reducer_override(obj)


def _imported(module: str, name: str) -> Any:
    return getattr(import_module(module), name)
