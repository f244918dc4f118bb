"""An experiment of the kind `comparison`: the options of `compare`, in a YAML file."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache
from glob import glob
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, create_model

from ...config.base import Named
from ...config.catalog import Catalog
from ...config.loader import load_config, read_values
from ...config.paper import COMPARISON_TITLE
from ...errors import UsageError
from ..files.options import FileOptions
from ..options import CompareOptions, Option, RunOptions, split_names
from .recording import Checksums, commented_checksums
from .request import CompareRequest, read_keywords
from .studies import KINDS

_OPTIONS = {
    option.name: option
    for group in (CompareOptions, RunOptions, FileOptions)
    for option in group.described()
}
_STUDIES = (*KINDS, "vary")  # these hold values such as 2^-5..2^5


class _Heading(Named):
    id: str  # no file is named after it, so any name will do
    kind: Literal["comparison"]
    title: str = COMPARISON_TITLE
    description: str = ""
    checksums: Checksums = Field(default_factory=dict)


def read_experiment(path: Path, options: RunOptions) -> tuple[CompareRequest, RunOptions]:
    """Read a comparison's file. The `options` that were given take the place of its own."""
    config = dict(load_config(path, _model()))
    keywords = {name: config[name] for name in (*_OPTIONS, *_STUDIES) if config[name] is not None}
    try:
        for key in ("methods", "against", "datasets"):
            _require_ids(key, keywords.get(key, []))
        read_keywords(keywords)  # the file alone, so that an error names it only for its own faults
        for name in (name for name in keywords if name in _OPTIONS):
            keywords[name] = _found(_OPTIONS[name], keywords[name], path)
    except UsageError as error:
        message = re.sub(r"--([a-z-]+)", lambda flag: flag[1].replace("-", "_"), str(error))
        raise UsageError(f"{path}: {message}") from None
    given = options.given()
    if "methods" in given:
        given |= _only(options.methods, keywords, path)
    request, options = read_keywords({"out": options.out} | keywords | given)
    about = {"title": config["title"], "description": config["description"], "source": str(path)}
    checksums = config["checksums"] or commented_checksums(path)
    return replace(request, checksums=checksums, narrowed="datasets" in given, **about), options


@cache
def _model() -> type[Named]:
    """Return a config that has a key for each option. `read_keywords` checks their values."""
    keys: dict[str, Any] = dict.fromkeys(_OPTIONS, (Any, None))
    keys |= dict.fromkeys(_STUDIES, (Annotated[Any, BeforeValidator(read_values)], None))
    return create_model("ComparisonConfig", __base__=_Heading, **keys)


def _require_ids(key: str, given: Any) -> None:
    if not all(isinstance(name, str) for name in (given if isinstance(given, list) else [given])):
        raise UsageError(f"{key} must be a list of ids, not {given!r:.80}.")


def _found(option: Option, value: Any, experiment: Path) -> Any:
    """Look for each input file in the working folder, and then beside the experiment."""
    if not (option.kind is Path and option.many):
        return value
    paths = map(Path, value if isinstance(value, list) else [value])
    beside = experiment.parent
    return [beside / p if _is_in(beside, p) and not _is_in(Path(), p) else p for p in paths]


def _is_in(folder: Path, path: Path) -> bool:
    """Tell whether a folder holds a file, or any that fit a pattern."""
    return (folder / path).exists() or bool(glob(str(path), root_dir=folder))  # noqa: PTH207


def _only(chosen: Iterable[str], keywords: Mapping[str, Any], path: Path) -> dict[str, Any]:
    """Return the keywords that narrow an experiment to the methods of --methods."""
    catalog, new = Catalog(), split_names(keywords.get("methods", []))
    kept = [name for name in new if name in chosen]
    if not kept:
        raise UsageError(f"--methods must keep one of the new methods of {path}.")
    rivals = set(split_names(keywords.get("against", list(catalog.methods.built_in))))
    for group in rivals & set(catalog.groups):
        rivals = rivals.union(*catalog.groups[group].values())
    against = [name for name in chosen if name not in new]
    for name in against:
        if name not in rivals:
            raise UsageError(f"'{name}' is neither a method nor a rival in {path}.")
    # The ablations are those of the first method.
    return {"methods": kept, "against": against} | ({} if new[0] in kept else {"ablations": None})
