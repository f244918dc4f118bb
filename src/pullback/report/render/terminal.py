"""Tables and documents on a terminal."""

import io
import textwrap
from collections.abc import Iterable
from itertools import accumulate

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from .model import Entry, Heading, Paragraph, Part, Table, printable


def render_document(parts: Iterable[Part]) -> str:
    console = Console(file=(text := io.StringIO()), force_jupyter=False, color_system=None)
    show_document(parts, console)
    return text.getvalue()


def show_document(parts: Iterable[Part], console: Console) -> None:
    for part in parts:
        match part:
            case Heading(text):
                console.print(Text(printable(text), "bold"), end="\n\n")
            case Paragraph(text):
                console.print(Text(printable(text)), end="\n\n")
            case Table():
                show_table(part, console)


def show_table(table: Table, console: Console) -> None:
    # rich's own tables can't span columns, and crop figures where the terminal is narrow.
    subheadings = [Text(printable(column)) for group in table.groups for column in group.columns]
    body = [[_entry(entry, table) for entry in row] for row in table.rows]
    widths = [max(t.cell_len for t in column) for column in zip(subheadings, *body, strict=True)]
    ends = list(accumulate(len(group.columns) for group in table.groups))
    spans = [slice(end - len(g.columns), end) for g, end in zip(table.groups, ends, strict=True)]
    headings = []
    for group, span in zip(table.groups, spans, strict=True):
        room = sum(widths[span]) + len(group.columns) - 1
        heading = printable(group.heading)
        pieces = heading.replace(" (", "\n(", 1).split("\n") if len(heading) > room else [heading]
        lines = [line for p in pieces for line in textwrap.wrap(p, room, break_long_words=False)]
        widths[span.start] += max(0, max(map(cell_len, lines), default=0) - room)
        headings.append((lines, max([room, *map(cell_len, lines)]), group.numeric))

    def show(groups: Iterable[Text]) -> None:
        console.print(Text("  ").join(groups), soft_wrap=True)

    def show_row(texts: list[Text]) -> None:
        padded = list(map(_padded, texts, widths, table.numeric))
        show(Text(" ").join(padded[span]) for span in spans)

    console.print(Text(printable(table.caption), "bold"))
    for at in range(max(len(lines) for lines, *_ in headings)):
        show(_padded(Text("".join(ls[at : at + 1])), room, right) for ls, room, right in headings)
    if any(subheadings):
        show_row(subheadings)
    show(Text("-" * room, "dim") for _, room, _ in headings)
    for row in body:
        show_row(row)
    for line in [*table.footer, *(f"({mark}) {note}" for note, mark in table.marks.items())]:
        console.print(Text(printable(line)))
    console.print()


def _entry(entry: Entry, table: Table) -> Text:
    text = Text.assemble((printable(entry.text), "" if entry.style == "plain" else entry.style))
    return text + f"({table.marks_of(entry)})" if entry.notes else text


def _padded(text: Text, width: int, right: bool) -> Text:
    gap = Text(" " * (width - text.cell_len))
    return gap + text if right else text + gap
