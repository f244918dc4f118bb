"""The table of each method's settings: what is fixed, what is searched, and the usual pick."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import median_low
from typing import Any, NamedTuple

from ...analysis.comparison import UNTUNED, TaskComparison
from ...analysis.evidence import Evidence
from ...analysis.studies import is_number
from ...config.base import Task
from ...config.method import Description, MethodConfig, Params, grid_size
from ...config.metrics import METRICS
from ...store.records import Record
from ..entries import BLANK, dataset_names, method_name
from ..render.model import Entry, Table, words
from ..render.numbers import listed
from ..write import CsvRows

_DESCRIBED_PROFILE = "standard"
_SET_BY_THE_HARNESS = ("random_state", "n_jobs", "verbose")
_SEARCH_METRICS = {  # by our names, and by scikit-learn's
    **{name: metric.label for name, metric in METRICS.items()},
    "neg_root_mean_squared_error": "RMSE",
    "neg_mean_squared_error": "mean squared error",
    "neg_mean_absolute_error": "MAE",
    "neg_log_loss": "log loss",
    "f1_macro": "macro-F1",
}
_RARE = 0.1  # a commonest pick with a smaller share than this says less than the median
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi rho sigma tau phi psi "
    "omega lam lamb lambd lmbda"
)
_SYMBOLS = dict(zip(_GREEK.split(), "αβγδεζηθκλμνξρστφψωλλλλ", strict=True))
_WORDS = {"iter": "iterations", "lr": "learning rate", "max": "maximum", "min": "minimum"}
_MOST_LISTED, _MOST_IRREGULAR = 5, 16  # values of a grid


class MethodSettings(NamedTuple):
    """A row of the table."""

    method: str
    fixed: str
    searched: str  # empty if no search is known of
    usual_pick: str


def description_of(evidence: Evidence, method: str) -> Description:
    """Return the config's description, or an empty one if it was written for other parameters."""
    methods, profiles = evidence.catalog.methods, evidence.catalog.profiles
    description = methods[method].description
    if method in methods.built_in:
        original = methods.as_built_in(method)
        # A copy from an earlier release has only the start of today's words.
        copied = description.fixed and original.description.fixed.startswith(description.fixed)
        if copied and not methods[method].trains_like(original):
            return Description()
    profile = profiles[evidence.trials.profile]
    described = profile.sets_like(profiles.as_built_in(_DESCRIBED_PROFILE), method)
    return description if described else Description()


def optimised(records: Iterable[Record]) -> list[str]:
    """Name the metrics by which these trials' searches picked, where they recorded one."""
    metrics = dict.fromkeys(record.search_metric for record in records if record.search_metric)
    return [_SEARCH_METRICS.get(name, name.replace("_", " ")) for name in metrics]


def settings_of(
    comparisons: Sequence[TaskComparison], method: str, *, in_words: bool = True
) -> MethodSettings:
    """Describe a method's settings, in a paper's words or else by the parameters' own names."""
    evidence = comparisons[0].evidence
    datasets = [
        dataset
        for comparison in comparisons
        for dataset in comparison.datasets
        if evidence.trials.cells.get((dataset, method))
    ]
    if all(evidence.source(dataset, method) == "imported" for dataset in datasets):
        return MethodSettings(method, "not known", "", "")
    run = _MethodRun(evidence, method, evidence.catalog.methods[method], datasets, in_words)
    return MethodSettings(method, run.fixed(), run.searched(), run.usual_pick())


def all_settings(
    comparisons: Sequence[TaskComparison], *, in_words: bool = True
) -> list[MethodSettings]:
    """Return the settings of the new methods, and then of the rivals as their groups list them."""
    rivals = [(r, r in c.groups.get(UNTUNED, ())) for c in comparisons for r in c.rivals_run]
    methods = [method for comparison in comparisons for method in comparison.new_methods]
    methods += [rival for rival, _ in sorted(rivals, key=lambda pair: pair[1])]
    return [settings_of(comparisons, m, in_words=in_words) for m in dict.fromkeys(methods)]


def settings_table(evidence: Evidence, settings: Sequence[MethodSettings]) -> Table:
    columns = [words("Method", 0.14), words("Fixed", 0.84)]
    footer = ["Parameters that are not listed keep their defaults."]
    if any(each.searched or each.usual_pick for each in settings):
        columns[1:] = [words("Fixed", 0.27), words("Searched", 0.36), words("Usual pick", 0.22)]
        footer.append(
            "The usual pick is each parameter's commonest value over all data sets and trials."
        )
    if any("(median)" in each.usual_pick for each in settings):
        footer.append(f"The median stands in where no value has {_RARE:.0%} of them.")
    rows = [
        [Entry(method_name(evidence, method)), *(Entry(text or BLANK) for text in texts)]
        for method, *texts in settings
    ]
    rows = [row[: len(columns)] for row in rows]
    return Table("settings", "Settings of the methods", columns, rows, tuple(footer))


