"""pullback fetch"""

from ..config.catalog import Catalog
from ..data.load import fetch_files, prepare
from ..data.sources.fetch import Fetcher
from ..data.sources.settings import DataSettings
from ..errors import DataUnavailableError, PullbackError
from ..study.option_rules import split_names
from ..study.session import missing_data, strict_failure
from .console import say, show
from .progress import download_progress


def fetch(ids: list[str], *, offline: bool, strict: bool) -> None:
    catalog, settings = Catalog(), DataSettings.from_environment(offline=offline)
    names = list(catalog.datasets) if "all" in ids else split_names(ids)
    unavailable = {}
    configs = [catalog.datasets[name] for name in names]
    with download_progress() as on_download:
        fetcher = Fetcher(settings, on_download)
        for config in configs:
            try:
                fetch_files(config, fetcher)
                prepare(config, fetcher)
            except DataUnavailableError as error:
                unavailable[config.id] = error
            else:
                say(f"{config.id}: {config.shape.rows} rows, {config.shape.inputs} inputs")
    if len(unavailable) == len(configs):
        raise PullbackError(missing_data(unavailable))
    show(f"{len(configs) - len(unavailable)} of {len(configs)} data sets are in {settings.cache}.")
    if unavailable:
        say(missing_data(unavailable))
        if strict:
            raise strict_failure(unavailable)
