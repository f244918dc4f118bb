"""What a job shows, and the files that it writes.

A comparison also removes the files that the folder's last one wrote and it does not. A list in the
folder holds each file's checksum, so that no file is removed that the user made or edited.
"""

import hashlib
import json
import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..files import csv_text, replacing, write_text
from .render import latex, markdown
from .render.model import Element, Picture, Table

log = logging.getLogger(__name__)

LIST_NAME = ".compare-files.json"
_PLAIN_NAME = re.compile(r"(figures/)?\w[\w.+-]*")  # the list may come from someone else
CsvRows = list[Sequence[object]]


@dataclass
class WriteUp:
    """The output of a job, before it has any format."""

    shown: list[Element] = field(default_factory=list)  # in the terminal
    in_notebook: list[Element] = field(default_factory=list)  # after those
    # A file is given as its text, as rows if it is a .csv, or else as elements.
    files: dict[str, Sequence[Any]] = field(default_factory=dict)
    # What a comparison compared. Its LaTeX labels then differ from those of any other, and the
    # files of the folder's last comparison are removed.
    subject: str = ""

    def add_tables(self, name: str, elements: Sequence[Element], rows: CsvRows) -> None:
        """Add NAME.md and NAME.csv, and NAME.tex with the tables alone."""
        tables = [element for element in elements if isinstance(element, Table)]
        self.files |= {f"{name}.md": elements, f"{name}.tex": tables, f"{name}.csv": rows}

    @property
    def pictures(self) -> dict[str, Picture]:
        contents = (content for content in self.files.values() if not isinstance(content, str))
        elements = (element for content in contents for element in content)
        return {element.name: element for element in elements if isinstance(element, Picture)}

    def write(self, out: Path) -> None:
        """Write the files and their figures into a folder."""
        earlier, svgs = _earlier_files(out) if self.subject else {}, {}
        for name, picture in self.pictures.items():
            svgs[name] = _write_figure(out, picture, earlier)
        tag = self._label_tag(out) if self.subject else ""
        for name, held in self.files.items():
            write_text(out / name, _render(name, held, svgs, tag))
        if self.subject:
            figures = [f"figures/{name}.{kind}" for name in svgs for kind in ("pdf", "svg")]
            _remove_leftovers(out, earlier, [*self.files, *figures])

    def _label_tag(self, out: Path) -> str:
        """Return a tag that stays the same while the same comparison goes to the same folder."""
        folder, here = out.resolve(), Path.cwd().resolve()
        if folder.is_relative_to(here):
            folder = folder.relative_to(here)
        identity = f"{folder.as_posix()} {self.subject}".encode(errors="replace")
        return hashlib.sha256(identity).hexdigest()[:5]


def _write_figure(out: Path, picture: Picture, earlier: dict[str, str]) -> bytes:
    """Write a figure as SVG and PDF, and return the SVG.

    The PDF takes five times as long, so the last run's is kept if that had the same SVG.
    """
    from .render.drawing import export  # matplotlib is slow to import; tables do without

    svg, pdf = (f"figures/{picture.name}.{kind}" for kind in ("svg", "pdf"))
    content = export(picture.figure, "svg")
    with replacing(out / svg) as scratch:
        scratch.write_bytes(content)
    if not all((out / n).is_file() and _checksum(out / n) == earlier.get(n) for n in (svg, pdf)):
        with replacing(out / pdf) as scratch:
            scratch.write_bytes(export(picture.figure, "pdf"))
    return content


def _render(name: str, content: Sequence[Any], svgs: dict[str, bytes], label_tag: str) -> str:
    if isinstance(content, str):
        return content
    if name.endswith(".csv"):
        return csv_text(content)
    if name.endswith(".tex"):
        return latex.render_document(content, label_tag)
    if name.endswith(".md"):
        return markdown.render_document(content)
    from .render import html

    return html.render_document(content, svgs)


def _remove_leftovers(out: Path, earlier: dict[str, str], written: Sequence[str]) -> None:
    """Remove the unedited files of `earlier` that are not among `written`, and list the latter."""
    listed = {name: _checksum(out / name) for name in written}
    for name, checksum in earlier.items():
        path = out / name
        if name in listed or not _PLAIN_NAME.fullmatch(name) or not path.is_file():
            continue
        if _checksum(path) != checksum:
            log.warning("%s is from an earlier run. It was edited, so it is kept.", path)
            continue
        try:
            path.unlink()
        except OSError as error:
            log.warning(
                "%s is from an earlier run, and can't be removed: %s.", path, error.strerror
            )
            listed[name] = checksum
    write_text(out / LIST_NAME, json.dumps(listed, indent=1) + "\n")


def _earlier_files(out: Path) -> dict[str, str]:
    """Return the checksum of each file that the last comparison in this folder wrote."""
    try:
        return dict(json.loads((out / LIST_NAME).read_bytes()))
    except FileNotFoundError:
        return _files_of_version_0_1(out)
    except (ValueError, TypeError):
        return {}


def _files_of_version_0_1(out: Path) -> dict[str, str]:
    """Find the files of a release that kept no list, from what its pages show."""
    names = []
    for stem, sign in (("compare", b"The Pullback developers"), ("sensitivity", b"never picks")):
        page = out / f"{stem}.md"
        if page.is_file() and sign in (text := page.read_bytes()):
            figures = re.findall(rb"\]\((figures/[\w-]+)\.svg\)", text)
            names += [f"{name.decode()}.{kind}" for name in figures for kind in ("pdf", "svg")]
            names += [f"{stem}.{kind}" for kind in ("md", "tex", "csv") if stem != "compare"]
    return {name: _checksum(out / name) for name in names if (out / name).is_file()}


def _checksum(path: Path) -> str:
    # Git may have changed the line ends.
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()
