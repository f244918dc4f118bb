"""Fetches every address of the named data sets, or of all, and lists the dead ones in Markdown."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from pullback.config.catalog import Catalog
from pullback.data.sources.download import Downloader
from pullback.data.sources.settings import DataSettings
from pullback.data.sources.unpack import BadSourceError
from pullback.passwords import shown, without_passwords


def main(names: list[str]) -> int:
    datasets, settings = Catalog().datasets, DataSettings.from_environment()
    if settings.offline:
        sys.exit("Checking addresses needs the network, and PULLBACK_OFFLINE is set.")
    files = dict.fromkeys(file for name in names or datasets for file in datasets[name].files)
    dead, lost = [], []
    with TemporaryDirectory() as folder:
        for file in files:
            causes = {}
            for url in file.urls:
                try:  # a downloader each, so that no address is skipped for its host's faults
                    Downloader(settings).download(url, file, Path(folder, "copy"), lambda *_: None)
                except BadSourceError as error:
                    causes[url] = without_passwords(str(error)).replace("|", r"\|")
            dead += [f"| {file.name} | {shown(url)} | {cause} |" for url, cause in causes.items()]
            if causes and causes.keys() == set(file.urls):
                lost.append(file.name)
    print(f"{len(dead)} of {sum(len(file.urls) for file in files)} addresses are dead.")
    if lost:
        print(f"\n**No address is left for: {', '.join(lost)}.**")
    if dead:
        print("\n| file | address | cause |\n|---|---|---|", *dead, sep="\n")
    return 1 if dead else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