def settings_rows(comparisons: Sequence[TaskComparison]) -> CsvRows:
    label = comparisons[0].evidence.method_label
    rows = [[m, label(m), *texts] for m, *texts in all_settings(comparisons, in_words=False)]
    return [["method", "label", "fixed", "searched", "usual_pick"], *rows]


@dataclass(frozen=True)
class _MethodRun:
    """A method's config and its trials on some data sets, from which its settings are told."""

    evidence: Evidence
    method: str
    config: MethodConfig
    datasets: list[str]
    in_words: bool

    def fixed(self) -> str:
        return self._description.fixed or self._fixed_parameters() or "its defaults"

    def searched(self) -> str:
        searches = [self._description.searched, self._grid()]
        return "; ".join(filter(None, searches)) or self._own_search()

    def usual_pick(self) -> str:
        texts = {
            task: ", ".join(f"{self._name(name)} = {self._usual(v)}" for name, v in picks.items())
            for task, picks in self._picks.items()
        }
        if len(set(texts.values())) > 1:
            return "; ".join(f"{task}: {text}" for task, text in texts.items())
        return next(iter(texts.values()), "")

    @cached_property
    def _description(self) -> Description:
        return description_of(self.evidence, self.method)

    @cached_property
    def _trials(self) -> list[Record]:
        return [r for d in self.datasets for r in self.evidence.summary(d, self.method).finished]

    @cached_property
    def _params(self) -> dict[str, Params]:
        profile = self.evidence.catalog.profiles[self.evidence.trials.profile]
        sources, task = (self.config, profile.settings_of(self.method)), self.evidence.task
        return {
            d: sources[0].params_for(d, task(d)) | sources[1].params_for(d, task(d))
            for d in self.datasets
        }

    @cached_property
    def _picks(self) -> dict[Task, dict[str, list[Any]]]:
        """The value that each trial chose, by task and parameter."""
        picks: dict[Task, dict[str, list[Any]]] = {}
        sizes = {(record.dataset, record.nodes) for record in self._trials}
        sized = self._description.searched or len(sizes) > len({name for name, _ in sizes})
        for record in self._trials:
            size = {"nodes": record.nodes} if sized and record.nodes else {}
            for name, value in (record.chosen or size).items():
                task = self.evidence.task(record.dataset)
                picks.setdefault(task, {}).setdefault(name, []).append(value)
        return picks

    def _name(self, name: str) -> str:
        return parameter_name(name, self.config.description.names) if self.in_words else name

    def _value(self, value: Any) -> str:
        return value_in_words(value) if self.in_words else _as_given(value)

    def _fixed_parameters(self) -> str:
        """List the parameters. One that differs between data sets is given for each."""
        texts, unlisted = [], set(_SET_BY_THE_HARNESS)
        if any(record.search_folds for record in self._trials):
            unlisted |= {"cv", "scoring"}  # told with the search
        for name in dict.fromkeys(name for each in self._params.values() for name in each):
            if name in self.config.search or name.rpartition("__")[2] in unlisted:
                continue
            where: dict[str, list[str]] = {}
            for dataset, given in self._params.items():
                value = self._value(given[name]) if name in given else "its default"
                where.setdefault(value, []).append(dataset)
            usual, *others = sorted(where, key=lambda value: -len(where[value]))
            exceptions = "; ".join(f"{value} {self._scope(where[value])}" for value in others)
            texts.append(f"{self._name(name)} = {usual}" + (f" ({exceptions})" if others else ""))
        return ", ".join(texts)

    def _scope(self, some: list[str]) -> str:
        task = self.evidence.task(some[0])
        if some == [dataset for dataset in self.datasets if self.evidence.task(dataset) == task]:
            return f"for {task}"
        return f"on {dataset_names(self.evidence, some)}"

    def _grid(self) -> str:
        """Describe the search of the config, if it has one."""
        grid, samples = self.config.search, self.config.search_samples
        ranges = [
            f"{self._name(name)} ∈ {values_in_words(values)}" for name, values in grid.items()
        ]
        if not ranges:
            return ""
        size = grid_size(grid)
        if samples and samples < size:
            ranges.append(f"{samples:,} of the {size:,} combinations drawn at random in each trial")
        return f"{', '.join(ranges)}, {self._criterion()}"

    def _criterion(self) -> str:
        """Say what the search optimised, and over how many folds."""
        metrics = optimised(self._trials)
        *fewer, most = sorted({r.search_folds for r in self._trials if r.search_folds}) or [0]
        folds = f"{most}-fold cross-validation" if most else "cross-validation"
        if fewer:
            folds += f" (down to {fewer[0]} folds where the rows allow no more)"
        return f"optimising {listed(metrics)} by {folds}" if metrics else f"by {folds}"

    def _own_search(self) -> str:
        """Describe a search that no config does, from the signs that a method makes one."""
        if self._picks:
            names = dict.fromkeys(name for picks in self._picks.values() for name in picks)
            recorded = any(record.search_folds for record in self._trials)
            how = self._criterion() if recorded else "by its own search"
            return f"{listed(map(self._name, names))}, {how}"
        classes = [self.config.estimator_for(self.evidence.task(d)) or "" for d in self.datasets]
        given = {name.rpartition("__")[2] for each in self._params.values() for name in each}
        timed_apart = any(record.search_seconds is not None for record in self._trials)
        own = "cv" in given or timed_apart or any(name.endswith("CV") for name in classes)
        return "by its own search, inside its fit" if own else ""

    def _usual(self, values: Sequence[Any]) -> str:
        texts = list(map(self._value, values))
        [(commonest, count)] = Counter(texts).most_common(1)
        if count < _RARE * len(values) and all(map(is_number, values)):
            return f"{self._short(median_low(values))} (median)"
        return self._short(values[texts.index(commonest)])

    def _short(self, value: Any) -> str:
        text = self._value(value)
        is_long = isinstance(value, float) and len(text) > 6 and not value.is_integer()
        if self._description.searched:  # its own code's pick, which no reader will pass to it
            text = text.removesuffix(".0")
        return f"{value:.3g}" if is_long else text


