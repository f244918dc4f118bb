"""Say how a user's data was read: in full for a file or two, and in a line each for more."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..config.dataset import DatasetConfig
from ..data.load import Prepared
from ..data.survey import Survey
from ..report.render.numbers import counted

MOST_IN_FULL = 2
# What even the short form takes from the notices. Row numbers alone are no loss.
_ESSENTIALS = re.compile(
    r"Target: .*(?=\.$)|Dropped (repeated )?rows: [1-9]\d*"
    r"|Left out: (?![^,]*\(row numbers\)\.).*(?=\. --keep)"
)
_CLAUSE = re.compile(r".+?(?=, [a-z]|[.;] |\.?$)")


class OwnFile(NamedTuple):
    name: str  # what its trials are filed under
    config: DatasetConfig
    lines: list[str]  # how it was read
    prepared: Prepared  # its arrays, in the cache


def described(
    name: str, what: str, survey: Survey, prepared: Prepared, *, task_given: bool
) -> OwnFile:
    """Describe a data set, whose files are `what`."""
    config, _, notices = survey
    lines = [
        f"Read {what}: {_size(config)}.",
        f"Task: {config.task}{'' if task_given else ' (a guess; --task overrides it)'}.",
        *(notice for notice in notices if not notice.startswith("Warning")),
        f"Split: {_split(config)} and scaled by the training rows.",
        *(notice for notice in notices if notice.startswith("Warning")),
    ]
    return OwnFile(name, config, lines, prepared)


def in_brief(survey: Survey) -> str:
    """Describe a data set in one line, without its warnings."""
    config, arrays, notices = survey
    task = f"{len(arrays.classes)} classes" if arrays.classes else "regression"
    facts = [f"{_size(config)}, {task}", _short_split(config)]
    essentials = (said[0] for said in map(_ESSENTIALS.match, notices) if said)
    facts += [said[0].lower() + said[1:] for said in essentials]
    return f"{config.label}: {'; '.join(facts)}."


def _size(config: DatasetConfig) -> str:
    return f"{config.shape.rows} rows, {config.shape.inputs} inputs"


def _split(config: DatasetConfig) -> str:
    split = config.split
    sizes = f"{split.train} rows to train, {split.test} to test"
    if split.order == "listed":
        return f"{split.most_trials} folds, the first with {sizes}, as in the files,"
    if split.folds:
        kind = "stratified folds" if config.task == "classification" else "folds"
        return f"{split.folds} {kind}, drawn anew after every {split.folds} trials"
    if split.order == "publisher":
        return f"{sizes}, as in the file{'s' * (len({file.path for file in config.files}) > 1)},"
    return f"{sizes}, drawn anew in each trial"


def _short_split(config: DatasetConfig) -> str:
    split = config.split
    if split.order == "listed":
        return f"{split.most_trials} folds, as in the files"
    if split.folds:
        return f"{split.folds} folds"
    tests = [file.name for file in config.files if file.part == "test" and file.holds == "rows"]
    if split.order == "publisher":
        return f"tested on {split.test} rows of {tests[0]}"
    return f"{split.test} to test" + "".join(f", pooled with {name}" for name in tests)


def summaries(files: Sequence[OwnFile], briefs: Sequence[str]) -> list[str]:
    """Return the texts to show, with the warnings of many files gathered by kind."""
    if len(files) <= MOST_IN_FULL:
        return ["\n  ".join(file.lines) for file in files]
    kinds: dict[str, dict[str, str]] = {}
    for file in files:
        for line in filter(re.compile("Warning: ").match, file.lines):
            kind = re.sub(r"-?\d[\d.e+, ]*|s\b", "", line)
            kinds.setdefault(kind, {})[file.config.label] = line.removeprefix("Warning: ")
    warnings = []
    for said in kinds.values():
        (label, warning), *others = said.items()
        named = [name + _own_findings(text, warning) for name, text in others]
        likewise = f" Likewise {'; '.join(named)}." if others else ""
        warnings.append(f"Warning: {label}: {warning}{likewise}")
    heading = f"Read {counted(len(files), 'data set')}. Name one alone to see its reading in full."
    return ["\n  ".join([heading, *briefs, *warnings])]


def _own_findings(warning: str, shown: str) -> str:
    """Return a warning up to the last clause in which it differs from the one that is shown."""
    known = _CLAUSE.findall(shown)
    ends = [clause.end() for clause in _CLAUSE.finditer(warning) if clause[0] not in known]
    return f": {warning[: ends[-1]]}" if ends else ""
