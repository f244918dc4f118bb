"""What the checks of a method found, in words."""

from ...store.records import Record


def method_changed(method: str, old: Record, new: Record) -> str:
    """Say why a method's stored trials are not reused."""
    if not new.ok:
        difference = "now fails"
    elif old.search_seconds is None and new.search_seconds is not None:
        difference = "now has its search timed apart"
    elif old.score == new.score:
        difference = "has the same score, but other predictions"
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


def copy_differs(original: Record, copy: Record) -> str:
    """Say why an object is refused."""
    results = f"gives {original.score:.8g} in this process, but {copy.score:.8g} in a worker"
    if f"{original.score:.8g}" == f"{copy.score:.8g}":
        results = "gives other predictions in this process than in a worker"
    return (
        f"The method '{original.method}' can't be scored as it is: trial {original.trial} on "
        f"{original.dataset} {results}. Most likely a setting was made on a library, or a file was "
        "edited after it was imported. Make the setting inside fit(), or reload the file. With "
        "debug=True, it trains in this process."
    )


def not_checked(method: str, reason: str) -> str:
    return (
        f"The workers' copy of {method} was not checked against your own object, as {reason}. "
        "A setting that you made on a library does not reach the workers."
    )
