"""The code that a method's scores depend on, found by reading imports rather than running them.

`CodeReader.code_of` follows the imports from a method's module. It gathers the source of each file
that is a baseline's or the user's, and the version of each library. Those make the method's part
of a trial's key, and the sources travel to the workers: see workers/shipped.py.
"""

import ast
import logging
import pkgutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from importlib import import_module, invalidate_caches, metadata
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec, resolve_name
from pathlib import Path
from typing import NamedTuple

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from .hashing import checksum, fingerprint

log = logging.getLogger(__name__)

BASELINES = "pullback.baselines"
# The parts of Pullback that methods compute with. The rest is covered by PROTOCOL_VERSION, or
# can't move a score.
_COMPUTING = (f"{BASELINES}.", "pullback.estimators", "pullback.numerics")
# Raise this when the same method would get other splits, scaling, seeds, metrics, curves or sweeps.
# That retrains every stored trial. tests/run/test_protocol.py fails until it is done.
PROTOCOL_VERSION = 1
# A built-in module that has gained code on which no score depends keeps the fingerprint that it
# was released with, so that users' stored trials are still reused.
_SCORES_AS_RELEASED = {"ff9c3ea29f389429": "8de9cd35f27bb2a2"}


class ModuleText(NamedTuple):
    """The source of one module."""

    path: str
    text: bytes
    is_package: bool
    # Of the modules that it imports by a bare name, those that lie beside it, each with the package
    # that holds it: {"utils.kernels": "pullback.baselines.repo"}.
    siblings: dict[str, str]


@dataclass(frozen=True)
class Code:
    """The modules and the libraries of one method."""

    sources: dict[str, ModuleText]  # baselines and their helpers, which travel to the workers
    installed: dict[str, str]  # what a worker must have itself: name -> version or checksum

    @cached_property
    def own_digest(self) -> str:
        """A hash of its modules, which is blind to comments, docstrings and messages."""
        texts = {name: _fingerprint(source.text) for name, source in self.sources.items()}
        texts |= {
            name: found for name, found in self.installed.items() if name.startswith("module ")
        }
        return checksum(sorted(texts.items()))

    @cached_property
    def digest(self) -> str:
        """A hash of its modules and of its libraries' versions, but not of Python's."""
        versions = sorted(item for item in self.installed.items() if item[0] != "python")
        return checksum(self.own_digest, versions)

    @cached_property
    def own_modules(self) -> list[str]:
        """The names of the modules that are the user's."""
        return [name for name, source in self.sources.items() if not _is_shipped(name, source)]

    def is_built_in(self) -> bool:
        """Return whether none of it is a user's own, or a user's changed copy."""
        return not self.own_modules


class CodeReader:
    """Reads each file once, so that an edit during a run can't reach only some of its trials."""

    def __init__(self) -> None:
        # In a notebook, files are written and libraries installed between one run and the next.
        invalidate_caches()
        for remembered in (installed_version, distributions_of, _requirements):
            remembered.cache_clear()
        self._source = cache(_read_source)
        self._imports = cache(lambda name: list(_imports(name, self._source(name))))

    def code_of(self, class_path: str) -> Code:
        """Return the code of a class, such as `pullback.baselines.mine.Net`."""
        return self.code_of_modules([class_path.rpartition(".")[0]])

    def code_of_modules(self, modules: Iterable[str]) -> Code:
        """Return the code of these modules, and of all that they import."""
        sources: dict[str, ModuleText] = {}
        installed = ["python", "protocol"]
        libraries = {"scikit-learn"}
        pending, seen = list(modules), {"__main__"}
        while pending:
            name = pending.pop()
            if name in seen:
                continue
            seen.add(name)
            top = name.partition(".")[0]
            if top in sys.stdlib_module_names:
                continue
            if top == "pullback" and not name.startswith(_COMPUTING):
                if name in ("pullback", BASELINES):  # these hand out the estimators of others
                    pending += self._imports(name)
            elif distributions := distributions_of(top):
                libraries.update(distributions)
            elif spec := _locate(name):
                pending += self._imports(name)
                # These two packages import every method, lazily, and hold none of their code.
                parent = name.rpartition(".")[0]
                if parent not in ("", "pullback", BASELINES):
                    pending.append(parent)
                compiled = spec.origin and not spec.origin.endswith(".py")
                if compiled or (top == "pullback" and not name.startswith(f"{BASELINES}.")):
                    installed.append(f"module {name}")
                else:
                    sources[name] = self._source(name)
        installed += _with_requirements(libraries)
        return Code(sources, {name: installed_version(name) for name in installed})


