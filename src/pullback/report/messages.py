"""What the terminal says of a run: its searches, what seems amiss, and its trials' fate."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from math import inf
from numbers import Real
from typing import Any

from ..analysis.evidence import Evidence
from ..analysis.rules import Rerun
from ..analysis.summary import Summary
from ..config.base import Task
from ..config.catalog import Catalog
from ..config.method import Grid, Tolerance, grid_size
from ..config.metrics import MAIN_METRICS, METRICS
from ..data.dataset import open_arrays
from ..errors import first_few
from ..run.cell import N_FOLDS, Cell, Job
from ..run.score import SCORED_ALIKE, predicted_one_value
from ..shell import quote
from ..store.folder import ReplacedRows
from ..store.records import Record, TrialSet
from ..store.table import TRIALS_FILE
from .render.numbers import counted, listed

MOST_NAMED = 5
FEWEST_PICKS = 3  # fewer say nothing about a grid


def fits_ahead(jobs: Iterable[Job]) -> Iterator[str]:
    """Say, for each method whose config has a search, how many fits its trials will make."""
    trials, fits, largest = Counter[str](), Counter[str](), dict[str, tuple[int, int]]()
    for cell, *_ in jobs:
        if search := cell.recipe.search:
            trials[cell.method] += 1
            fits[cell.method] += search.n_settings * N_FOLDS + 1
            sizes = search.n_settings, grid_size(search.grid)
            largest[cell.method] = max(sizes, largest.get(cell.method, sizes))
    for method, (n_tried, n_all) in largest.items():
        drawn = f" out of {n_all:,}" if n_tried < n_all else ""
        yield (
            f"{method} tries {n_tried:,} settings{drawn} on {N_FOLDS} folds, which makes up "
            f"to {fits[method]:,} fits in {counted(trials[method], 'trial')}."
        )


def method_warnings(cells: Sequence[Cell], trials: TrialSet, catalog: Catalog) -> list[str]:
    """Warn of what the trials, new or reused, show to be amiss in a method or in its search."""
    groups: dict[tuple[str, Task], dict[str, Cell]] = {}
    for cell in cells:
        groups.setdefault((cell.id[1], cell.task), {})[cell.id[0]] = cell
    warnings: list[str] = []
    for (name, _), by_dataset in groups.items():
        finished = {d: [r for r in trials.cells.get((d, name), ()) if r.ok] for d in by_dataset}
        cell = next(iter(by_dataset.values()))
        searched = [r for records in finished.values() for r in records if r.search_folds]
        if any(record.passed_over for record in searched):
            warnings.append(_passed_over(name, searched))
        if cell.built_in or cell.recipe.varied or cell.noise:
            continue  # the user can't mend the first, and the others are meant to do badly
        if constant := [d for d in finished if _is_mostly_constant(by_dataset[d], finished[d])]:
            warnings.append(_one_value(cell, constant))
        if searched:
            warnings += _search_warnings(cell, searched, catalog.methods[cell.method].search)
    return list(dict.fromkeys(warnings))  # both tasks may give the same one


def _idle_parameters(trials: Sequence[Record]) -> list[str]:
    """Return the searched parameters that changed no prediction in any trial that looked."""
    found = [record.no_effect for record in trials if record.no_effect is not None]
    return [name for name in (found[0] if found else ()) if all(name in each for each in found)]


def _search_warnings(cell: Cell, trials: Sequence[Record], grid: Grid) -> Iterator[str]:
    method = cell.id[1]
    if all(record.no_effect == (SCORED_ALIKE,) for record in trials):
        yield (
            f"Warning: in the search of {method}, all settings scored alike. GridSearchCV sets a "
            "value with set_params, which does not reach what __init__ derives from it. A "
            "config's `search` does."
        )
        return
    # Only a config's search compares predictions. Older trials hold a guess for other searches.
    idle = _idle_parameters(trials) if cell.recipe.search else []
    if idle:
        yield (
            f"Warning: in the search of {method}, no value of {listed(idle)} changed any "
            "prediction, so that is not tuned. Check the name, and that fit() uses it."
        )
    for name, values in grid.items():
        picks = [r.chosen[name] for r in trials if r.chosen and name in r.chosen]
        if name not in idle and len(picks) >= FEWEST_PICKS:
            yield from _picks_on_an_edge(method, name, values, picks)


def _picks_on_an_edge(method: str, name: str, values: list[Any], picks: list[Any]) -> Iterator[str]:
    """Say if most picks are one end of three numbers or more. None lies beyond 0 or infinity."""
    if not all(isinstance(value, Real) for value in values) or len(set(values)) < 3:
        return
    for edge, value in {"lowest": min(values), "highest": max(values)}.items():
        if 0 < abs(value) < inf and 2 * picks.count(value) > len(picks):
            yield (
                f"The search of {method} picked {name} = {float(value):g}, the {edge} value of its "
                f"grid, in {picks.count(value)} of {len(picks)} trials. A wider grid may do better."
            )


def _is_mostly_constant(cell: Cell, trials: Sequence[Record]) -> bool:
    return 2 * sum(predicted_one_value(cell, record) for record in trials) > len(trials)


def _one_value(cell: Cell, datasets: Sequence[str]) -> str:
    value, targets = "value", "y to [0, 1]"
    if cell.task == "classification":
        value, targets = "class", "y holds the classes as 0, 1, 2, ..., never as -1 and +1"
    return (
        f"Warning: {cell.method} predicts one {value} for all the test rows of most trials on "
        f"{first_few(datasets, MOST_NAMED)}. Check that it suits what fit() gets: X is scaled to "
        f"[-1, 1], and {targets}."
    )


def _passed_over(method: str, trials: Sequence[Record]) -> str:
    causes = {name: why for record in trials for name, why in (record.passed_over or {}).items()}
    n_trials = sum(bool(record.passed_over) for record in trials)
    lines = [f"  {name}: {why}" for name, why in list(causes.items())[:MOST_NAMED]]
    if len(causes) > MOST_NAMED:
        lines.append("  and more, which the column passed_over of trials.csv lists")
    heading = (
        f"In {n_trials} of {counted(len(trials), 'trial')}, the search of {method} passed over "
        "settings that failed:"
    )
    return "\n".join([heading, *lines])


def failed_trials(evidence: Evidence) -> str:
    """Describe the failed trials, with advice. Return "" if none failed."""
    lines, frames = [], dict[str, str]()
    for dataset, method in sorted(evidence.trials.cells):
        failed = evidence.summary(dataset, method).failed
        if failed:
            first = failed[0]
            lines.append(
                f"{method} on {dataset}: {counted(len(failed), 'trial')} failed: {first.cause}"
            )
            if first.frames:
                frames[first.frames] = method
    lines += [f"In {method}, with the latest call last:\n{text}" for text, method in frames.items()]
    advice = (
        "The next run tries those trials again. With --debug, it shows the whole traceback, and "
        "stops at any breakpoint()."
    )
    return "\n".join([*lines, advice] if lines else [])


def moved_score(rerun: Rerun, tolerance: Tolerance) -> str:
    old, new = rerun
    now = f"{new.score:.12g}" if new.ok else f"no score: {new.cause}"
    pick = f"; it picked {new.chosen}, not {old.chosen}" if rerun.picked_otherwise else ""
    return (
        f"{old.dataset}, {old.method}, trial {old.trial}: {old.metric} was {old.score:.12g}, "
        f"now {now} (tolerance {rerun.allowed(tolerance):g}){pick}"
    )


def rows_that_left(replaced: ReplacedRows) -> str:
    folder, number, records, new = replaced
    old, cells = records[0], sorted({record.cell for record in records})
    what, back = f"{cells[0][1]} on {cells[0][0]}", f"--restore {number}"
    if (old.seed, old.profile) != (new.seed, new.profile):
        what = f"seed {old.seed} and the {old.profile} profile"
        flags = []
        if old.seed != new.seed:
            flags.append(f"--seed {old.seed}")
        if old.profile != new.profile:
            flags.append(f"--profile {quote(old.profile)}")
        back = " ".join(flags)
    elif len(cells) > 1:
        what += f" and of {counted(len(cells) - 1, 'other cell')}"
    return (
        f"{counted(len(records), 'earlier trial')} of {what} left {folder / TRIALS_FILE}. The "
        f"folder's records keep them, and `pullback report --results {quote(str(folder))} {back}` "
        "brings them back."
    )


def cannot_be_repeated(label: str) -> str:
    return f"{label} gave two different results for one seed, so it cannot be repeated exactly."


def busy_machine(records: Sequence[Record]) -> str:
    """Warn if some method's fits spent much of their time waiting; otherwise return ""."""
    by_method: dict[str, list[Record]] = {}
    for record in records:
        by_method.setdefault(record.base_method, []).append(record)
    summaries = {method: Summary(by_method[method]) for method in sorted(by_method)}
    slowed = [f"{method} ({s.slowdown:.1f} times)" for method, s in summaries.items() if s.slowdown]
    if not slowed:
        return ""
    return (
        f"Warning: the machine seems busy. Wall time was well above CPU time in the fits of "
        f"{', '.join(slowed)}, so those times are too long. The scores are not affected. For "
        "times to quote, run again with --fresh on an idle machine, or with fewer --jobs."
    )


def small_folds(cells: Sequence[Cell]) -> Iterator[str]:
    """Warn of each metric whose mean over a data set's folds misleads, as they are too small."""
    asked: dict[tuple[str, str], Cell] = {}
    for cell in (cell for cell in cells if cell.split.folds):
        for name in cell.metrics or [MAIN_METRICS[cell.task]]:
            asked.setdefault((cell.id[0], name), cell)
    for (dataset, name), cell in asked.items():
        metric, data = METRICS[name], open_arrays(cell.arrays)
        folds = cell.test_targets(range(cell.split.folds or 0))
        if metric.by_class and min(len(set(fold)) for fold in folds) < len(set(data.y)):
            fault, most = "lacks a class", min(Counter(data.y).values())
        elif min(map(len, folds)) < metric.least_rows:
            fault, most = f"has under {metric.least_rows} rows", len(data.y) // metric.least_rows
        else:
            continue
        advice = f"Use at most {most} folds." if most > 1 else "No number of folds avoids that."
        yield (
            f"Warning: a fold of {dataset} {fault}, so the mean of {metric.label} over the folds "
            f"misleads. {advice}"
        )
