"""The machine and the software that a run used."""

import platform
import re
import subprocess
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_info

from .. import __version__
from .records import FORMAT_VERSION


@cache
def cpu_name() -> str:
    if platform.system() == "Darwin":
        return _output("sysctl", "-n", "machdep.cpu.brand_string") or platform.machine()
    path = Path("/proc/cpuinfo")
    info = dict(re.findall(r"(?m)^(.+?)\s*: (.*)$", path.read_text() if path.exists() else ""))
    name = info.get("model name") or platform.processor() or platform.machine()
    # Virtual machines give different CPUs one name.
    if "cpu family" in info and "model" in info:
        return f"{name} (family {info['cpu family']} model {info['model']})"
    return name


def describe_environment(*, seed: int, profile: str) -> dict[str, Any]:
    import numpy  # noqa: F401 (loads the BLAS that is described below)

    return {
        "format_version": FORMAT_VERSION,
        "profile": profile,
        "seed": seed,
        "commit": _commit(),
        "cpu": cpu_name(),
        "system": f"{platform.system()} {platform.machine()}",
        "versions": {
            "pullback": __version__,
            "python": platform.python_version(),
            **{name: version(name) for name in ("numpy", "scipy", "scikit-learn", "pandas")},
        },
        "blas": sorted(
            {
                f"{pool['internal_api']} {pool['version']} {pool.get('architecture', '')}".strip()
                for pool in threadpool_info()
                if pool["user_api"] == "blas"
            }
        ),
    }


def _commit() -> str | None:
    """Return the commit of Pullback's own checkout, if it runs from one."""
    package = Path(__file__).parents[1]
    root = package.parents[1]
    if package.parent.name != "src" or not (root / ".git").exists():
        return None
    git = ("git", "-C", str(root))
    commit = _output(*git, "rev-parse", "HEAD")
    edited = _output(*git, "status", "--porcelain", "src", "baselines", "configs")
    return commit and commit + ("+edits" if edited else "")


def _output(*command: str) -> str | None:
    try:
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return None