@cache
def installed_version(name: str) -> str:
    """Return the version of a library, of Python or of the protocol; or a module's fingerprint."""
    if name == "python":
        return "{}.{}".format(*sys.version_info)
    if name == "protocol":
        return str(PROTOCOL_VERSION)
    if name.startswith("module "):
        return _fingerprint(_read_source(name.removeprefix("module ")).text)
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return "none"


@cache
def _fingerprint(source: bytes) -> str:
    found = fingerprint(source)
    return _SCORES_AS_RELEASED.get(found, found)


def _locate(name: str) -> ModuleSpec | None:
    """Find a module without running the packages around it. The user's baselines come first."""
    parent, _, last = name.rpartition(".")
    if parent in ("", "pullback"):
        return find_spec(name)
    if parent == BASELINES:
        folders = [Path("baselines").resolve(), _built_in_baselines()]
        return PathFinder.find_spec(last, [str(folder) for folder in folders])
    package = _locate(parent)
    inside = package and package.submodule_search_locations
    return PathFinder.find_spec(last, list(inside)) if inside else None


def _built_in_baselines() -> Path:
    return Path(str(import_module(BASELINES).__file__)).parent


def _is_shipped(name: str, source: ModuleText) -> bool:
    """Return whether a module is a built-in baseline, or an unchanged copy of one."""
    path = _built_in_baselines() / Path(source.path).name
    if not (name.startswith(f"{BASELINES}.") and path.exists()):
        return False
    return _fingerprint(path.read_bytes()) == _fingerprint(source.text)


def _read_source(name: str) -> ModuleText:
    spec = _locate(name)
    if spec is None or spec.origin is None:  # a folder with no __init__.py has no origin
        folders = (spec and spec.submodule_search_locations) or [""]
        return ModuleText(str(Path(next(iter(folders)), "__init__.py")), b"", True, {})
    path = Path(spec.origin)
    source = ModuleText(str(path), path.read_bytes(), bool(spec.submodule_search_locations), {})
    if name.startswith(f"{BASELINES}."):
        source = source._replace(siblings=_siblings(name, source))
    if name.rpartition(".")[0] == BASELINES and path.stem not in import_module(BASELINES).OLD_PATHS:
        built_in = _built_in_baselines() / path.name
        if built_in.exists() and built_in.read_bytes() != source.text:
            log.warning("%s is used in place of %s.", path, built_in)
    return source


def _nodes(source: ModuleText) -> list[ast.AST]:
    try:
        return list(ast.walk(ast.parse(source.text)))
    except (SyntaxError, ValueError):
        return []  # importing it will name the cause


