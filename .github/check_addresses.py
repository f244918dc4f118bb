"""Fetches every address of the named data sets, or of all, and lists the dead ones in Markdown.

It fails if dead addresses have left a file with one source, or none.
"""

import sys
from collections import defaultdict
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory

from pullback.config.catalog import Catalog
from pullback.config.dataset import DataFile
from pullback.data.sources.download import Downloader, host_of
from pullback.data.sources.fetch import keep_copies
from pullback.data.sources.settings import DataSettings
from pullback.data.sources.unpack import BadSourceError
from pullback.errors import shown_address, without_passwords

ENOUGH_SOURCES = 2


def main(names: list[str]) -> int:
    catalog, settings = Catalog(), DataSettings.from_environment()
    if settings.offline_by:
        sys.exit("Checking addresses needs the network, and PULLBACK_OFFLINE is set.")
    ids = catalog.datasets.spelt_out(names or [*catalog.datasets, *catalog.collections])
    wanted = dict.fromkeys(file for name in ids for file in catalog.datasets[name].files)
    by_url = defaultdict(list)
    for file in wanted:
        for url in file.urls:
            by_url[url].append(file)
    causes = {url: failures(url, sought, settings) for url, sought in by_url.items()}
    live = {file: [url for url in file.urls if file not in causes[url]] for file in wanted}
    dead = [
        "| "
        + " | ".join([file.place, shown_address(url), without_passwords(cause).replace("|", r"\|")])
        for url in causes
        for file, cause in causes[url].items()
    ]
    print(f"{len(dead)} of {sum(len(file.urls) for file in wanted)} addresses are dead.")
    short = [file for file in wanted if has_lost_its_spare(file, live[file])]
    headings = {
        "**No address is left for: {}.**": [file for file in short if not live[file]],
        "**One source is left for: {}.**": [file for file in short if live[file]],
        "Only one host is known for: {}.": [f for f in wanted if len(hosts(f.urls)) == 1],
    }
    for heading, named in headings.items():
        if named:
            print("\n" + heading.format(", ".join(file.place for file in named)))
    if dead:
        print("\n| file | address | cause |\n|---|---|---|", *(f"{r} |" for r in dead), sep="\n")
    return 1 if short else 0


def failures(url: str, sought: list[DataFile], settings: DataSettings) -> dict[DataFile, str]:
    """Download an address once, and return the cause for each file that it does not give."""
    downloader = Downloader(settings)  # a new one, so that no address is skipped for its host
    causes = {}
    with TemporaryDirectory() as folder:
        copy = Path(folder, "copy")

        def take(path: Path) -> None:
            missed = keep_copies(path, dict.fromkeys(sought, copy), settings.max_bytes)
            if len(missed) == len(sought):
                raise BadSourceError(missed[sought[0]])
            causes.update(missed)

        failed = downloader.try_in_turn(
            [url], lambda url: downloader.download(url, copy, take, lambda *_: None)
        )
    return dict.fromkeys(sought, failed[url]) if failed else causes


def hosts(urls: list[str] | tuple[str, ...]) -> set[str]:
    return set(map(host_of, urls))


def has_lost_its_spare(file: DataFile, live: list[str]) -> bool:
    """Tell whether a file is down to one address or one host. A bundled copy counts as one more."""
    enough = ENOUGH_SOURCES - files("pullback.bundled").joinpath(file.name).is_file()
    counts = (len(live), len(file.urls)), (len(hosts(live)), len(hosts(file.urls)))
    return any(left < min(enough, listed) for left, listed in counts)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
