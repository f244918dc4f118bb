"""Tells what an estimator has learnt from what its user has set, and copies it without the first.

Names and types can't tell the two apart, but a fit of a copy shows what `fit` writes. The
docstrings here follow this object:

    class Net(BaseEstimator):
        def __init__(self, k=2):
            self.k, self.columns, self.weights = k, None, None

        def fit(self, X, y):
            if self.columns is None:
                self.columns = best_columns(X, y, self.k)
            self.coef_ = solve(X[:, self.columns], y, self.weights)

    net = Net()
    net.weights = [1, 2]
    net.fit(X, y)

Its trials must keep `weights`. They must lose `columns`, which were picked with the test rows.
An estimator inside another, such as a pipeline's step, is a *part*, and is treated likewise.
"""

import pickle
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from sklearn.base import BaseEstimator

from ...data.split import Rows
from ..build import seed_global_generators
from ..cell import Cell, Step
from ..hashing import ObjectHash
from ..parameters import (
    ABSENT,
    GENERATORS,
    arguments_of,
    change_parameters,
    defaults_of,
    is_estimator,
    later_attributes,
    rebuilt,
    same_value,
)
from .pickling import deep_copy

PREDICTED_ROWS = 20
_PREDICTING = ("predict", "predict_proba", "decision_function", "transform")

# The way to a part: () is the whole estimator, and ("steps", 0, 1) a pipeline's first step.
Location = tuple[str | int, ...]
Sample = Callable[[], Rows]  # gives a new copy of one data set's training rows


class Attribute(NamedTuple):
    """An attribute of an estimator, or of one of its parts."""

    location: Location
    name: str


class AttributeKinds(NamedTuple):
    """The attributes that are not as __init__ leaves them, by where their values came from."""

    learnt: set[Attribute]  # from a fit, so no trial may get them: `columns` and `coef_`
    kept: set[Attribute]  # the others of an object that was fitted: `weights`
    preset: set[Attribute]  # of an object that was never fitted, though `fit` writes them too
    overwritten: set[Attribute]  # parameters in which a fit may have left what it learnt


def examine_pickled(cells: Sequence[Cell], tell: Callable[[Step], None]) -> AttributeKinds:
    """Examine the object in the cells' recipe, on their training rows. This runs in a worker."""

    def sample(cell: Cell) -> Rows:
        tell(Step("again"))  # each fit gets a time limit of its own
        return cell.rows(0).train()

    estimator, _ = pickle.loads(cells[0].recipe.pickled or b"")
    return examine(estimator, [partial(sample, cell) for cell in cells])


def examine(estimator: Any, samples: Sequence[Sample]) -> AttributeKinds:
    """Sort the changed attributes, by fits on the first sample, and on the others if in doubt."""
    kinds = AttributeKinds(set(), set(), set(), set())
    settings: set[Attribute] = set()
    # A setting that is itself an estimator brings its own attributes into the next round.
    while unknown := changed_attributes(estimator, settings) - settings - kinds.learnt:
        _Round(estimator, unknown, kinds).sort(samples)
        settings |= unknown - kinds.learnt

    fitted = {attribute.location for attribute in kinds.learnt}
    for attribute in settings:
        if attribute.location in fitted and not _is_random(estimator, attribute):
            kinds.kept.add(attribute)
    with_parents = {location[:end] for location in fitted for end in range(len(location) + 1)}
    for location in with_parents:
        kinds.overwritten.update(_overwritten(estimator, location, kinds.learnt, samples[0]))
    return kinds


