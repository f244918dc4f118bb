"""What the user should know of a method's search, before it runs and after."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from ..config.method import grid_size
from ..run.cell import N_FOLDS, Job
from ..store.records import Record
from .render.numbers import counted, listed

MOST_NAMED = 5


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


def search_warnings(records: Iterable[Record]) -> Iterator[str]:
    """Name the settings that were passed over, and the parameters that changed no prediction."""
    by_method: dict[str, list[Record]] = {}
    for record in records:
        if record.search_folds:
            by_method.setdefault(record.method, []).append(record)
    for method, trials in by_method.items():
        if any(record.passed_over for record in trials):
            yield _passed_over(method, trials)
        idle = idle_parameters(trials) if "@" not in method else []
        if idle:
            yield (
                f"Warning: in the search of {method}, no value of {listed(idle)} changed any "
                "prediction, so that is not tuned. Check the name, and that fit() uses it."
            )


def idle_parameters(trials: Sequence[Record]) -> list[str]:
    """Return the searched parameters that changed no prediction in any trial that looked."""
    found = [record.no_effect for record in trials if record.no_effect is not None]
    return [name for name in (found[0] if found else ()) if all(name in each for each in found)]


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
