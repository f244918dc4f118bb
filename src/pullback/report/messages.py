"""What became of some trials, in words."""

from collections.abc import Sequence
from shlex import quote

from ..analysis.drift import Pair
from ..analysis.evidence import Evidence
from ..analysis.summary import Summary
from ..config.method import Tolerance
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


def moved_score(pair: Pair, tolerance: Tolerance) -> str:
    old, new = pair
    now = f"{new.score:.12g}" if new.ok else f"no score: {new.cause}"
    pick = f"; it picked {new.chosen}, not {old.chosen}" if pair.picked_otherwise else ""
    return (
        f"{old.dataset}, {old.method}, trial {old.trial}: {old.metric} was {old.score:.12g}, "
        f"now {now} (tolerance {pair.allowed(tolerance):g}){pick}"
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


def method_changed(method: str, old: Record, new: Record) -> str:
    """Say why a method's stored trials are not reused."""
    if not new.ok:
        difference = "now fails"
    elif old.search_seconds is None and new.search_seconds is not None:
        difference = "now has its search timed apart"
    elif old.score == new.score:
        difference = "has moved in its other metrics"
    else:
        difference = f"scored {old.score:.10g}, and now scores {new.score:.10g}"
    machine = "" if old.cpu == new.cpu else f" It was stored on another CPU, {old.cpu}."
    return (
        f"{method} has changed since its trials were stored, so it is trained again: trial "
        f"{old.trial} on {old.dataset} {difference}.{machine}"
    )


def method_unrepeatable(method: str, first: Record, second: Record) -> str:
    """Warn that a method has randomness that no seed reaches."""
    results = f"{first.score:.10g}, and then {second.score:.10g}"
    if first.score == second.score:
        results = "two different sets of predictions"
    return (
        f"Warning: {method} gives two scores for one seed. Trial {first.trial} on {first.dataset} "
        f"gave {results}. Another run may give other wins and ties. Its stored trials are reused "
        "unchecked, so give --fresh after you change it. To mend this, take all its randomness "
        "from a parameter random_state."
    )


def not_as_by_hand(by_hand: Record, in_worker: Record, unclear: Sequence[str]) -> str:
    """Say why an object is refused. `unclear` names attributes that its copies were not given."""
    cause = (
        "Most likely a setting was made on a library, or a file was edited after it was imported. "
        "Make the setting inside fit(), or reload the file."
    )
    if unclear:
        cause = (
            f"It holds {', '.join(unclear)}, which the workers' copies lack, as that may have been "
            "learnt. Make it a parameter of __init__, or hand over an object that is not fitted."
        )
    return (
        f"The method '{by_hand.method}' can't be scored as it is: trial {by_hand.trial} on "
        f"{by_hand.dataset} gives {by_hand.score:.8g} in this process, but {in_worker.score:.8g} "
        f"in a worker. {cause} With debug=True, it trains in this process."
    )


def busy_machine(records: Sequence[Record]) -> str:
    """Warn if some method's fits spent much of their time waiting; otherwise return ""."""
    methods = sorted({record.method for record in records})
    summaries = {m: Summary([r for r in records if r.method == m]) for m in methods}
    slowed = [f"{method} ({s.slowdown:.1f} times)" for method, s in summaries.items() if s.slowdown]
    if not slowed:
        return ""
    return (
        f"Warning: the machine seems busy. Wall time was well above CPU time in the fits of "
        f"{', '.join(slowed)}, so those times are too long. The scores are not affected. For "
        "times to quote, run again with --fresh on an idle machine, or with fewer --jobs."
    )
