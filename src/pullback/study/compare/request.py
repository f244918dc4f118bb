"""What is to be compared. The flags, the Python keywords and a file all become one request."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from ...config.paper import COMPARISON_TITLE
from ...errors import UsageError
from ..files.options import FileOptions
from ..options import CompareOptions, RunOptions
from .studies import take_studies


@dataclass(frozen=True)
class CompareRequest:
    """What the user gave to be compared. Python can give methods and data as objects."""

    methods: Any
    against: Any  # None stands for every built-in method
    options: CompareOptions
    files: FileOptions
    studies: dict[str, list[dict[str, Any]]]  # the options of each study, by kind
    arrays: Mapping[str, Any] = field(default_factory=dict)  # (X, y) by name
    checksums: dict[str, list[str]] = field(default_factory=dict)  # that its files must have
    title: str = COMPARISON_TITLE
    description: str = ""
    source: str = ""  # the experiment's file, if it came from one
    narrowed: bool = False  # whether the data sets that are named also limit the studies


def read_keywords(given: Mapping[str, Any]) -> tuple[CompareRequest, RunOptions]:
    """Check the keywords of `pullback.compare`. None stands for the default."""
    keywords = {name: value for name, value in given.items() if value is not None}
    datasets = keywords.get("datasets")
    arrays = keywords.pop("datasets") if isinstance(datasets, Mapping) and datasets else {}
    if not arrays and datasets is not None and not _are_names(datasets):
        raise UsageError('datasets must be ids, such as ["wine"], or {"name": (X, y)}.')
    methods, against = keywords.pop("methods", ()), keywords.pop("against", None)
    studies = take_studies(keywords)
    options, files = CompareOptions.taken_from(keywords), FileOptions.taken_from(keywords)
    request = CompareRequest(methods, against, options, files, studies, arrays)
    return request, RunOptions.taken_from(keywords)


def _are_names(given: Any) -> bool:
    return (
        isinstance(given, Collection) and len(given) > 0 and all(isinstance(n, str) for n in given)
    )
