"""The kinds of study that a comparison may add: how each is asked for, and what it trains.

A new kind is a row of `KINDS`, at the end of this file, and a keyword of `pullback.compare`. The
row names a function that checks its options, one that lists its arms, and one that writes its
section (in report/comparison/studies.py). Its trials, its CSV file, its data frame and its part of
compare.yaml follow from the arms.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ...analysis.comparison import TaskComparison
from ...analysis.studies import Arm, Study, StudyPart, is_number
from ...config.loader import parse_value
from ...config.method import Description, Grid, Params, require_no_seed
from ...config.paper import Change
from ...errors import MethodError, UsageError, did_you_mean, prefixed_errors
from ...report.comparison import studies as sections
from ...report.csv_rows import SCORE_COLUMNS
from ...report.render.numbers import listed
from ...run.parameters import NO_SUCH_PARAMETER
from ...run.plan import Request
from ...store.records import CellId
from ..events import Notice
from ..options import CompareOptions, split_names
from .methods import register_methods
from .plan import Plan

MOST_PARAMETERS = 2  # that a sensitivity study varies
# What a study was given, such as {"levels": [0.2], "datasets": ()}. With no data sets of its own,
# it has those of the main comparison.
Options = dict[str, Any]


class Kind(NamedTuple):
    """A kind of study."""

    read: Callable[[Any], Options | None]  # checks what the user gave
    plan: Callable[[Options, Plan], Study]
    section: Callable[[Sequence[StudyPart], Sequence[TaskComparison]], sections.Section]
    columns: tuple[str, ...]  # those of `Arm.columns` that every arm has
    warnings: Callable[[StudyPart], Iterable[str]] = lambda _: ()
    many: bool = False  # whether a comparison may have a list of them


def take_studies(keywords: dict[str, Any]) -> dict[str, list[Options]]:
    """Take the studies out of `keywords`, and check them. `vary` is short for `sensitivity`."""
    vary = keywords.pop("vary", None)
    grid = {} if vary is None else _grid(vary)
    studies: dict[str, list[Options]] = {name: [] for name in KINDS}
    if grid:
        studies["sensitivity"].append({"vary": grid, "datasets": ()})
    for name, kind in KINDS.items():
        given = keywords.pop(name, None)
        if given is not None:
            each = given if kind.many and isinstance(given, list | tuple) else [given]
            studies[name] += filter(None, map(kind.read, each))
    return studies


def plan_studies(asked: Mapping[str, Sequence[Options]], plan: Plan) -> list[Study]:
    """List each study's arms. One that none of its data sets is left for is dropped."""
    if any(asked.values()) and not plan.trained:
        raise UsageError("A study needs a method that is trained here; imported scores can't vary.")
    studies = [KINDS[name].plan(options, plan) for name in asked for options in asked[name]]
    settings: dict[CellId, str] = {}
    for dataset, arm in (run for study in studies for run in study.runs):
        if settings.setdefault((dataset, arm.filed_under), repr(arm.params)) != repr(arm.params):
            raise UsageError(f"Two different settings would both be filed as {arm.filed_under}.")
    return [study for study in studies if study.taking_part]


def changed_cells(plan: Plan) -> list[Request]:
    """Return what the studies train, apart from unchanged methods."""
    runs = (run for study in plan.studies for run in study.runs)
    return [_request(d, arm, plan) for d, arm in runs if arm.filed_under != arm.method]


def _request(dataset: str, arm: Arm, plan: Plan) -> Request:
    cell, params = (dataset, arm.filed_under), arm.params or None
    return Request(cell, dataset, arm.method, plan.n_trials, arm.change, params, arm.seeded_as)


def _with_keys(given: Any, where: str, keys: Sequence[str], example: str) -> Options:
    """Return a mapping without its empty keys. Refuse anything else, and any other key."""
    if not isinstance(given, Mapping):
        raise UsageError(f"{where} must be like {example}, not {given!r:.80}.")
    for key in given:
        if key not in keys:
            hint = did_you_mean(str(key), keys)
            raise UsageError(f"{where} has no key '{key}'. {hint} An example is {example}.")
    return {key: value for key, value in given.items() if value is not None}


