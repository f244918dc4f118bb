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
    shown: list[Element] = field(default_factory=list)
    in_notebook: list[Element] = field(default_factory=list)  # after those, where there is room
    files: dict[str, Sequence[Any]] = field(default_factory=dict)  # rows for .csv, else parts
    own_figures: str = ""  # the start of their names; an earlier run's would mislead

    def add_tables(self, name: str, tables: Sequence[Table], rows: CsvRows) -> None:
        self.files |= {f"{name}.md": tables, f"{name}.tex": tables, f"{name}.csv": rows}

    @property
    def pictures(self) -> dict[str, Picture]:
        parts = (part for content in self.files.values() for part in content)
        return {part.name: part for part in parts if isinstance(part, Picture)}

    def write(self, out: Path) -> None:
        svgs = {}
        for name, picture in self.pictures.items():
            from .render.drawing import export  # matplotlib is slow to import; tables do without

            for kind in ("pdf", "svg"):
                with replacing(out / "figures" / f"{name}.{kind}") as scratch:
                    scratch.write_bytes(content := export(picture.figure, kind))
            svgs[name] = content
        for path in out.glob(f"figures/{self.own_figures}*") if self.own_figures else ():
            if path.stem not in svgs and path.suffix in (".pdf", ".svg"):
                path.unlink()
        for name, held in self.files.items():
            write_text(out / name, _render(name, held, svgs))


def _render(name: str, content: Sequence[Any], svgs: dict[str, bytes]) -> str:
    if name.endswith(".csv"):
        return csv_text(content)
    if name.endswith(".tex"):
        return "\n".join(map(latex.render_table, content))
    if name.endswith(".md"):
        return markdown.render_document(content)
    from .render import html

    return html.render_document(content, svgs)
