"""Makes a worker run the very code that a cell's key was computed from."""

import builtins
import sys
from collections.abc import Sequence
from functools import partial
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import spec_from_file_location
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from ...errors import MethodError
from ..code import BASELINES, Code, ModuleText, installed_version

_sources: dict[str, ModuleText] = {}


class _Loader(SourceFileLoader):
    def get_code(self, fullname: str) -> CodeType:
        return compile(_sources[fullname].text, self.path, "exec", dont_inherit=True)

    def exec_module(self, module: ModuleType) -> None:
        if siblings := _sources[self.name].siblings:
            # Only this module's imports are redirected, so two methods can each have a tools.py.
            redirected = {"__import__": partial(_import, siblings)}
            vars(module)["__builtins__"] = vars(builtins) | redirected
        super().exec_module(module)


def _import(
    siblings: dict[str, str],
    name: str,
    globals: Any = None,
    locals: Any = None,
    fromlist: Sequence[str] = (),
    level: int = 0,
) -> ModuleType:
    """Do as `__import__` does, but take a sibling from the package that holds it."""
    if level or name not in siblings:
        return __import__(name, globals, locals, fromlist, level)
    module = __import__(f"{siblings[name]}.{name}", globals, locals, fromlist)
    return module if fromlist else sys.modules[f"{siblings[name]}.{name.partition('.')[0]}"]


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        source = _sources.get(name)
        if source is None:
            return None
        folders = [str(Path(source.path).parent)] if source.is_package else None
        return spec_from_file_location(
            name, source.path, loader=_Loader(name, source.path), submodule_search_locations=folders
        )


def adopt(code: Code, *, in_worker: bool = True) -> None:
    """Make imports find these sources. Raise if an installed version is not the needed one.

    In the user's own process that holds only for baselines/, so that a module of theirs can still
    be edited and reloaded.
    """
    for name, needed in code.installed.items():
        found = installed_version(name)
        if found != needed:
            raise MethodError(f"the worker has {name} {found}, but the run began with {needed}")
    sources = {
        name: source
        for name, source in code.sources.items()
        if in_worker or name.startswith(BASELINES)
    }
    if sources and not _sources:
        sys.meta_path.insert(0, _Finder())
    _sources.update(sources)
