"""Copies an estimator with all its settings, and without the attributes that it has learnt."""

import pickle
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from inspect import Parameter
from typing import Any, NamedTuple

from ...data.split import Rows
from ..build import seed_global_generators
from ..cell import Cell, Examination, Step
from ..hashing import ObjectHash
from ..parameters import (
    ABSENT,
    GENERATORS,
    arguments_of,
    build_like,
    change_parameters,
    is_estimator,
    later_attributes,
    same_value,
    signature_of,
)
from ..trial import rows_of
from .pickling import deep_copy

Path = tuple[Any, ...]  # the attributes, keys and positions that lead to an inner estimator


class Attribute(NamedTuple):
    """An attribute of an estimator, or of one inside it."""

    path: Path
    name: str


def part_at(estimator: Any, path: Path) -> Any:
    """Return the estimator that `path` leads to, or None if there is none."""
    try:
        for step in path:
            estimator = (vars(estimator) if is_estimator(estimator) else _items(estimator))[step]
    except KeyError:
        return None
    return estimator if is_estimator(estimator) else None


def changed_attributes(estimator: Any, settings: Collection[Attribute] = ()) -> set[Attribute]:
    """Return the attributes that are not as __init__ leaves them: set by the user, or learnt.

    An inner estimator counts attribute by attribute if __init__ puts one in its place, or if it
    is among `settings`. Any other, such as `model_`, counts as one value.
    """
    found: set[Attribute] = set()
    pending, seen = [((), estimator)], set()
    while pending:
        path, part = pending.pop()
        if id(part) in seen or not hasattr(part, "__dict__") or _is_frozen(part):
            continue
        seen.add(id(part))
        new = build_like(part, arguments_of(part))
        later = later_attributes(part, new)
        for name, value in vars(part).items():
            is_built = any(estimators_in(vars(new).get(name)))
            inner = list(estimators_in(value, (*path, name)))
            if inner and (is_built or Attribute(path, name) in settings):
                pending += inner
            elif name in later:
                found.add(Attribute(path, name))
    return found


def copy_without(estimator: Any, attributes: Collection[Attribute]) -> Any:
    """Return a deep copy in which these attributes are as __init__ leaves them."""
    # Their values are not copied, as they may be large, or impossible to copy.
    values = [vars(part_at(estimator, path)).get(name) for path, name in attributes]
    copy = deep_copy(estimator, [value for value in values if not any(estimators_in(value))])
    reset(copy, attributes)
    return copy


def reset(estimator: Any, attributes: Collection[Attribute]) -> None:
    """Put attributes back as __init__ leaves them, in place."""
    for path in sorted({attribute.path for attribute in attributes}, key=len, reverse=True):
        part = part_at(estimator, path)
        arguments = arguments_of(part)
        later = later_attributes(part, build_like(part, arguments))
        held = dict(vars(part))
        vars(part).clear()
        part.__init__(**arguments)  # on the object itself, as it may bind functions to `self`
        for name, value in held.items():
            if Attribute(path, name) in attributes:
                continue
            if name in later or any(estimators_in(value)):
                vars(part)[name] = value


def estimators_in(value: Any, path: Path = ()) -> Iterator[tuple[Any, Any]]:
    """Yield the estimators that a value is or holds, each with its path."""
    if is_estimator(value):
        yield path, value
    else:
        for step, item in _items(value).items():
            yield from estimators_in(item, (*path, step))


def _items(value: Any) -> dict[str | int, Any]:
    """Return what a list or a dict holds, by position or by key.

    A key that is not a plain string counts by position, as a path must cross between processes.
    """
    if isinstance(value, dict):
        return {key if type(key) is str else at: value[key] for at, key in enumerate(value)}
    return dict(enumerate(value)) if isinstance(value, list | tuple) else {}


