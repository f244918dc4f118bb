"""The machine and the software that a run used."""

import platform
import re
import subprocess
import sys
from contextlib import suppress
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
    info = _processor_facts()
    name = info.get("model name") or platform.processor() or platform.machine()
    # Virtual machines give different CPUs one name.
    if "cpu family" in info and "model" in info:
        return f"{name} (family {info['cpu family']} model {info['model']})"
    return name


def _processor_facts() -> dict[str, str]:
    """Describe the first processor, under the names that /proc/cpuinfo uses."""
    with suppress(OSError):
        if sys.platform == "win32":
            import winreg

            first = r"HARDWARE\DESCRIPTION\System\CentralProcessor\0"
            with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, first) as key:
                facts = {"model name": winreg.QueryValueEx(key, "ProcessorNameString")[0].strip()}
                identifier = winreg.QueryValueEx(key, "Identifier")[0]
            if numbers := re.search(r"Family (\d+) Model (\d+)", identifier):
                facts["cpu family"], facts["model"] = numbers.groups()
            return facts
        text = Path("/proc/cpuinfo").read_text(encoding="utf-8", errors="replace")
        return dict(re.findall(r"(?m)^(.+?)\s*: (.*)$", text))
    return {}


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
        done = subprocess.run(command, capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return None
    return done.stdout.decode(errors="replace").strip()
