"""Numbers in the paper's digits, and counts and lists in words."""

import math
from collections.abc import Iterable

from ...config.base import Metric

SHORTEST_SECONDS = 0.0001
METRIC_NAMES: dict[Metric, str] = {
    "rmse": "RMSE",
    "mae": "MAE",
    "r2": "R-squared",
    "accuracy": "accuracy",
    "balanced_accuracy": "balanced accuracy",
    "macro_f1": "macro-F1",
}
IN_PER_CENT = ("accuracy", "balanced_accuracy", "macro_f1")


def format_score(score: float, metric: Metric) -> str:
    if metric in IN_PER_CENT:
        return f"{100 * score:.2f}%"
    return f"{score:.4f}" if abs(score) < 1000 else f"{score:.1e}"


def format_bare_score(score: float, metric: Metric) -> str:
    """Format a score for a table whose title, from `metric_with_unit`, gives the unit."""
    return format_score(score, metric).removesuffix("%")


def metric_with_unit(metric: Metric) -> str:
    return f"{METRIC_NAMES[metric]} (%)" if metric in IN_PER_CENT else METRIC_NAMES[metric]


def format_difference(difference: float, metric: Metric) -> str:
    """Format a signed difference, which for accuracy is in points."""
    return f"{100 * difference:+z.2f}" if metric in IN_PER_CENT else f"{difference:+z.4f}"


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
    return f"{count} {noun}{'' if count == 1 else 's'}"


def listed(names: Iterable[str], last: str = "and") -> str:
    """Join names as in "A, B and C"."""
    *others, final = names
    return f"{', '.join(others)} {last} {final}" if others else final
