"""Load a data set's arrays, which are parsed once and then kept in the cache."""

import hashlib
import json
import logging
import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ..config.catalog import Catalog
from ..config.dataset import DataFile, DatasetConfig
from ..errors import DataUnavailableError
from ..files import write_text
from ..locks import locked
from .dataset import Dataset, open_arrays, save_arrays
from .sources.fetch import Fetcher
from .sources.settings import DataSettings, can_write, writable
from .split import Medians, Range

log = logging.getLogger(__name__)

# What the cache's arrays are sealed with. Give it another value when a config that a release has
# accepted would give other arrays: they are then parsed again.
_PARSER = "f2b44d91581946b091bef2a575c880e528deedb510e9b450f6cca177d293d614"
# The parsers of earlier releases. A config still gives the arrays that they made, bit for bit, so
# their caches serve as they are, even without the files. Remove one if that stops being so.
_RELEASED_PARSERS = (
    "e28aa3fe683af2a9fe07a3925ab6affd60f8273e0263763d20f4ec86f8347141",  # f7d1287
    "c27e1e434a7a440280eb336464b7410a5e94405508a073ca56cdaaf21d4e224e",  # 238d04f
    "530bfecc3e34c59839207e43f3dab42c0eabd21abace803a52d6afa28677e502",  # e1a5bfa
)


class Prepared(NamedTuple):
    """A data set's folder of arrays in the cache, and their checksum."""

    folder: Path
    digest: str


def load_dataset(name: str, *, offline: bool = False) -> Dataset:
    """Load all rows of a data set, fetching its files if the cache lacks them.

    The inputs are scaled to [-1, 1] and a regression target to [0, 1], by the range of all rows,
    and a gap holds its column's median. For the rows of one trial, use `load_split`.

    Parameters
    ----------
    name : str
        The id of a built-in data set, of one in a collection, or of a config in
        ``configs/datasets/``.
    offline : bool, default=False
        Use only the cache, the bundled files and a folder mirror.

    Returns
    -------
    Dataset
        The inputs `X`, the target `y`, the `task` and the names of the `classes`.

    Raises
    ------
    UsageError
        If there is no such data set, or its config does not fit its files.
    PullbackError
        If no source has its files.

    Examples
    --------
    >>> import pullback
    >>> abalone = pullback.load_dataset("abalone")
    >>> abalone.X.shape, abalone.y.shape
    ((4177, 8), (4177,))
    >>> float(abalone.X.min()), float(abalone.X.max())
    (-1.0, 1.0)
    """
    fetcher = Fetcher(DataSettings.from_environment(offline=offline))
    dataset = open_arrays(prepare(Catalog().datasets[name], fetcher).folder)
    return dataset if dataset.scaled else _scaled(replace(dataset, X=dataset.X.copy()))


def prepare(config: DatasetConfig, fetcher: Fetcher) -> Prepared:
    """Make sure that the cache holds sound arrays for `config`."""
    for file in config.files:
        if file.path:  # an edit to a user's file must not go unnoticed behind its old arrays
            fetcher.fetch(file)
    return store(config, fetcher.settings, lambda: _parse(config, fetcher))


def store(config: DatasetConfig, settings: DataSettings, parse: Callable[[], Dataset]) -> Prepared:
    """Find the arrays of `config` in the cache, or else call `parse` and put them there."""
    # The folder is named after all that the arrays depend on. A key at its default is left out, so
    # that a new key renames no folder.
    recipe = config.model_dump(include={"task", "read", "shape", "scale"}, exclude_defaults=True)
    if config.read.format == "delimited" and not config.read.header:
        recipe["read"].pop("header", None)  # there, false is the default
    recipe["files"] = [(file.checksum, file.part, file.holds) for file in config.files]
    if config.split.order == "listed":
        recipe["split"] = config.split.model_dump()
    recipe_hash = hashlib.sha256(json.dumps(recipe, sort_keys=True).encode()).hexdigest()
    folder = settings.cache / "arrays" / f"{config.id}-{recipe_hash[:12]}"
    if not can_write(folder) and (digest := _sound_digest(folder, config.id)):
        return Prepared(folder, digest)
    folder = writable(folder)
    with locked(Path(f"{folder}.lock")):
        if not (digest := _sound_digest(folder, config.id)):
            dataset = parse()
            save_arrays(dataset, folder)
            digest = dataset.digest()
            write_text(folder / "seal.json", json.dumps({"parser": _PARSER, "digest": digest}))
    return Prepared(folder, digest)


def fetch_files(config: DatasetConfig, fetcher: Fetcher) -> list[Path]:
    """Fetch every file of a data set, and raise one error for all that can't be had."""
    paths, errors = [], []
    for file in config.files:
        try:
            paths.append(fetcher.fetch(file, partial(_companions, config)))
        except DataUnavailableError as error:
            errors.append(error)
    if errors:
        message, first = "\n".join(map(str, errors)), errors[0]
        raise DataUnavailableError(message, reason=first.reason, advice=first.advice)
    return paths


def _companions(config: DatasetConfig) -> list[DataFile]:
    """Return the files that may share an archive: a data set's own, and its collection's."""
    datasets = Catalog().datasets
    collection = datasets.collection_of(config.id)
    members = datasets.spelt_out([collection]) if collection else []
    return [*config.files, *(file for name in members for file in datasets[name].files)]


def _sound_digest(folder: Path, name: str) -> str | None:
    """Return the checksum of a folder's arrays, or None if they are absent, outdated or damaged."""
    if not os.access(folder / "seal.json", os.R_OK):
        return None
    try:
        seal = json.loads((folder / "seal.json").read_bytes())
        if seal["parser"] not in (_PARSER, *_RELEASED_PARSERS):
            return None
        if open_arrays(folder).digest() == seal["digest"]:
            return str(seal["digest"])
    except Exception:  # damage can take any form, and the cure is always the same
        pass
    log.warning("The cached arrays of %s are damaged; parsing it again.", name)
    return None


def _parse(config: DatasetConfig, fetcher: Fetcher) -> Dataset:
    paths = dict(zip(config.files, fetch_files(config, fetcher), strict=True))
    from .assemble import assemble  # pandas is slow to import, and a cache hit does without it

    dataset = assemble(config, paths, fetcher.settings.max_bytes)
    return _scaled(dataset) if config.scale == "all-rows" else dataset


def _scaled(dataset: Dataset) -> Dataset:
    """Fill the gaps and scale by all the rows. X is changed in place."""
    X = Medians.of(dataset.X, slice(None)).fill(dataset.X)
    dataset = replace(dataset, X=Range.of(X).scale_inputs(X), scaled=True)
    if dataset.task == "classification":
        return dataset
    target = Range.of(dataset.y)
    return replace(dataset, y=target.scale_target(dataset.y), target_span=float(target.span) or 1.0)
