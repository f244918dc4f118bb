"""What a method's exception says, and where in the method's own code it arose."""

import linecache
import sysconfig
import traceback
from pathlib import Path
from pickle import PicklingError
from typing import Any

from ...errors import MethodError
from ..cell import Recipe

Frame = tuple[str, int, str]  # a file, a line and a function
MOST_FRAMES = 8


def describe_fault(error: BaseException, recipe: Recipe) -> dict[str, Any]:
    """Return the fields of a failed trial's record. This runs in the worker."""
    shipped = {source.path for source in recipe.code.sources.values()}
    frames = [
        (frame.filename, frame.lineno or 0, frame.name)
        for frame in traceback.extract_tb(error.__traceback__)
        if frame.filename in shipped or not _is_library(frame.filename)
    ]
    cause = f"{' '.join(str(error).split()):.400}"
    if not isinstance(error, MethodError):
        where = f" ({Path(frames[-1][0]).name}, line {frames[-1][1]})" if frames else ""
        cause = f"{type(error).__name__}: {cause}{where}"
    cause = " ".join([cause, *getattr(error, "__notes__", ())])
    if isinstance(error, PicklingError) and "__main__" in str(error):
        cause += (
            ". Other processes get a function by its name, and can't import your script or "
            "notebook. Move that function into a file that you import, or do without the pool, "
            "since a method is held to one core anyway."
        )
    return {"status": "error", "cause": cause, "frames": frames[-MOST_FRAMES:]}


def frames_text(frames: list[Frame]) -> str | None:
    """Format frames as a traceback does. Only the parent has the source of a notebook's cells."""
    lines = []
    for filename, number, function in frames:
        path = Path(filename)
        shown = path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
        linecache.checkcache(filename)
        lines += [f'  File "{shown}", line {number}, in {function}']
        code = linecache.getline(filename, number).strip()
        if code:
            lines.append(f"    {code}")
    return "\n".join(lines) or None


def _is_library(filename: str) -> bool:
    homes = (Path(sysconfig.get_path("stdlib")), Path(__file__).parents[2])
    path = Path(filename)
    return (
        filename.startswith("<frozen ")
        or path.suffix in (".pyx", ".pxd", ".tp")
        or bool({"site-packages", "dist-packages"} & set(path.parts))
        or any(map(path.is_relative_to, homes))
    )