class _Round:
    """Finds which of the `unknown` attributes are learnt or preset, and adds those to `kinds`."""

    def __init__(self, estimator: Any, unknown: set[Attribute], kinds: AttributeKinds) -> None:
        self._estimator, self._unknown, self._kinds = estimator, unknown, kinds
        self._locations = {attribute.location for attribute in unknown}

    def sort(self, samples: Sequence[Sample]) -> None:
        sample, *others = samples
        written = self._written_by_any_fit(sample)
        suspects = self._unknown & written
        if others and not suspects and not self._can_fit(sample):
            return self.sort(others)  # a fit that fails shows nothing by writing nothing

        for location in self._locations:
            changed, writes = _at(location, self._unknown), _at(location, written)
            by_name = set(filter(is_named_as_learnt, changed))
            if not writes:  # no fit here reached this part
                self._kinds.learnt.update(by_name)
            elif not changed & writes:
                continue
            elif self._was_never_fitted(changed, writes, suspects, sample):
                preset = (a for a in changed & writes if not _is_random(self._estimator, a))
                self._kinds.preset.update(preset)
            else:
                self._kinds.learnt.update(changed & writes, by_name)
                self._try_other_data(changed, suspects, others)

    def _written_without(self, attributes: set[Attribute], sample: Sample) -> set[Attribute]:
        """Fit a copy in which these attributes are reset, and return those that it writes."""
        copy = copy_without(self._estimator, self._kinds.learnt | attributes)
        return _written_by_fit(copy, self._locations, sample)

    def _written_by_any_fit(self, sample: Sample) -> set[Attribute]:
        """With all three of its attributes reset, a fit of `net` writes `columns` and `coef_`.

        `fit` may write an attribute only where a setting tells it to. So each of the rest is then
        reset by itself, while the others keep their values.
        """
        written = self._written_without(self._unknown, sample)
        for attribute in sorted(self._unknown - written, key=repr):
            if attribute not in written and len(self._unknown - written) > 1:
                suspects = self._unknown & written
                written |= self._written_without(suspects | {attribute}, sample)
        return written

    def _can_fit(self, sample: Sample) -> bool:
        with suppress(Exception), warnings.catch_warnings(action="ignore"):
            copy_without(self._estimator, self._kinds.learnt).fit(*sample())
            return True
        return False

    def _was_never_fitted(
        self,
        changed: set[Attribute],
        writes: set[Attribute],
        suspects: set[Attribute],
        sample: Sample,
    ) -> bool:
        """Return whether a part lacks what every fit would leave in it.

        A Net with `columns` and no `coef_` was never fitted, so its user chose those columns.
        """
        if writes <= changed:
            return False
        always_written = writes & self._written_without(suspects - changed, sample)
        new = copy_without(self._estimator, changed)
        left_by_a_fit = {
            attribute
            for attribute in always_written
            if getattr(part_at(new, attribute.location), attribute.name, None) is None
        }
        return bool(left_by_a_fit) and not left_by_a_fit & changed

    def _try_other_data(
        self, changed: set[Attribute], suspects: set[Attribute], samples: Sequence[Sample]
    ) -> None:
        """Look for what a fit writes only on some data, as a Net might pick only among many."""
        for sample in samples:
            for attribute in changed - self._kinds.learnt:
                written = self._written_without(suspects | {attribute}, sample)
                self._kinds.learnt.update(changed & written)


def _at(location: Location, attributes: Iterable[Attribute]) -> set[Attribute]:
    return {attribute for attribute in attributes if attribute.location == location}


def is_named_as_learnt(attribute: Attribute) -> bool:
    """scikit-learn's convention settles what no fit here wrote, such as `feature_names_in_`."""
    return attribute.name.endswith("_")


def _is_random(estimator: Any, attribute: Attribute) -> bool:
    """Return whether an attribute is a generator, or something that __init__ draws by chance."""
    part = part_at(estimator, attribute.location)
    is_generator = isinstance(vars(part)[attribute.name], GENERATORS)
    return is_generator or attribute.name in later_attributes(rebuilt(part), rebuilt(part))


def _overwritten(
    estimator: Any, location: Location, learnt: set[Attribute], sample: Sample
) -> Iterator[Attribute]:
    """Yield a part's parameters that `fit` changes, from their present value or their default.

    If Net's `fit` had `self.k = self.k or X.shape[1]`, then `net.k` could be a setting or learnt.
    """
    part = part_at(estimator, location)
    # scikit-learn's own tests rule this out for its classes.
    if part is None or type(part).__module__.startswith("sklearn."):
        return
    arguments = arguments_of(part)
    moved = {
        name: default
        for name, default in defaults_of(type(part)).items()
        if not same_value(default, arguments.get(name, default))
    }
    for to_default in [{}, *({name: default} for name, default in moved.items())]:
        copy = copy_without(estimator, learnt)
        with suppress(Exception):
            change_parameters(part_at(copy, location), to_default)
        before = _argument_hashes(part_at(copy, location))
        _written_by_fit(copy, [location], sample)
        after = _argument_hashes(part_at(copy, location))
        for name in to_default or moved:
            if before.get(name) != after.get(name):
                yield Attribute(location, name)


def _argument_hashes(part: Any) -> dict[str, str]:
    """Return a hash of each argument but generators. Estimators, which are fitted, are counted."""
    return {
        name: ObjectHash(len(_parts_in(value)) or value).digest
        for name, value in arguments_of(part).items()
        if not isinstance(value, GENERATORS)
    }


