"""compare.yaml: the experiment that makes a comparison again, on any machine."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...config.loader import dump_yaml
from ...passwords import without_passwords
from ..events import Notice
from ..option_rules import Options, split_names
from ..session import Session
from .entries import Entries
from .parts import Designs
from .roster import Roster
from .studies import Studies

FILE_NAME = "compare.yaml"
FIRST_LINE = "# Pullback wrote this file. `pullback reproduce` on it makes the comparison again."


class _NotPlainError(Exception):
    """A value that YAML can't hold."""


def experiment_text(entries: Entries, roster: Roster, designs: Designs, session: Session) -> str:
    """Return the file's text, or "" for a comparison of objects, which no file can hold.

    It has all that bears on a score, and nothing of where or how the trials ran.
    """
    if entries.arrays or session.planner.objects:
        return ""
    options, against = session.options, entries.against
    values = {
        "title": entries.title,
        "kind": "comparison",
        "description": entries.description or None,
        "methods": roster.trained or None,
        "against": None if against is None else split_names(against),
        "datasets": _names([d for d in roster.datasets if d not in roster.own_data], roster)
        or None,
        "trials": options.trials,
        "seed": options.seed,
        "profile": options.profile,
        **_changed(entries.options),
        **_changed(entries.files),
        "checksums": roster.checksums or None,
        **_studies(entries.studies, roster, designs),
    }
    try:
        plain = _plain({key: value for key, value in values.items() if value is not None})
    except _NotPlainError as error:
        session.note(Notice(f"There is no {FILE_NAME}, as a file can't hold the value {error}."))
        return ""
    return without_passwords(f"{FIRST_LINE}\n{dump_yaml(plain)}")


def is_users_own(path: Path) -> bool:
    """Tell whether there is a file that no comparison wrote, and that none may replace."""
    return path.is_file() and FIRST_LINE.encode() not in path.read_bytes()


def _names(datasets: Sequence[str], roster: Roster) -> list[str]:
    """List data sets, with a whole collection under its name and a user's file by its label.

    'all' and the tasks are spelt out, as they depend on the configs in the working folder.
    """
    catalog = roster.session.catalog
    names = [catalog.datasets[d].label if d in roster.own_data else d for d in datasets]
    for collection in set(filter(None, map(catalog.collection_of, names))):
        members = list(catalog.collections[collection].members)
        start = names.index(members[0]) if members[0] in names else 0
        if names[start : start + len(members)] == members:
            names[start : start + len(members)] = [collection]
    return names


def _changed(options: Options) -> dict[str, Any]:
    """Return the options that are not at their defaults."""
    changed = {}
    for option in options.described():
        value = getattr(options, option.name)
        if value != option.default:
            changed[option.name] = _portable(value) if option.kind is Path else value
    return changed


def _portable(paths: Sequence[Path]) -> list[str]:
    """Spell paths from the working folder. Of the others, keep only what tells them apart."""
    here = Path.cwd()
    spelt = {path: path for path in paths if not path.anchor}
    for path in paths:
        for full, base in ((path, here), (path.resolve(), here.resolve())):
            if path not in spelt and full.is_relative_to(base):
                spelt[path] = full.relative_to(base)
    outside = [path for path in paths if path not in spelt]
    for path in outside:
        others = [other.parts for other in outside if other != path]
        n_kept = 1
        while n_kept < len(path.parts) - 1 and path.parts[-n_kept:] in (
            p[-n_kept:] for p in others
        ):
            n_kept += 1
        spelt[path] = Path(*path.parts[-n_kept:])
    return [spelt[path].as_posix() for path in paths]


def _studies(studies: Studies, roster: Roster, designs: Designs) -> dict[str, Any]:
    """Return the studies that were run. Each lists its data sets if they are not the main ones."""

    def part(datasets: Sequence[str], **keys: Any) -> dict[str, Any]:
        return (
            keys if datasets == roster.datasets else keys | {"datasets": _names(datasets, roster)}
        )

    values: dict[str, Any] = {}
    if designs.ablations and studies.ablations:
        variants = {
            label: {key: value for key, value in variant._asdict().items() if value}
            for label, variant in studies.ablations.variants.items()
        }
        values["ablations"] = part(designs.ablations.datasets, variants=variants)
    if designs.sensitivity:
        values["sensitivity"] = [part(s.datasets, vary=s.grid) for s in designs.sensitivity]
    if designs.noise:
        datasets = list(dict.fromkeys(dataset for dataset, _ in designs.noise.cells))
        values["noise"] = part(datasets, levels=designs.noise.levels[1:] or [0])
    return values


def _plain(value: Any) -> Any:
    """Return a value made of dicts, lists, numbers and text alone."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, Mapping):
        return {_plain(key): _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if value is None or type(value) in (bool, int, float, str):
        return value
    raise _NotPlainError(f"{value!r:.60}")
