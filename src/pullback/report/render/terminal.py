"""Tables and documents on a terminal."""

import io
import textwrap
from collections.abc import Iterable
from itertools import takewhile

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from .model import Element, Entry, Heading, Paragraph, Table, printable


def render_document(parts: Iterable[Element]) -> str:
    console = Console(file=(text := io.StringIO()), force_jupyter=False, color_system=None)
    show_document(parts, console)
    return text.getvalue()


def show_document(parts: Iterable[Element], console: Console) -> None:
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
    columns = [_lines(table, at) for at in range(len(table.groups))]
    height = max(len(heading) for heading, _ in columns)
    blocks = [
        [*heading, *[Text(" " * body[0].cell_len)] * (height - len(heading)), *body]
        for heading, body in columns
    ]
    console.print(Text(printable(table.caption), "bold"))
    for number, piece in enumerate(_pieces(blocks, table, console.width)):
        if number:
            console.print()
        for texts in zip(*piece, strict=True):
            (line := Text("  ").join(texts)).rstrip()
            if line:
                console.print(line, soft_wrap=True)
    for note in [*table.footer, *(f"({mark}) {note}" for note, mark in table.marks.items())]:
        console.print(Text(printable(note)))
    console.print()


def _pieces(blocks: list[list[Text]], table: Table, width: int) -> list[list[list[Text]]]:
    """As many groups side by side as fit. The leading columns of words start each piece."""
    n_leading = max(1, len(list(takewhile(lambda group: not group.numeric, table.groups[:2]))))
    pieces = [blocks[: n_leading + 1]]
    for block in blocks[n_leading + 1 :]:
        if sum(each[0].cell_len + 2 for each in pieces[-1]) + block[0].cell_len > width:
            pieces.append(blocks[:n_leading])
        pieces[-1].append(block)
    return pieces


def _lines(table: Table, at: int) -> tuple[list[Text], list[Text]]:
    """One group's heading, and all that is under it, as lines of one width."""
    group = table.groups[at]
    rows = [[Text(printable(column)) for column in group.columns]]
    rows += [[_entry(entry, table) for entry in row] for row in table.with_groups([at]).rows]
    widths = [max(text.cell_len for text in column) for column in zip(*rows, strict=True)]
    room, heading = sum(widths) + len(widths) - 1, printable(group.heading)
    wrapper = textwrap.TextWrapper(max(room, 10), break_long_words=False, break_on_hyphens=False)
    parts = "\n(".join(heading.rsplit(" (", 1)).split("\n") if len(heading) > room else [heading]
    lines = [line for part in parts for line in wrapper.wrap(part)]
    room = max([room, *map(cell_len, lines)])
    right = [group.numeric] * len(widths)
    body = [Text(" ").join(map(_padded, row, widths, right)) for row in rows]
    body.insert(1, Text("-" * room, "dim"))
    top, under = ([_padded(t, room, group.numeric) for t in ts] for ts in (map(Text, lines), body))
    return top, under


def _entry(entry: Entry, table: Table) -> Text:
    text = Text.assemble((printable(entry.text), "" if entry.style == "plain" else entry.style))
    return text + f"({table.marks_of(entry)})" if entry.notes else text


def _padded(text: Text, width: int, right: bool) -> Text:
    gap = Text(" " * (width - text.cell_len))
    return gap + text if right else text + gap