def _datasets(part: Mapping[str, Any], where: str) -> Sequence[str]:
    names = part.get("datasets", ())
    if not isinstance(names, str | list | tuple):
        raise UsageError(f"{where}: datasets must be a list of ids, not {names!r:.80}.")
    return split_names(names)


def _filed_with(method: str, params: Params, more: Sequence[str] = ()) -> str:
    """Return what a method's trials are filed under with other parameters, such as mine@C=4."""
    changes = [f"{name}={_text(value)}" for name, value in params.items()]
    return f"{method}@{','.join([*changes, *more])}"


def _text(value: Any) -> str:
    """Spell a value. Text that would be read as another value, such as 'None', gets quotes."""
    with suppress(ValueError):
        if isinstance(value, str) and parse_value(value) != value:
            return repr(value)
    return " ".join(str(getattr(value, "__name__", value)).split())


# Ablations


def _read_ablations(given: Any) -> Options:
    example = "{variants: {No direct links: {params: {direct: false}}}}"
    part = _with_keys(given, "ablations", ("variants", "datasets"), example)
    if not (isinstance(part.get("variants"), Mapping) and part["variants"]):
        raise UsageError(f"ablations needs its variants by label, as in {example}.")
    variants = {}
    for label, variant in part["variants"].items():
        if isinstance(label, bool) or label is None or not str(label).strip():
            raise UsageError(f"ablations: {label!r} is no label. Give some text, in quotes.")
        variants[str(label)] = _read_variant(f"ablations: the variant '{label}'", variant or {})
    return {"variants": variants, "datasets": _datasets(part, "ablations")}


def _read_variant(where: str, given: Any) -> Options:
    example = "{params: {direct: false}} or {method: rvfl}"
    variant = _with_keys(given, where, ("method", "params"), example)
    params = variant.get("params", {})
    if not (isinstance(params, Mapping) and all(isinstance(name, str) for name in params)):
        raise UsageError(f"{where}: params must be like {{direct: false}}, not {params!r:.80}.")
    for name in params:
        try:
            require_no_seed(name)
        except ValueError as error:
            raise UsageError(f"{where}: {error}.") from None
    return {key: value for key, value in variant.items() if key == "method" or value}


def _plan_ablations(options: Options, plan: Plan) -> Study:
    """Take the variants from the first of the new methods, which is the first arm."""
    whole, session = plan.trained[0], plan.session
    arms = [Arm(whole, whole, {"variant": session.catalog.methods[whole].label})]
    with prefixed_errors("ablations"):
        datasets = plan.datasets_of("the ablations", options["datasets"], [whole])
        one_of_each_task = {session.catalog.datasets[d].task: d for d in datasets}.values()
        for label, changed in options["variants"].items():
            with prefixed_errors(f"the variant '{label}'"):
                arms.append(_variant(label, changed, whole, plan))
                try:
                    for dataset in one_of_each_task:
                        session.require_buildable(session.plan([_request(dataset, arms[-1], plan)]))
                except MethodError as error:
                    raise UsageError(str(error)) from None
    taking_part = list(product(datasets, dict.fromkeys(arm.method for arm in arms)))
    return Study("ablations", {"variants": options["variants"]}, arms, taking_part)