def _imports(name: str, source: ModuleText) -> Iterator[str]:
    """Yield the full name of each module that a source imports, at its top or in a function."""
    package = name if source.is_package else name.rpartition(".")[0]

    def full_name(module: str) -> str:
        return f"{source.siblings[module]}.{module}" if module in source.siblings else module

    with suppress(ValueError, ImportError):  # importing it will name the cause
        for node in _nodes(source):
            if isinstance(node, ast.Import):
                yield from (full_name(alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                module = resolve_name(full_name("." * node.level + (node.module or "")), package)
                for alias in node.names:
                    inner = f"{module}.{alias.name}"
                    yield inner if _locate(inner) else module


def _siblings(name: str, source: ModuleText) -> dict[str, str]:
    """Find the modules beside a file of baselines/ that it imports as a script would.

    For `import tools`, baselines/repo/net.py gets repo/tools.py, or else baselines/tools.py. An
    installed module of that name comes first if it has all that the file takes from it, so that
    a method called random.py does not hide Python's own.
    """
    siblings = {}
    for module, taken in _bare_imports(source).items():
        top, package = module.partition(".")[0], _package_holding(module, name, source)
        if package is None:
            continue
        if not _can_import_all(taken):
            siblings[module] = package
            continue
        ours, theirs = _locate(f"{package}.{top}"), _locate(top)
        if ours and theirs and ours.origin not in (None, theirs.origin) and top != "baselines":
            log.warning(
                "%s gets the installed %s, not %s. If it should get that file, rename it.",
                *(source.path, top, ours.origin),
            )
    return siblings


def _bare_imports(source: ModuleText) -> dict[str, set[str]]:
    """Return each module that is imported by an absolute name, with what is taken from it.

    `import tools as t; t.K` and `from tools import K` both give {"tools": {"tools", "tools.K"}}.
    """
    nodes, taken = _nodes(source), dict[str, set[str]]()
    attributes = [
        (node.value.id, node.attr)
        for node in nodes
        if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name)
    ]
    for node in nodes:
        if isinstance(node, ast.Import):
            for alias in node.names:
                module, bound_to = alias.name, alias.asname or alias.name
                used = (f"{module}.{name}" for owner, name in attributes if owner == bound_to)
                taken.setdefault(module, {module}).update(used)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            used = (f"{node.module}.{alias.name}" for alias in node.names if alias.name != "*")
            taken.setdefault(node.module, {node.module}).update(used)
    return taken


def _package_holding(module: str, importer: str, source: ModuleText) -> str | None:
    """Return the nearest package around a file, up to baselines/, whose folder holds a module."""
    top = module.partition(".")[0]
    package = importer if source.is_package else importer.rpartition(".")[0]
    for folder in Path(source.path).parents[: package.count(".")]:
        full_name = f"{package}.{module}"
        is_itself = full_name == importer and not source.is_package
        if not is_itself and PathFinder.find_spec(top, [str(folder)]) and _locate(full_name):
            return package
        package = package.rpartition(".")[0]
    return "pullback" if top == "baselines" else None


def _can_import_all(names: Iterable[str]) -> bool:
    try:
        for name in names:
            pkgutil.resolve_name(name)
    except Exception:  # whatever importing it raises
        return False
    return True


@cache
def distributions_of(top: str) -> list[str]:
    """Return the libraries that installed a module; none for code that is edited in place."""
    try:
        spec = None if top in ("pullback", "__main__") else find_spec(top)
    except ValueError:  # a module that was made in memory
        return []
    place = spec and (spec.origin or next(iter(spec.submodule_search_locations or ()), None))
    if not (place and _holds_libraries(place)):
        return []
    folders = (Path(entry) for entry in sys.path if _holds_libraries(entry))
    changed = tuple((folder, folder.stat().st_mtime_ns) for folder in folders if folder.exists())
    return _all_distributions(changed).get(top, [])


def _holds_libraries(path: str) -> bool:
    return bool({"site-packages", "dist-packages"} & set(Path(path).parts))


@lru_cache(maxsize=1)
def _all_distributions(changed: object) -> dict[str, list[str]]:
    """This takes a tenth of a second, so it is asked again only once a folder has changed."""
    return dict(metadata.packages_distributions())


def _with_requirements(names: Iterable[str]) -> set[str]:
    """Return the libraries, with all those that they require."""
    found: set[str] = set()
    pending = list(names)
    while pending:
        name = canonicalize_name(pending.pop())
        if name not in found:
            found.add(name)
            pending += _requirements(name)
    return found


@cache
def _requirements(name: str) -> list[str]:
    if installed_version(name) == "none":
        return []
    requirements = map(Requirement, metadata.requires(name) or ())
    return [r.name for r in requirements if not r.marker or r.marker.evaluate({"extra": ""})]
