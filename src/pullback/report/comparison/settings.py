"""The table of each method's settings: what is fixed, what is searched, and the usual pick."""

import math
from collections import Counter
from collections.abc import Sequence
from statistics import median_low
from typing import Any, NamedTuple

from ...analysis.comparison import UNTUNED, TaskComparison
from ...analysis.evidence import Evidence
from ...analysis.sensitivity import is_number
from ...config.base import Task
from ...config.method import Description, Params
from ..entries import BLANK, dataset_names, method_name, method_names
from ..render.model import Entry, Table, words
from ..render.numbers import listed
from ..write import CsvRows

_DESCRIBED_PROFILE = "standard"
_SET_BY_THE_HARNESS = ("random_state", "n_jobs", "verbose")
_MOST_ROWS = 12
_RARE = 0.1  # a commonest pick with a smaller share than this says less than the median
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class MethodSettings(NamedTuple):
    method: str
    fixed: str
    searched: str  # empty if no search is known of
    usual_pick: str


def format_value(value: Any) -> str:
    """Format a parameter's value. Very large and small powers of two are written as such."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(format_value, value))}]"
    if not isinstance(value, float):
        return str(value)
    fraction, exponent = math.frexp(value)
    if fraction == 0.5 and not -4 < exponent - 1 < 11:
        return f"2{str(exponent - 1).translate(_SUPERSCRIPTS)}"
    return f"{value:g}"


def description_of(evidence: Evidence, method: str) -> Description:
    """Return the config's description, or an empty one if it was written for other parameters."""
    methods, profiles = evidence.catalog.methods, evidence.catalog.profiles
    if method not in methods:
        return Description()
    config = methods[method]
    if method in methods.built_in:
        original = methods.as_built_in(method)
        if config.description == original.description and not config.trains_like(original):
            return Description()
    used, described = (
        profile.settings_of(method).model_dump(exclude={"most_trials"})
        for profile in (profiles[evidence.trials.profile], profiles.as_built_in(_DESCRIBED_PROFILE))
    )
    return config.description if used == described else Description()


def settings_of(comparisons: Sequence[TaskComparison], method: str) -> MethodSettings:
    evidence = comparisons[0].evidence
    datasets = [
        dataset
        for comparison in comparisons
        for dataset in comparison.datasets
        if evidence.trials.cells.get((dataset, method))
    ]
    if method not in evidence.catalog.methods or all(
        evidence.source(dataset, method) == "imported" for dataset in datasets
    ):
        return MethodSettings(method, "not known", "", "")
    config, description = evidence.catalog.methods[method], description_of(evidence, method)
    profile = evidence.catalog.profiles[evidence.trials.profile].settings_of(method)
    params = {
        d: config.params_for(d, evidence.task(d)) | profile.params_for(d, evidence.task(d))
        for d in datasets
    }
    picks = _picks(evidence, datasets, method)
    searched = [description.searched, _grid_text(config.search)]
    if not any(searched):
        searched = [_own_search(evidence, method, params, picks)]
    return MethodSettings(
        method,
        fixed=description.fixed or _fixed_text(evidence, params, config.search) or "its defaults",
        searched="; ".join(filter(None, searched)),
        usual_pick=_usual_picks(picks),
    )


def all_settings(comparisons: Sequence[TaskComparison]) -> list[MethodSettings]:
    """Return the settings of the new methods, and then of the rivals as their groups list them."""
    methods = [method for comparison in comparisons for method in comparison.new_methods]
    rivals = [rival for comparison in comparisons for rival in comparison.rivals_run]
    methods += sorted(rivals, key=_untuned(comparisons).__contains__)
    return [settings_of(comparisons, method) for method in dict.fromkeys(methods)]


def settings_tables(
    comparisons: Sequence[TaskComparison], settings: Sequence[MethodSettings]
) -> list[Table]:
    """Make one table, or give the untuned rivals their own if one would overrun a page."""
    evidence, untuned = comparisons[0].evidence, _untuned(comparisons)
    if len(settings) <= _MOST_ROWS or not untuned:
        return [_table("settings", "Settings of the methods", evidence, settings)]
    first = [each for each in settings if each.method not in untuned]
    second = [each for each in settings if each.method in untuned]
    return [
        _table(
            "settings", "Settings of the methods, other than the untuned rivals", evidence, first
        ),
        _table("settings-untuned", "Settings of the untuned rivals", evidence, second),
    ]


def _untuned(comparisons: Sequence[TaskComparison]) -> set[str]:
    """Return the rivals that are in the untuned group for every task that they were run on."""
    groups = [
        (rival, rival in c.groups.get(UNTUNED, ())) for c in comparisons for rival in c.rivals_run
    ]
    return {rival for rival, _ in groups if (rival, False) not in groups}


