"""Getting data sets into the cache."""

from collections.abc import Sequence

from ..data.load import fetch_files, prepare
from ..errors import DataUnavailableError, PullbackError
from .events import Notice, Progress
from .options import RunOptions, split_names
from .selection import dataset_ids
from .session import Session


def fetch(ids: Sequence[str], options: RunOptions, progress: Progress) -> str:
    """Fetch and parse the data sets, and return the outcome in a sentence."""
    session = Session(options, progress)
    names, unavailable = dataset_ids(split_names(ids), session.catalog), session.planner.unavailable
    cache, n_kept = session.fetcher.settings.cache, 0
    for config in (session.catalog.datasets[name] for name in names):
        try:
            fetch_files(config, session.fetcher)
            # What a read-only cache lacks is prepared elsewhere, and not kept.
            n_kept += prepare(config, session.fetcher).folder.is_relative_to(cache)
        except DataUnavailableError as error:
            unavailable[config.id] = error
        else:
            progress(Notice(f"{config.id}: {config.shape.rows} rows, {config.shape.inputs} inputs"))
    if len(unavailable) == len(names):
        raise PullbackError(session.missing_data())
    return session.sum_up(f"{n_kept} of {len(names)} data sets are in {cache}.")
