"""What a job tells its `progress` callback as it goes."""

from collections.abc import Callable
from typing import NamedTuple


class Notice(NamedTuple):
    text: str


class DataRead(NamedTuple):
    """How a user's own data was understood."""

    text: str


class Downloading(NamedTuple):
    name: str
    received: int
    total: int | None


class Training(NamedTuple):
    done: int
    total: int
    seconds_left: float | None = None  # an estimate, once there is a pace to go by


Event = Notice | DataRead | Downloading | Training
Progress = Callable[[Event], object]


def silent(event: Event) -> None:
    pass