def _written_by_fit(copy: Any, locations: Collection[Location], sample: Sample) -> set[Attribute]:
    """Fit a copy, and return the attributes that this sets or changes in some of its parts.

    A part that the fit leaves alone is then fitted by itself, as `fit` may work on copies of it.
    """
    before = _snapshot(copy, locations)
    written: set[Attribute] = set()
    for location in [(), *sorted(set(locations) - {()}, key=len)]:
        if _at(location, written):
            continue
        seed_global_generators(0)
        _fit_and_predict(part_at(copy, location), sample())
        for attribute, (value, digest) in _snapshot(copy, locations).items():
            old_value, old_digest = before.get(attribute, (ABSENT, ""))
            if value is not old_value or digest != old_digest:
                written.add(attribute)
    return written


def _snapshot(estimator: Any, locations: Iterable[Location]) -> dict[Attribute, tuple[Any, str]]:
    """Return the value and the hash of each attribute of some parts."""
    parts = {location: part_at(estimator, location) for location in locations}
    return {
        Attribute(location, name): (value, ObjectHash(value, [part]).digest)
        for location, part in parts.items()
        if part is not None
        for name, value in vars(part).items()
    }


def _fit_and_predict(estimator: Any, rows: Rows) -> None:
    """Do with an estimator what its user may have done. A prediction can fill a cache too."""
    some = rows.X[:PREDICTED_ROWS].copy()
    for name in ("fit", *_PREDICTING, "partial_fit"):
        # A call that fails still shows what it wrote until then, and the trials will say why.
        with suppress(Exception), warnings.catch_warnings(action="ignore"):
            getattr(estimator, name)(*([some] if name in _PREDICTING else rows))


def changed_attributes(estimator: Any, settings: Collection[Attribute] = ()) -> set[Attribute]:
    """Return the attributes that are not as __init__ leaves them: `columns`, `weights`, `coef_`.

    A part counts attribute by attribute if __init__ puts one in its place, or if it is among
    `settings`. Any other, such as a fitted `model_`, counts as one value.
    """
    changed: set[Attribute] = set()
    pending: list[tuple[Location, Any]] = [((), estimator)]
    seen = set()
    while pending:
        location, part = pending.pop()
        if id(part) in seen or not hasattr(part, "__dict__") or _is_frozen(part):
            continue
        seen.add(id(part))
        new = rebuilt(part)
        later = later_attributes(part, new)
        for name, value in vars(part).items():
            inner = _parts_in(value, (*location, name))
            if inner and (_parts_in(vars(new).get(name)) or Attribute(location, name) in settings):
                pending += inner
            elif name in later:
                changed.add(Attribute(location, name))
    return changed


def _is_frozen(part: Any) -> bool:
    """Return whether the user has marked it as fitted for good, as FrozenEstimator does."""
    clone = getattr(type(part), "__sklearn_clone__", BaseEstimator.__sklearn_clone__)
    return clone is not BaseEstimator.__sklearn_clone__ and part.__sklearn_clone__() is part


def copy_without(estimator: Any, attributes: Collection[Attribute]) -> Any:
    """Return a deep copy in which these attributes are as __init__ leaves them."""
    # Their values are not copied, as they may be large, or impossible to copy.
    values = [vars(part_at(estimator, location)).get(name) for location, name in attributes]
    copy = deep_copy(estimator, shared=[value for value in values if not _parts_in(value)])
    reset(copy, attributes)
    return copy


def reset(estimator: Any, attributes: Collection[Attribute]) -> None:
    """Put attributes back as __init__ leaves them, in place: `columns` to None, `coef_` away."""
    innermost_first = sorted({each.location for each in attributes}, key=len, reverse=True)
    for location in innermost_first:
        part = part_at(estimator, location)
        arguments, held = arguments_of(part), dict(vars(part))
        later = later_attributes(part, rebuilt(part))
        vars(part).clear()
        part.__init__(**arguments)  # on the object itself, as it may bind functions to `self`
        for name, value in held.items():
            if Attribute(location, name) not in attributes and (name in later or _parts_in(value)):
                vars(part)[name] = value


def part_at(estimator: Any, location: Location) -> Any:
    """Return the part at a location, or None if there is none."""
    value = estimator
    for step in location:
        value = _items(vars(value) if is_estimator(value) else value).get(step)
    return value if is_estimator(value) else None


def _parts_in(value: Any, location: Location = ()) -> list[tuple[Location, Any]]:
    """Return the estimators that a value is or holds, each with its location."""
    if is_estimator(value):
        return [(location, value)]
    items = _items(value).items()
    return [part for step, item in items for part in _parts_in(item, (*location, step))]


def _items(value: Any) -> dict[str | int, Any]:
    """Return what a list or a dict holds, by position or by key.

    A key that is not a plain string counts by position, as a location must cross between processes.
    """
    if isinstance(value, dict):
        return {key if type(key) is str else at: value[key] for at, key in enumerate(value)}
    return dict(enumerate(value)) if isinstance(value, list | tuple) else {}
