"""What a job shows, and the files that it writes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..files import csv_text, replacing, write_text
from .render import latex, markdown
from .render.model import Element, Picture, Table

CsvRows = list[Sequence[object]]


@dataclass
class WriteUp:
    shown: list[Element] = field(default_factory=list)  # in the terminal
    in_notebook: list[Element] = field(default_factory=list)  # after those
    files: dict[str, Sequence[Any]] = field(default_factory=dict)  # rows for .csv, else elements
    # Other figures whose names start like this are an earlier run's, and would mislead.
    own_figures: tuple[str, ...] = ()

    def add_tables(self, name: str, elements: Sequence[Element], rows: CsvRows) -> None:
        """Add NAME.md and NAME.csv, and NAME.tex with the tables alone."""
        tables = [element for element in elements if isinstance(element, Table)]
        self.files |= {f"{name}.md": elements, f"{name}.tex": tables, f"{name}.csv": rows}

    @property
    def pictures(self) -> dict[str, Picture]:
        elements = (element for content in self.files.values() for element in content)
        return {element.name: element for element in elements if isinstance(element, Picture)}

    def write(self, out: Path) -> None:
        svgs = {}
        for name, picture in self.pictures.items():
            from .render.drawing import export  # matplotlib is slow to import; tables do without

            for kind in ("pdf", "svg"):
                content = export(picture.figure, kind)
                with replacing(out / "figures" / f"{name}.{kind}") as scratch:
                    scratch.write_bytes(content)
            svgs[name] = content
        for path in out.glob("figures/*"):
            stale = path.name.startswith(self.own_figures) and path.stem not in svgs
            if stale and path.suffix in (".pdf", ".svg"):
                path.unlink()
        for name, held in self.files.items():
            write_text(out / name, _render(name, held, svgs))


def _render(name: str, content: Sequence[Any], svgs: dict[str, bytes]) -> str:
    if name.endswith(".csv"):
        return csv_text(content)
    if name.endswith(".tex"):
        return latex.render_document(content)
    if name.endswith(".md"):
        return markdown.render_document(content)
    from .render import html

    return html.render_document(content, svgs)
