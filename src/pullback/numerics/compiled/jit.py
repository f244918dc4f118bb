"""Compiles a loop on first use and keeps it on disk; runs its twin where there is no numba."""

import contextlib
import hashlib
import threading
from collections.abc import Callable, Iterable
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

# No flag here assumes that values are finite. A plain helper may not reorder its sums.
_HELPER_OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}, "forceinline": True}
_LOOP_OPTIONS = {"error_model": "numpy", "fastmath": {"contract", "reassoc"}, "nogil": True}

_new_helpers: list[tuple[Callable[..., Any], dict[str, Any]]] = []  # each with its options
_compiling = threading.Lock()


class CompiledLoop:
    """A function that runs as `loop`, compiled, or as its NumPy `twin` where there is no numba.

    Its arrays must be C-contiguous, and of the types in `signatures`.
    """

    n_calls = 0  # of all loops, so that a caller can tell whether its work used any

    def __init__(
        self, loop: Callable[..., Any], twin: Callable[..., Any], signatures: tuple[str, ...]
    ) -> None:
        self.loop, self.twin, self.signatures = loop, twin, signatures
        self.__doc__ = loop.__doc__
        # numba names its files after this, and by itself would miss an edit to a helper's file.
        loop.__qualname__ += f"_{_source_digest()}"
        self._chosen: Callable[..., Any] | None = None

    def __call__(self, *arguments: Any) -> Any:
        CompiledLoop.n_calls += 1
        return (self._chosen or self.load())(*arguments)

    def load(self) -> Callable[..., Any]:
        """Compile the loop or load it from disk, and return the function that will run."""
        with _compiling:
            if self._chosen is None:
                numba = _numba()
                self._chosen = _compile(numba, self.loop, self.signatures) if numba else self.twin
        return self._chosen


def compiled_loop(
    twin: Callable[..., Any], *signatures: str
) -> Callable[[Callable[..., Any]], CompiledLoop]:
    """Make a decorator that turns a function into a `CompiledLoop`."""
    return lambda loop: CompiledLoop(loop, twin, signatures)


def helper(function: Function) -> Function:
    """Let loops call `function`, whose arithmetic keeps the order in which it is written."""
    _new_helpers.append((function, _HELPER_OPTIONS))
    return function


def summing_helper(function: Function) -> Function:
    """Let loops call `function`, whose sums may be reordered to use vector instructions."""
    _new_helpers.append((function, _HELPER_OPTIONS | {"fastmath": _LOOP_OPTIONS["fastmath"]}))
    return function


def read_only(dtype: str, n_dimensions: int) -> str:
    """Name, for a signature, the type of an array that the loop only reads."""
    return f"Array({dtype}, {n_dimensions}, 'C', readonly=True)"


def loop_backend() -> str:
    """Say what runs the loops in this process: "numba" or "numpy"."""
    return "numba" if _numba() else "numpy"


def load_loops(modules: Iterable[str]) -> None:
    """Compile or load now the loops of the named modules, so that no later call pays for it."""
    for name in modules:
        if name.startswith(f"{__package__}."):
            for value in vars(import_module(name)).values():
                if isinstance(value, CompiledLoop):
                    value.load()


@cache
def _numba() -> ModuleType | None:
    try:
        import numba.extending
    except (ImportError, OSError):  # not installed, or not for this NumPy or this system
        return None
    return None if vars(numba.config)["DISABLE_JIT"] else numba


@cache
def _source_digest() -> str:
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return hashlib.sha256(sources).hexdigest()[:12]


def _compile(numba: ModuleType, loop: Callable[..., Any], signatures: tuple[str, ...]) -> Any:
    while _new_helpers:
        function, options = _new_helpers.pop()
        numba.extending.register_jitable(**options)(function)
    # A cache that can't be had, for want of a writable folder or a lock, only costs time.
    with contextlib.suppress(Exception):
        from ...locks import locked

        compiled = numba.njit(cache=True, **_LOOP_OPTIONS)(loop)
        # Of several processes that start at once, one compiles and the others load its work.
        with locked(Path(compiled.stats.cache_path, f"{loop.__name__}.lock")):
            for signature in signatures:
                try:
                    compiled.compile(signature)
                except Exception:  # a damaged file
                    compiled.recompile()  # empties the cache
                    compiled.compile(signature)
        compiled.disable_compile()
        return compiled
    return numba.njit(list(signatures), **_LOOP_OPTIONS)(loop)
