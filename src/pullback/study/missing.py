"""One message for all the data sets that could not be had, short even for a whole collection."""

from collections.abc import Collection, Mapping

from ..errors import DataUnavailableError
from ..report.render.numbers import counted

MOST_NAMED = 10
MOST_EXPLAINED, EXPLAINED_OF_MORE = 12, 3


def describe_missing(unavailable: Mapping[str, DataUnavailableError]) -> str:
    """Name the data sets, with their causes and what to do. Return "" if there are none."""
    if not unavailable:
        return ""
    causes = list(dict.fromkeys(map(str, unavailable.values())))
    if len(causes) > MOST_EXPLAINED:
        causes[EXPLAINED_OF_MORE:] = [
            f"The other {len(causes) - EXPLAINED_OF_MORE} are not shown; `pullback fetch ID` gives "
            "one set's causes."
        ]
    advice = dict.fromkeys(error.advice for error in unavailable.values() if error.advice)
    heading = f"Could not get {counted(len(unavailable), 'data set')}: {name_some(unavailable)}."
    return "\n".join([heading, *causes, *advice])


def name_some(names: Collection[str]) -> str:
    first = ", ".join(list(names)[:MOST_NAMED])
    return f"{first} and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else first