def _variant(label: str, given: Options, whole: str, plan: Plan) -> Arm:
    """Put a variant in the catalog under its label, beside the method that it trains."""
    methods, params = plan.session.catalog.methods, dict(given.get("params", {}))
    if label == methods[whole].label:
        raise UsageError("That is the whole method's label. Give the variant another.")
    method = given.get("method", whole)
    if isinstance(method, str):
        method = methods[method].id
    elif label in methods:
        raise UsageError("A method has that name already. Give the variant another.")
    else:
        (method,) = register_methods({label: method}, plan.session)
    if method in plan.imported_methods:
        raise UsageError(f"The scores of {method} are imported, so it can't be trained.")
    shown = {"label": label, "latex_label": None, "description": Description()}
    methods.add(f"{whole}@{label}", methods[method].model_copy(update=shown))
    # Trials are filed by what a variant changes, so a new label trains nothing again.
    seeds = [] if method == whole and params else [f"seeded-as-{whole}"]
    return Arm(
        method,
        _filed_with(method, params, seeds),
        {"variant": label},
        params,
        seeded_as=None if method == whole else whole,
        shown_as=f"{whole}@{label}",
    )


def _unchanged_variants(part: StudyPart) -> Iterator[str]:
    whole = part.arms[0].method
    for variant in part.unchanged_variants:
        warning = (
            f"Warning: the variant '{variant.columns['variant']}' changes nothing: its {part.task} "
            f"predictions are all those of {whole}."
        )
        if variant.params and variant.method == whole:
            names = listed(variant.params)
            warning += f" Check that the method uses {names}, and is not set so already."
        yield warning


# Sensitivity


def _read_sensitivity(given: Any) -> Options:
    example = "{vary: {C: [0.1, 1, 10]}}"
    part = _with_keys(given, "sensitivity", ("vary", "datasets"), example)
    grid = _grid(part.get("vary", {}))
    if not grid:
        raise UsageError(f"sensitivity: each study needs its vary, as in {example}.")
    return {"vary": grid, "datasets": _datasets(part, "sensitivity")}


def _grid(given: Any) -> Grid:
    """Return the values of each parameter, from a mapping or from texts such as 'alpha=0.1,1'."""
    if isinstance(given, Mapping):
        pairs = [
            _parse_text(f"{name}={values}") if isinstance(values, str) else (name, values)
            for name, values in given.items()
        ]
    elif isinstance(given, str | list | tuple):
        pairs = [_parse_text(text) for text in ([given] if isinstance(given, str) else given)]
    else:
        raise UsageError(f'vary must be like {{"alpha": [0.1, 1]}}, not {given!r:.80}.')
    if len(pairs) > MOST_PARAMETERS:
        raise UsageError(f"--vary takes one parameter or two, not {len(pairs)}.")
    grid: Grid = {}
    for name, values in pairs:
        if name in grid:
            raise UsageError(f"--vary names {name} twice. Give its values once, with commas.")
        grid[name] = _checked_values(name, values)
    return grid


def _parse_text(text: Any) -> tuple[str, Any]:
    name, _, values = str(text).partition("=")
    try:
        return name.strip(), parse_value(f"[{values}]")
    except ValueError as error:
        raise UsageError(f"--vary can't read the values in '{text}': {error}.") from None


def _checked_values(name: Any, values: Any) -> list[Any]:
    if not (isinstance(name, str) and name.isidentifier()):
        raise UsageError(f"--vary takes a name and its values, as in alpha=0.1,1; not {name!r}.")
    try:
        require_no_seed(name)
    except ValueError as error:
        raise UsageError(f"--vary: {error}.") from None
    if isinstance(values, Mapping) or not isinstance(values, Iterable):
        values = [values]
    plain = (value.item() if isinstance(value, np.generic) else value for value in values)
    distinct = list({repr(value): value for value in plain}.values())
    if len(distinct) < 2:
        raise UsageError(f"--vary needs two values of {name} or more, as in {name}=0.1,1.")
    if len(set(map(_text, distinct))) < len(distinct):
        raise UsageError(f"--vary: two values of {name} would be shown under one name.")
    return distinct