def _is_frozen(part: Any) -> bool:
    """Return whether the user has marked it as fitted for good, as FrozenEstimator does."""
    from sklearn.base import BaseEstimator  # scikit-learn is slow to import

    clone = getattr(type(part), "__sklearn_clone__", ABSENT)
    return (
        clone not in (ABSENT, BaseEstimator.__sklearn_clone__) and part.__sklearn_clone__() is part
    )


PREDICTED_ROWS = 20
_PREDICTING = ("predict", "predict_proba", "decision_function", "transform")
Sample = Callable[[], Rows]  # gives a new copy of one data set's training rows


class Findings(NamedTuple):
    """What the fits showed of the attributes that are not as __init__ leaves them."""

    learnt: set[Attribute]  # which no trial may get
    kept: set[Attribute]  # the other attributes of an object that was fitted
    preset: set[Attribute]  # of one that was not, which `fit` writes too
    overwritten: set[Attribute]  # parameters in which a fit may have left what it learnt


def examine_order(order: Examination, tell: Callable[[Step], None] = lambda step: None) -> Findings:
    """Examine the object in an order's recipe, on the training rows of its cells."""

    def sample(cell: Cell) -> Rows:
        tell(Step("again"))
        return rows_of(cell, 0).train()

    estimator, _ = pickle.loads(order.cell.recipe.pickled or b"")
    return examine(estimator, [partial(sample, cell) for cell in (order.cell, *order.others)])


def examine(estimator: Any, samples: Sequence[Sample]) -> Findings:
    """Fit copies on the first sample, and on the others only while there is doubt."""
    findings = Findings(set(), set(), set(), set())
    settings: set[Attribute] = set()
    # An estimator that turns out to be a setting has attributes of its own to look into.
    while unknown := changed_attributes(estimator, settings) - settings - findings.learnt:
        _examine_attributes(estimator, unknown, samples, findings)
        settings |= unknown - findings.learnt
    fitted = {attribute.path for attribute in findings.learnt}
    findings.kept.update(a for a in settings if a.path in fitted and not _is_random(estimator, a))
    for path in {inner[:length] for inner in fitted for length in range(len(inner) + 1)}:
        findings.overwritten.update(_overwritten(estimator, path, findings.learnt, samples[0]))
    return findings


def _examine_attributes(
    estimator: Any, unknown: set[Attribute], samples: Sequence[Sample], findings: Findings
) -> None:
    learnt, paths = findings.learnt, {attribute.path for attribute in unknown}

    def written_without(attributes: set[Attribute], sample: Sample = samples[0]) -> set[Attribute]:
        return _written(copy_without(estimator, learnt | attributes), paths, sample)

    written = written_without(unknown)
    # `fit` may write one attribute only where another, a setting, tells it to.
    for attribute in sorted(unknown - written, key=repr):
        if attribute not in written and len(unknown - written) > 1:
            written |= written_without(unknown & written | {attribute})
    if samples[1:] and not unknown & written and not _can_fit(estimator, learnt, samples[0]):
        return _examine_attributes(estimator, unknown, samples[1:], findings)
    for path in paths:
        own, writes = ({each for each in some if each.path == path} for some in (unknown, written))
        if not own & writes:
            continue
        if not writes <= own:
            rewrites = written_without(unknown & written - own)
            if _lacks_what_a_fit_leaves(estimator, own, writes & rewrites):
                findings.preset.update(a for a in own & writes if not _is_random(estimator, a))
                continue
        learnt |= own & writes | set(filter(is_named_as_learnt, own))
        for sample in samples[1:]:  # or only on some kind of data
            for attribute in own - learnt:
                learnt |= own & written_without(unknown & written | {attribute}, sample)
    for path in paths - {attribute.path for attribute in written}:
        learnt |= {each for each in unknown if each.path == path and is_named_as_learnt(each)}


def _can_fit(estimator: Any, learnt: set[Attribute], sample: Sample) -> bool:
    """Return whether a fit ends well, without which it shows nothing by writing nothing."""
    with suppress(Exception), warnings.catch_warnings(action="ignore"):
        copy_without(estimator, learnt).fit(*sample())
        return True
    return False


