"""What a run has learnt of each host: whether to ask it last, and when to give it up."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from . import faults

MOST_WASTED_SECONDS = 19.0


def host_of(url: str) -> str:
    """Return the host, with its port and without its login. Unlike urlsplit, this never raises."""
    return re.split("[/?#]", url.partition("://")[2])[0].rpartition("@")[2].lower()


@dataclass
class _Trouble:
    """A host's faults since it last delivered a whole file."""

    last: Exception | None = None
    in_a_row: list[faults.HostError] = field(default_factory=list)  # since it last answered
    wasted_seconds: float = 0.0


class Hosts:
    def __init__(self, stall_seconds: float) -> None:
        self._trouble: dict[str, _Trouble] = defaultdict(_Trouble)
        self._online = False
        # One whole stall always fits, however long the user has made it.
        self._most_wasted = max(MOST_WASTED_SECONDS, stall_seconds)

    def answered(self, url: str) -> None:
        self._online = True
        self._trouble[host_of(url)].in_a_row.clear()

    def delivered(self, url: str) -> None:
        self._trouble.pop(host_of(url), None)

    def failed(self, url: str, error: Exception, wasted_seconds: float) -> None:
        trouble = self._trouble[host_of(url)]
        trouble.last = error
        trouble.wasted_seconds += wasted_seconds
        if isinstance(error, faults.HostError):
            trouble.in_a_row.append(error)

    def waited_for(self, url: str, seconds: float) -> None:
        self._trouble[host_of(url)].wasted_seconds += seconds

    def has_faltered(self, url: str) -> bool:
        return self._trouble[host_of(url)].last is not None

    def seconds_left(self, url: str) -> float:
        """Return how much more of the run's time this host may waste."""
        return self._most_wasted - self._trouble[host_of(url)].wasted_seconds

    def given_up_for(self, url: str) -> Exception | None:
        """Return the fault for which this host is not asked again, if there is one."""
        trouble = self._trouble[host_of(url)]
        errors = trouble.in_a_row
        if errors:
            # Until some host has answered there may be no network, and then waiting is of no use.
            no_network = not self._online and isinstance(errors[-1], faults.UnreachableError)
            if no_network or len(errors) >= errors[-1].most_in_a_row:
                return errors[-1]
        return trouble.last if self.seconds_left(url) <= 0 else None
