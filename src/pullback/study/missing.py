"""One message for all the data sets that could not be had, short even for a whole collection."""

from collections.abc import Mapping

from ..errors import DataUnavailableError, first_few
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
    names = first_few(unavailable, MOST_NAMED)
    heading = f"Could not get {counted(len(unavailable), 'data set')}: {names}."
    return "\n".join([heading, *causes, *advice])
