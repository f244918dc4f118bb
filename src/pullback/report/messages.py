"""What became of some trials, in words."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ..analysis.evidence import Evidence
from ..analysis.rules import Rerun
from ..analysis.summary import Summary
from ..config.method import Tolerance
from ..config.metrics import MAIN_METRICS, METRICS
from ..data.dataset import open_arrays
from ..data.split import Draw, split_rows
from ..run.cell import Cell
from ..shell import quote
from ..store.folder import ReplacedRows
from ..store.records import Record
from ..store.table import TRIALS_FILE
from .render.numbers import counted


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
        draws = (Draw(cell.seed, cell.dataset, trial) for trial in range(cell.split.folds or 0))
        folds = [data.y[split_rows(data, cell.split, draw)[1]] for draw in draws]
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
