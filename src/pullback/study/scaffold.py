"""The files of a new baseline or data set."""

import keyword
import re
from collections.abc import Container
from importlib import import_module
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path

import yaml
from jinja2 import Template

from ..config.base import safe_name
from ..config.catalog import Catalog
from ..errors import UsageError
from ..files import write_text
from .events import DataRead, Progress
from .files.options import FileOptions


def new_baseline(name: str) -> list[Path]:
    _require_free(name, Catalog().methods, "method")
    module = re.sub(r"\W", "_", name).lower()
    if not module.isidentifier() or keyword.iskeyword(module):
        raise UsageError(f"'{name}' can't name a Python file: start with a letter, and no keyword.")
    taken = find_spec(f"pullback.baselines.{module}")
    if taken and module not in import_module("pullback.baselines").OLD_PATHS:
        raise UsageError(f"{taken.origin} exists already. Choose another name.")
    stem = module.title().replace("_", "")
    template = files(__package__).joinpath("baseline.py.jinja").read_text("utf-8")
    config: dict[str, object] = {
        "label": name,
        "regressor": f"baselines.{module}.{stem}Regressor",
        "classifier": f"baselines.{module}.{stem}Classifier",
        "params": {"alpha": 1.0},
    }
    source = Template(template).render(name=name, stem=stem) + "\n"
    config_path = Path("configs", "methods", f"{name}.yaml")
    return _create({Path("baselines", f"{module}.py"): source, config_path: _yaml(config)})


def new_dataset(name: str, own: FileOptions, progress: Progress) -> list[Path]:
    from .files.read import read_own_files  # pandas is slow to import

    catalog = Catalog()
    _require_free(name, catalog.datasets, "data set")
    _require_free(name, catalog.collections, "collection")
    (read,) = read_own_files(own, config_id=name, tell=lambda text: progress(DataRead(text)))
    config = read.config.model_dump(mode="json", exclude_defaults=True, exclude={"id"})
    return _create({Path("configs", "datasets", f"{name}.yaml"): _yaml(config | {"label": name})})


def _require_free(name: str, taken: Container[str], noun: str) -> None:
    try:
        safe_name(name)
    except ValueError as error:
        raise UsageError(f"{error}.") from None
    if name in taken:
        raise UsageError(f"A {noun} '{name}' exists already. Choose another name.")


def _yaml(values: dict[str, object]) -> str:
    return yaml.safe_dump(
        values, sort_keys=False, default_flow_style=None, allow_unicode=True, width=200
    )


def _create(texts: dict[Path, str]) -> list[Path]:
    taken = [path for path in texts if path.exists() or path.is_symlink()]
    if taken:
        raise UsageError(f"{taken[0]} exists already. Choose another name.")
    for path, text in texts.items():
        write_text(path, text)
    return list(texts)
