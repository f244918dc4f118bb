"""A write-up's references to its own tables and to the literature, and its BibTeX file."""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ... import __version__
from ...config.catalog import Catalog, built_in_folder
from ...files import decode
from ...store.table import published_checksum, release_name
from ..render.model import Element, Paragraph, with_latex
from ..render.numbers import listed

SOFTWARE = "pullback" + __version__  # its key
_TITLE = "Pullback: a replication of the one-hidden-node network of arXiv 1405.1445"
_YEAR = 2026  # of this version
_AUTHOR = "The Pullback developers"
_ENTRY = re.compile(r"^[ \t]*@\w+\s*\{\s*([^,\s]+)\s*,.*?(?=^[ \t]*@|\Z)", re.MULTILINE | re.DOTALL)


def cite(*keys: str) -> str:
    """Return a citation that only LaTeX shows, or nothing if there is no key."""
    return with_latex("", rf"~\cite{{{','.join(dict.fromkeys(keys))}}}") if keys else ""


def cite_tables(*ids: str) -> str:
    """Return a bracketed reference that only LaTeX shows, as only it numbers its tables."""
    refs = listed(rf"\ref{{tab:{each}}}" for each in ids)
    return with_latex("", f" ({'Tables' if len(ids) > 1 else 'Table'}~{refs})")


def cite_figures(*names: str) -> str:
    refs = listed(rf"\ref{{fig:{name}}}" for name in names)
    return with_latex("", f" ({'Figs' if len(names) > 1 else 'Fig'}.~{refs})")


def cited_keys(elements: Iterable[Element]) -> list[str]:
    text = " ".join(element.text for element in elements if isinstance(element, Paragraph))
    lists = re.findall(r"\\cite\{(.*?)\}", text)
    return list(dict.fromkeys(key for keys in lists for key in keys.split(",")))


def known_entries() -> dict[str, str]:
    """Return the BibTeX entries by key: the built-in ones, and those of configs/references.bib."""
    entries = {
        SOFTWARE: (
            f"@misc{{{SOFTWARE},\n  author = {{{{{_AUTHOR}}}}},\n  title = {{{{{_TITLE}}}}},\n"
            f"  howpublished = {{Software, version {__version__}}},\n"
            f"  note = {{Checksum of the published scores: {published_checksum()}}},\n"
            f"  year = {{{_YEAR}}}\n}}"
        )
    }
    for path in (built_in_folder() / "references.bib", Path("configs/references.bib")):
        if path.is_file():
            text, _ = decode(path.read_bytes(), path)
            entries |= {match[1]: match[0].strip() for match in _ENTRY.finditer(text)}
    return entries


def how_to_cite(catalog: Catalog, datasets: Sequence[str]) -> Iterator[Paragraph]:
    """Say how to cite the software and the data, for the page."""
    yield Paragraph(f"{_AUTHOR}. {_TITLE}. Software, {release_name()}.")
    yield Paragraph(
        f"The protocol follows {catalog.suite.citation}. compare.bib has the entries for the "
        "methods, the tests and the data."
    )
    by_credit: dict[str, list[str]] = {}
    for config in (catalog.datasets[name] for name in datasets):
        if config.credit:
            by_credit.setdefault(config.credit.rstrip("."), []).append(config.label)
    owed = [
        f"{', '.join(labels) if len(labels) <= 12 else f'{len(labels)} data sets'}: {credit}."
        for credit, labels in by_credit.items()
    ]
    if owed:
        yield Paragraph(f"Please credit the data too. {' '.join(owed)}")
