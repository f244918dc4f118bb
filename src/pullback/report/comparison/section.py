"""What a study, such as one of noise, adds to the write-up of a comparison."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ...analysis.comparison import TaskComparison
from ...analysis.evidence import Evidence
from ..render.model import Element
from ..write import WriteUp


@dataclass
class Section(WriteUp):
    """A study's own files and terminal output, and its part of the paper and the page."""

    elements: list[Element] = field(default_factory=list)  # starting with its heading
    evidence: list[Evidence] = field(default_factory=list)  # its trials, which name its data sets


def method_look(comparisons: Sequence[TaskComparison], method: str) -> dict[str, Any]:
    """Return the colour and the marker that a method has in every figure of the write-up."""
    from ..render.drawing import look  # matplotlib is slow to import

    order = [
        *(new for comparison in comparisons for new in comparison.new_methods),
        *(rival for comparison in comparisons for rival in comparison.rivals_run),
        *comparisons[0].evidence.catalog.methods,  # a study may have rivals of another task
        method,
    ]
    return look(list(dict.fromkeys(order)).index(method))
