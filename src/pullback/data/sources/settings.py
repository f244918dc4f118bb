"""Where data is kept and sought, and the limits on it, from the environment."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from platformdirs import user_cache_path

from ...errors import UsageError


@dataclass(frozen=True)
class DataSettings:
    cache: Path
    mirror: str | None = field(default=None, repr=False)  # it may hold a password
    offline_by: tuple[str, ...] = ()  # the settings that forbid the network, by name
    max_bytes: int = 2**30  # of a download or of unpacked content; the largest real file has 75 MB
    stall_seconds: float = 15.0

    @classmethod
    def from_environment(cls, *, offline: bool = False) -> Self:
        switch = os.environ.get("PULLBACK_OFFLINE", "").strip().lower()
        forbidding = {
            "--offline (in Python, offline=True)": offline,
            "PULLBACK_OFFLINE": switch not in ("", "0", "false", "no", "off"),
        }
        return cls(
            cache=Path(os.environ.get("PULLBACK_DATA") or user_cache_path("pullback"))
            .expanduser()
            .absolute(),
            mirror=os.environ.get("PULLBACK_MIRROR", "").strip() or None,
            offline_by=tuple(name for name, is_on in forbidding.items() if is_on),
            max_bytes=int(_positive("PULLBACK_MAX_BYTES", cls.max_bytes)),
            stall_seconds=_positive("PULLBACK_STALL_SECONDS", cls.stall_seconds),
        )

    @property
    def offline(self) -> bool:
        return bool(self.offline_by)


def _positive(variable: str, default: float) -> float:
    text = os.environ.get(variable) or str(default)
    try:
        if 0 < float(text) < float("inf"):
            return float(text)
    except ValueError:
        pass
    raise UsageError(f"{variable} must be a number above 0, not '{text}'.")