def _lacks_what_a_fit_leaves(
    estimator: Any, changed: set[Attribute], always_written: set[Attribute]
) -> bool:
    """Return whether it was never fitted: every fit fills some attributes, and it has none."""
    new = copy_without(estimator, changed)
    filled = {a for a in always_written if getattr(part_at(new, a.path), a.name, None) is None}
    return bool(filled) and not filled & changed


def _is_random(estimator: Any, attribute: Attribute) -> bool:
    """Return whether an attribute is a generator, or something that __init__ draws by chance."""
    part = part_at(estimator, attribute.path)
    first, second = (build_like(part, arguments_of(part)) for _ in range(2))
    is_generator = isinstance(vars(part)[attribute.name], GENERATORS)
    return is_generator or attribute.name in later_attributes(first, second)


def is_named_as_learnt(attribute: Attribute) -> bool:
    """scikit-learn's convention settles what no fit here wrote, such as `feature_names_in_`."""
    return attribute.name.endswith("_")


def _overwritten(
    estimator: Any, path: Path, learnt: set[Attribute], sample: Sample
) -> Iterator[Attribute]:
    """Yield the parameters that `fit` changes, from their present value or from their default."""
    part = part_at(estimator, path)
    # scikit-learn's own tests rule this out for its classes.
    if part is None or type(part).__module__.startswith("sklearn."):
        return
    arguments, defaults = arguments_of(part), signature_of(type(part)).defaults
    given = {
        name: default
        for name, default in defaults.items()
        if default is not Parameter.empty and not same_value(default, arguments.get(name, default))
    }
    for changes in [{}, *({name: default} for name, default in given.items())]:
        copy = copy_without(estimator, learnt)
        with suppress(Exception):
            change_parameters(part_at(copy, path), changes)
        before = _plain_arguments(part_at(copy, path))
        _written(copy, [path], sample)
        after = _plain_arguments(part_at(copy, path))
        for name in changes or set(given):
            if before.get(name) != after.get(name):
                yield Attribute(path, name)


def _plain_arguments(part: Any) -> dict[str, str]:
    """Return a hash of each argument but generators. Estimators, which are fitted, are counted."""
    return {
        name: ObjectHash(len(list(estimators_in(value))) or value).digest
        for name, value in arguments_of(part).items()
        if not isinstance(value, GENERATORS)
    }


def _written(copy: Any, paths: Iterable[Path], sample: Sample) -> set[Attribute]:
    """Fit a copy, and return the attributes that this sets or changes in the parts at `paths`.

    A part that the fit leaves alone is then fitted by itself, as `fit` may work on copies of it.
    """
    before = {path: _snapshot(part_at(copy, path)) for path in paths}
    written: set[Attribute] = set()
    for fitted in [(), *sorted(set(before) - {()}, key=len)]:
        if any(attribute.path == fitted for attribute in written):
            continue
        seed_global_generators(0)
        _use(part_at(copy, fitted), sample())
        for path, held in before.items():
            part = part_at(copy, path)
            for name, value in vars(part).items() if part is not None else ():
                old, digest = held.get(name, (ABSENT, ""))
                if value is not old or ObjectHash(value, [part]).digest != digest:
                    written.add(Attribute(path, name))
    return written


def _use(estimator: Any, rows: Rows) -> None:
    """Do with an estimator what its user may have done. A prediction can fill a cache too."""
    some = rows.X[:PREDICTED_ROWS].copy()
    for name in ("fit", *_PREDICTING, "partial_fit"):
        # A call that fails still shows what it wrote until then, and the trials will say why.
        with suppress(Exception), warnings.catch_warnings(action="ignore"):
            getattr(estimator, name)(*([some] if name in _PREDICTING else rows))


def _snapshot(part: Any) -> dict[str, tuple[Any, str]]:
    held = vars(part) if part is not None else {}
    return {name: (value, ObjectHash(value, [part]).digest) for name, value in held.items()}
