"""The systems that the suite runs on: it needs their locks, signals and process groups."""

import sys

from .errors import PullbackError


def require_supported_system() -> None:
    if sys.platform not in ("linux", "darwin"):
        raise PullbackError(
            "Pullback runs on Linux, on macOS, and on Windows through WSL; "
            f"this system is '{sys.platform}'."
        )
