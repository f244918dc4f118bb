"""The keys under which trials are stored. A trial is reused only under the same key."""

import hashlib
import json
from collections.abc import Iterable
from typing import Any


def checksum(*parts: Any) -> str:
    """Return 16 digits that stand for the parts. What JSON can't hold counts by its repr."""
    return hashlib.sha256(json.dumps(parts, default=repr).encode()).hexdigest()[:16]


def with_revision(key: str, revision: int) -> str:
    """Return the key of a cell whose scores have moved so often for a cause that no key sees."""
    return f"{key}r{revision}" if revision else key


def latest_revision(key: str, stored_keys: Iterable[str]) -> int:
    endings = (other.removeprefix(f"{key}r") for other in stored_keys if other.startswith(key))
    return max(map(int, filter(str.isdecimal, endings)), default=0)
