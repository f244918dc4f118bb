"""Makes a worker run the very code that a cell's key was computed from."""

import sys
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import spec_from_file_location
from pathlib import Path
from types import CodeType

from ...errors import MethodError
from ..trust.code import Code, ModuleText, installed_version

_sources: dict[str, ModuleText] = {}


class _Loader(SourceFileLoader):
    def get_code(self, fullname: str) -> CodeType:
        return compile(_sources[fullname].text, self.path, "exec", dont_inherit=True)


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        source = _sources.get(name)
        if source is None:
            return None
        folders = [str(Path(source.path).parent)] if source.is_package else None
        return spec_from_file_location(
            name, source.path, loader=_Loader(name, source.path), submodule_search_locations=folders
        )


def adopt(code: Code) -> None:
    """Make imports find these sources. Raise if an installed version is not the needed one."""
    for name, needed in code.installed.items():
        found = installed_version(name)
        if found != needed:
            raise MethodError(f"the worker has {name} {found}, but the run began with {needed}")
    if code.sources and not _sources:
        sys.meta_path.insert(0, _Finder())
    _sources.update(code.sources)