def _table(name: str, title: str, evidence: Evidence, settings: Sequence[MethodSettings]) -> Table:
    rows = [
        [Entry(method_name(evidence, method)), *(Entry(text or BLANK) for text in texts)]
        for method, *texts in settings
    ]
    columns = [words("Method", 0.14), words("Fixed", 0.25), words("Searched", 0.32)]
    columns.append(words("Usual pick", 0.28))
    footer = ["Parameters that are not listed keep their defaults."]
    if any(each.usual_pick for each in settings):
        footer.append(
            "The usual pick is each parameter's commonest value over all data sets and trials, "
            f"or its median where no value has {_RARE:.0%} of them."
        )
    return Table(name, title, columns, rows, tuple(footer))


def settings_rows(evidence: Evidence, settings: Sequence[MethodSettings]) -> CsvRows:
    rows = [[method, evidence.method_label(method), *texts] for method, *texts in settings]
    return [["method", "label", "fixed", "searched", "usual_pick"], *rows]


def untuned_note(comparison: TaskComparison, rivals: Sequence[str]) -> list[str]:
    """Say which of `rivals` are untuned, and which of those still search for a setting."""
    evidence = comparison.evidence
    untuned = [rival for rival in rivals if rival in comparison.groups.get(UNTUNED, ())]
    if not untuned:
        return []
    verb = "is" if len(untuned) == 1 else "are"
    who = "These rivals" if len(untuned) == len(rivals) > 1 else method_names(evidence, untuned)
    note = f"{who} {verb} untuned, as set up to replicate {evidence.catalog.suite.citation}"
    searching = [rival for rival in untuned if settings_of([comparison], rival).searched]
    if searching:
        note += f", apart from the search that is part of {method_names(evidence, searching)}"
    return [f"{note}."]


def _fixed_text(evidence: Evidence, params: dict[str, Params], searched: Params) -> str:
    """List the parameters. One that differs between data sets is given for each."""
    texts = []
    for name in dict.fromkeys(name for each in params.values() for name in each):
        if name in searched or name.rpartition("__")[2] in _SET_BY_THE_HARNESS:
            continue
        where: dict[str, list[str]] = {}
        for dataset, given in params.items():
            value = format_value(given[name]) if name in given else "its default"
            where.setdefault(value, []).append(dataset)
        usual, *others = sorted(where, key=lambda value: -len(where[value]))
        exceptions = [f"{value} {_scope(evidence, where[value], list(params))}" for value in others]
        texts.append(f"{name} = {usual}" + (f" ({'; '.join(exceptions)})" if others else ""))
    return ", ".join(texts)


def _scope(evidence: Evidence, some: list[str], datasets: list[str]) -> str:
    task = evidence.task(some[0])
    if some == [dataset for dataset in datasets if evidence.task(dataset) == task]:
        return f"for {task}"
    return f"on {dataset_names(evidence, some)}"


def _grid_text(grid: dict[str, list[Any]]) -> str:
    ranges = [f"{name} in {{{', '.join(map(format_value, grid[name]))}}}" for name in grid]
    return f"{', '.join(ranges)}, by cross-validation" if grid else ""


Picks = dict[Task, dict[str, list[Any]]]  # the value of each parameter in each trial


def _picks(evidence: Evidence, datasets: Sequence[str], method: str) -> Picks:
    picks: Picks = {}
    sized = bool(description_of(evidence, method).searched)
    for dataset in datasets:
        records = evidence.summary(dataset, method).finished
        sized = sized or len({record.nodes for record in records}) > 1
        for record in records:
            size = {"nodes": record.nodes} if sized and record.nodes else {}
            for name, value in (record.chosen or size).items():
                picks.setdefault(evidence.task(dataset), {}).setdefault(name, []).append(value)
    return picks


def _own_search(evidence: Evidence, method: str, params: dict[str, Params], picks: Picks) -> str:
    """Describe a search that no config does, from the signs that a method makes one."""
    if picks:
        names = dict.fromkeys(name for by_name in picks.values() for name in by_name)
        return f"{listed(names)}, by its own search"
    config = evidence.catalog.methods[method]
    classes = [config.estimator_for(evidence.task(dataset)) or "" for dataset in params]
    has_folds = any(name.rpartition("__")[2] == "cv" for each in params.values() for name in each)
    timed_apart = any(evidence.summary(dataset, method).search_timed_apart for dataset in params)
    if has_folds or timed_apart or any(name.endswith("CV") for name in classes):
        return "by its own search, inside its fit"
    return ""


def _usual_picks(picks: Picks) -> str:
    texts = {
        task: ", ".join(f"{name} = {_usual(values)}" for name, values in by_name.items())
        for task, by_name in picks.items()
    }
    if len(set(texts.values())) > 1:
        return "; ".join(f"{task}: {text}" for task, text in texts.items())
    return next(iter(texts.values()), "")


def _usual(values: Sequence[Any]) -> str:
    [(commonest, count)] = Counter(map(format_value, values)).most_common(1)
    if count < _RARE * len(values) and all(map(is_number, values)):
        middle = median_low(values)
        exact = format_value(middle)
        return exact if len(exact) <= 6 else f"{middle:.3g}"
    return commonest