def _plan_sensitivity(options: Options, plan: Plan) -> Study:
    """Give each new method an arm for each setting, on the tasks where it has the parameters."""
    grid, session = options["vary"], plan.session
    with prefixed_errors("sensitivity"):
        datasets = plan.datasets_of("a sensitivity study", options["datasets"], plan.trained)
    settings = [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
    cells = plan.taking_part(datasets, plan.trained)
    task_of = {dataset: session.catalog.datasets[dataset].task for dataset in datasets}
    lacking = {}  # by method and task
    for (method, task), dataset in {(m, task_of[d]): d for d, m in cells}.items():
        sample = _request(dataset, _variation(method, settings[0]), plan)
        lacking[method, task] = _lacking_parameter(sample, plan)
    if lacking and all(lacking.values()):
        raise UsageError(f"--vary: {next(iter(lacking.values()))}")
    for (method, task), lack in lacking.items():
        if lack:
            session.note(Notice(f"{method} is not varied for {task}: {lack}"))
    able = [(d, method) for d, method in cells if not lacking[method, task_of[d]]]
    arms = [_variation(*each) for each in product(dict.fromkeys(m for _, m in able), settings)]
    return Study("sensitivity", {"vary": grid}, arms, able, by_method=True)


def _variation(method: str, setting: Params) -> Arm:
    columns: dict[str, Any] = {"method": method}
    for name, value in setting.items():
        column = f"param_{name}" if name in ("dataset", "method", *SCORE_COLUMNS) else name
        columns[column] = value if is_number(value) else str(value)
    return Arm(method, _filed_with(method, setting), columns, setting)


def _lacking_parameter(request: Request, plan: Plan) -> str:
    """Return the error of a method that has no such parameter, or "" if it has."""
    try:
        cells = plan.session.plan([request])
    except MethodError as error:
        return str(error)
    (problem,) = plan.session.build_problems(cells)
    return problem if problem and NO_SUCH_PARAMETER in problem else ""


def _idle_parameters(part: StudyPart) -> Iterator[str]:
    for parameter in part.idle_parameters:
        yield (
            f"Warning: {parameter} changes no {part.task} prediction of {part.arms[0].method} at "
            "any of its varied values. Check that the method uses it."
        )


# Noise


def _read_noise(given: Any) -> Options | None:
    example = "{levels: [0.1, 0.2]}"
    part = {"levels": given}
    if isinstance(given, Mapping):
        part = _with_keys(given, "noise", ("levels", "datasets"), example)
    levels = CompareOptions.taken_from({"noise": part.get("levels")}).noise
    if levels:
        return {"levels": sorted(filter(None, levels)), "datasets": _datasets(part, "noise")}
    if isinstance(given, Mapping):
        raise UsageError(f"noise needs its levels, as in {example}.")
    return None


def _plan_noise(options: Options, plan: Plan) -> Study:
    """Give each method an arm for each level. Level 0 is the comparison itself."""
    with prefixed_errors("noise"):
        datasets = plan.datasets_of("the noise study", options["datasets"], plan.trained)
    if datasets and plan.imported_methods:
        names = ", ".join(plan.imported_methods)
        plan.session.note(Notice(f"The noise study leaves out {names}, whose scores are imported."))
    methods = plan.trained + [r for r in plan.rivals.tasks if r not in plan.imported_methods]
    arms = []
    for method in methods:
        arms.append(Arm(method, method, {"method": method, "noise": 0.0}))
        for level in options["levels"]:
            change = Change(name=f"noise-{level!r}", noise=level)
            columns = {"method": method, "noise": level}
            arms.append(Arm(method, f"{method}@{change.name}", columns, change=change))
    recorded = {"levels": options["levels"] or [0]}
    return Study("noise", recorded, arms, plan.taking_part(datasets, methods))


# In the order of the paper. Each name is a keyword, a key of a YAML file, and the name of files.
KINDS = {
    "ablations": Kind(
        _read_ablations, _plan_ablations, sections.ablations, ("variant",), _unchanged_variants
    ),
    "sensitivity": Kind(
        _read_sensitivity,
        _plan_sensitivity,
        sections.sensitivity,
        ("method",),
        _idle_parameters,
        many=True,
    ),
    "noise": Kind(_read_noise, _plan_noise, sections.noise, ("method", "noise")),
}
