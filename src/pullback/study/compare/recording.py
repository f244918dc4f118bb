"""compare.yaml: the experiment that makes a comparison again, on any machine.

Its key `checksums`, such as `{data.csv: [sha256:3f9a1c07d2b4]}`, ties it to the files that it was
made from. A data set has one for each of its files.
"""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...config.loader import dump_yaml
from ...errors import UsageError, without_passwords
from ..events import Notice
from ..options import Options, split_names
from ..session import Session
from .plan import Plan
from .request import CompareRequest
from .studies import KINDS

FILE_NAME = "compare.yaml"
FIRST_LINE = "# Pullback wrote this file. `pullback reproduce` on it makes the comparison again."
Checksums = dict[str, list[str]]
_DIGITS = 12


class _NotPlainError(Exception):
    """A value that YAML can't hold."""


def experiment_text(request: CompareRequest, plan: Plan) -> str:
    """Return the file's text, or "" for a comparison of objects, which no file can hold.

    It has all that bears on a score, and nothing of where or how the trials ran.
    """
    session = plan.session
    if request.arrays or session.planner.objects:
        return ""
    options, against = session.options, request.against
    values = {
        "title": request.title,
        "kind": "comparison",
        "description": request.description or None,
        "methods": plan.trained or None,
        "against": None if against is None else split_names(against),
        "datasets": _names([d for d in plan.datasets if d not in plan.own_data], plan) or None,
        "trials": options.trials,
        "seed": options.seed,
        "profile": options.profile,
        **_changed(request.options),
        **_changed(request.files),
        "checksums": plan.checksums or None,
        **_studies(plan),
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


def _names(datasets: Sequence[str], plan: Plan) -> list[str]:
    """List data sets, with a whole collection under its name and a user's file by its label.

    'all' and the tasks are spelt out, as they depend on the configs in the working folder.
    """
    catalog = plan.session.catalog
    names = [catalog.datasets[d].label if d in plan.own_data else d for d in datasets]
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


def _studies(plan: Plan) -> dict[str, Any]:
    """Return the studies that were run. Each lists its data sets if they are not the main ones."""
    by_kind: dict[str, list[dict[str, Any]]] = {}
    for study in plan.studies:
        own = {} if study.datasets == plan.datasets else {"datasets": _names(study.datasets, plan)}
        by_kind.setdefault(study.kind, []).append(study.options | own)
    return {kind: each if KINDS[kind].many else each[0] for kind, each in by_kind.items()}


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


def checksums_of(own_data: Sequence[str], scores: Sequence[Path], session: Session) -> Checksums:
    """Return the checksums of the user's data sets, and those of the files of --scores."""
    configs = [session.catalog.datasets[name] for name in own_data]
    found = {config.label: [file.checksum for file in config.files] for config in configs}
    for path in scores:
        from ...data.formats.raw_file import RawFile  # pandas is slow to import

        measured = RawFile(path, session.fetcher.settings.max_bytes).checksum()
        found.setdefault(path.name, []).append(measured)
    return {name: [f"sha256:{each[:_DIGITS]}" for each in found[name]] for name in found}


def commented_checksums(experiment: Path) -> Checksums:
    """Return the checksums that version 1.0 wrote as comments, in place of the key."""
    text = experiment.read_text(encoding="utf-8", errors="replace")
    comments = re.findall(r"^# (.+): \d+ rows; SHA-256 from ([0-9a-f, ]+)$", text, re.MULTILINE)
    return {name: [f"sha256:{each}" for each in listed.split(", ")] for name, listed in comments}


def require_same_files(recorded: Checksums, found: Checksums) -> None:
    """Refuse a file that has changed since the comparison was recorded, or that is gone."""
    for name, checksums in recorded.items():
        if found.get(name) != checksums:
            then = next((c for c in checksums if c not in found.get(name, ())), checksums[0])
            raise UsageError(
                f"The comparison was made from {name} with the checksum {then}, and that file has "
                f"changed or is gone. Put the original back; or, to compare on today's files, "
                f"delete {name} under `checksums` (or its comment) in this file."
            )