def parameter_name(name: str, names: Mapping[str, str] | None = None) -> str:
    """Write a parameter by a config's `names`, or else by its words: lambda_2 is λ₂."""
    if names and name in names:
        return names[name]
    written: list[str] = []
    for word in re.sub(r"(^|__)(n|num)_(?=[a-z]{2})", r"\1", name).split("_"):
        stem, digits = word.rstrip("0123456789"), word[len(word.rstrip("0123456789")) :]
        if stem in _SYMBOLS:
            written.append(_SYMBOLS[stem] + digits.translate(_SUBSCRIPTS))
        elif word.isdigit() and written and len(written[-1]) == 1:
            written[-1] += word.translate(_SUBSCRIPTS)
        elif word:
            written.append(_WORDS.get(word, word))
    return " ".join(written) or name


def _as_given(value: Any) -> str:
    """Format a parameter's value. Very large and small powers of two or ten are written as such."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_as_given, value))}]"
    if not isinstance(value, float):
        return str(value)
    for base, plain in ((2, range(-3, 11)), (10, range(-4, 6))):
        exponent = _exponent(value, base)
        if exponent is not None and exponent not in plain:
            return _power(base, exponent)
    text = f"{value:g}"
    return f"{text}.0" if text.lstrip("-").isdigit() else text  # to scikit-learn, 1.0 is not 1


def value_in_words(value: Any) -> str:
    """Format a value as `_as_given` does, but without Python's own words."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "none" if value is None else "∞" if value == math.inf else _as_given(value)


def values_alike(values: Sequence[Any]) -> list[str]:
    """Write a grid's values in one form: all as powers, if they span many powers of 2 or 10."""
    powers = as_powers(values)
    return [_power(powers[0], e) for e in powers[1]] if powers else [*map(value_in_words, values)]


def values_in_words(values: Sequence[Any]) -> str:
    """Write a grid's values as a set, with the middle of a long regular run left out."""
    texts, powers = values_alike(values), as_powers(values)
    if len(values) > _MOST_LISTED and all(map(is_number, values)):
        steps = powers[1] if powers else values
        if all(math.isclose(b - a, steps[1] - steps[0]) for a, b in pairwise(steps)):
            texts[2:-1] = ["\N{HORIZONTAL ELLIPSIS}"]
        elif len(values) > _MOST_IRREGULAR:
            ends = (_as_given(end(values)) for end in (min, max))
            texts = [f"{len(values)} values from {' to '.join(ends)}"]
    return f"{{{', '.join(texts)}}}"


def as_powers(values: Sequence[Any]) -> tuple[int, list[int]] | None:
    """Return the base and the exponents of a grid that reads better as powers."""
    if len(values) > 2 and all(map(is_number, values)):
        for base in (2, 10):
            exponents = [e for value in values if (e := _exponent(value, base)) is not None]
            if len(exponents) == len(values) and max(map(abs, exponents)) > 3:
                return base, exponents
    return None


def _exponent(value: float, base: int) -> int | None:
    """Return the exponent of a whole power of `base`, and None for any other number."""
    if not 0 < value < math.inf:
        return None
    exponent = math.log(value, base)
    return round(exponent) if abs(exponent - round(exponent)) < 1e-12 else None


def _power(base: int, exponent: int) -> str:
    return f"{base}{str(exponent).translate(_SUPERSCRIPTS)}"
