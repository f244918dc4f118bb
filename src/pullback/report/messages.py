"""What became of some trials, in words."""

from shlex import quote

from ..analysis.drift import Pair
from ..analysis.evidence import Evidence
from ..config.method import Tolerance
from ..store.folder import ReplacedRows
from ..store.table import TRIALS_FILE
from .render.numbers import counted


def failed_trials(evidence: Evidence) -> str:
    """Empty if none failed."""
    lines, frames = [], dict[str, str]()
    for dataset, method in sorted(evidence.trials.cells):
        if failed := evidence.summary(dataset, method).failed:
            first = failed[0]
            lines.append(
                f"{method} on {dataset}: {counted(len(failed), 'trial')} failed: {first.cause}"
            )
            frames |= {first.frames: method} if first.frames else {}
    lines += [f"In {method}, with the latest call last:\n{text}" for text, method in frames.items()]
    advice = (
        "The next run tries those trials again. With --debug, it shows the whole traceback, and "
        "stops at any breakpoint()."
    )
    return "\n".join([*lines, advice] if lines else [])


def moved_score(pair: Pair, tolerance: Tolerance) -> str:
    old, new = pair
    now = f"{new.score:.12g}" if new.ok else f"no score: {new.cause}"
    return (
        f"{old.dataset}, {old.method}, trial {old.trial}: {old.metric} was {old.score:.12g}, "
        f"now {now} (tolerance {pair.allowed(tolerance):g})"
        + f"; it picked {new.chosen}, not {old.chosen}"
        * pair.picked_otherwise
    )


def rows_that_left(replaced: ReplacedRows) -> str:
    folder, number, records, new = replaced
    old, cells = records[0], sorted({record.cell for record in records})
    what, back = f"{cells[0][1]} on {cells[0][0]}", f"--restore {number}"
    if (old.seed, old.profile) != (new.seed, new.profile):
        what = f"seed {old.seed} and the {old.profile} profile"
        back = " ".join(
            [f"--seed {old.seed}"] * (old.seed != new.seed)
            + [f"--profile {quote(old.profile)}"] * (old.profile != new.profile)
        )
    elif len(cells) > 1:
        what += f" and of {counted(len(cells) - 1, 'other cell')}"
    return (
        f"{counted(len(records), 'earlier trial')} of {what} left {folder / TRIALS_FILE}. The "
        f"folder's records keep them, and `pullback report --results {quote(str(folder))} {back}` "
        "brings them back."
    )
