"""What a job shows, and the files that it writes."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..files import csv_text, replacing, write_text
from .leftovers import earlier_files, remove_leftovers
from .render import latex, markdown
from .render.model import Element, Picture, Table

CsvRows = list[Sequence[object]]


@dataclass
class WriteUp:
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
        earlier, svgs = earlier_files(out) if self.subject else {}, {}
        for name, picture in self.pictures.items():
            from .render.drawing import export  # matplotlib is slow to import; tables do without

            for kind in ("pdf", "svg"):
                content = export(picture.figure, kind)
                with replacing(out / "figures" / f"{name}.{kind}") as scratch:
                    scratch.write_bytes(content)
            svgs[name] = content
        tag = self._label_tag(out) if self.subject else ""
        for name, held in self.files.items():
            write_text(out / name, _render(name, held, svgs, tag))
        if self.subject:
            figures = [f"figures/{name}.{kind}" for name in svgs for kind in ("pdf", "svg")]
            remove_leftovers(out, earlier, [*self.files, *figures])

    def _label_tag(self, out: Path) -> str:
        """Return a tag that stays the same while the same comparison goes to the same folder."""
        folder, here = out.resolve(), Path.cwd().resolve()
        if folder.is_relative_to(here):
            folder = folder.relative_to(here)
        identity = f"{folder.as_posix()} {self.subject}".encode(errors="replace")
        return hashlib.sha256(identity).hexdigest()[:5]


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
