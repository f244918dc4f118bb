"""Where data is kept and sought, and the limits on it, from the environment."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from platformdirs import user_cache_path

from ...errors import UsageError


@dataclass(frozen=True)
class DataSettings:
    cache: Path
    mirror: str | None = None
    offline: bool = False
    max_bytes: int = 2**30  # of a download or of unpacked content; the largest real file has 75 MB
    stall_seconds: float = 15.0

    @classmethod
    def from_environment(cls, *, offline: bool = False) -> Self:
        switch = os.environ.get("PULLBACK_OFFLINE", "").strip().lower()
        return cls(
            cache=Path(os.environ.get("PULLBACK_DATA") or user_cache_path("pullback"))
            .expanduser()
            .absolute(),
            mirror=os.environ.get("PULLBACK_MIRROR") or None,
            offline=offline or switch not in ("", "0", "false", "no", "off"),
            max_bytes=int(_positive("PULLBACK_MAX_BYTES", cls.max_bytes)),
            stall_seconds=_positive("PULLBACK_STALL_SECONDS", cls.stall_seconds),
        )


def _positive(variable: str, default: float) -> float:
    text = os.environ.get(variable) or str(default)
    try:
        if 0 < float(text) < float("inf"):
            return float(text)
    except ValueError:
        pass
    raise UsageError(f"{variable} must be a number above 0, not '{text}'.")
