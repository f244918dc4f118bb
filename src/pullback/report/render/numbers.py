"""Numbers in the paper's digits, and counts and lists in words."""

import math
from collections.abc import Iterable

from ...analysis.summary import as_printed
from ...config.metrics import METRICS

SHORTEST_SECONDS = 0.0001


def format_score(score: float, metric: str) -> str:
    """Format a score with its unit, if it has one."""
    return as_printed(score, metric) + "%" * METRICS[metric].in_per_cent


def metric_with_unit(metric: str) -> str:
    return f"{METRICS[metric].label} (%)" if METRICS[metric].in_per_cent else METRICS[metric].label


def format_difference(difference: float, metric: str) -> str:
    """Format a signed difference, which for accuracy is in points."""
    return f"{100 * difference:+z.2f}" if METRICS[metric].in_per_cent else f"{difference:+z.4f}"


def format_seconds(seconds: float) -> str:
    return f"<{SHORTEST_SECONDS}" if seconds < SHORTEST_SECONDS else f"{seconds:.4f}"


def format_duration(seconds: float, digits: int = 2) -> str:
    """Format seconds to this many digits or more, without an exponent."""
    exponent = math.floor(math.log10(seconds))
    return f"{seconds:.{max(0, digits - 1 - exponent)}f}" if exponent >= -5 else "<0.00001"


def format_ratio(ratio: float) -> str:
    return f"{ratio:,.0f}" if ratio >= 10 else f"{ratio:.1f}" if ratio >= 1 else f"{ratio:.2g}"


def format_p(p: float) -> str:
    return "<0.001" if p < 0.001 else f"{p:.3f}"


def counted(count: int, noun: str) -> str:
    """Write "1 trial" or "2 trials"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


def listed(names: Iterable[str], last: str = "and") -> str:
    """Join names as in "A, B and C"."""
    *others, final = names
    return f"{', '.join(others)} {last} {final}" if others else final
