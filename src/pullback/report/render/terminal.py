"""Tables and documents on a terminal."""

import io
import textwrap
from collections.abc import Iterable
from itertools import takewhile
from typing import NamedTuple

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from .model import Element, Entry, Heading, Paragraph, Table, printable


class _Strip(NamedTuple):
    """The columns under one heading, as lines that all have one width."""

    width: int
    heading: list[Text]
    body: list[Text]  # the subheadings, a rule, and then the rows


def render_document(elements: Iterable[Element]) -> str:
    text = io.StringIO()
    show_document(elements, Console(file=text, force_jupyter=False, color_system=None))
    return text.getvalue()


def show_document(elements: Iterable[Element], console: Console) -> None:
    for element in elements:
        match element:
            case Heading(text):
                console.print(Text(printable(text), "bold"), end="\n\n")
            case Paragraph(text):
                console.print(Text(printable(text)), end="\n\n")
            case Table():
                show_table(element, console)


def show_table(table: Table, console: Console) -> None:
    # rich's own tables can't span columns, and crop figures where the terminal is narrow.
    strips = [_strip(table, at) for at in range(len(table.groups))]
    console.print(Text(printable(table.caption), "bold"))
    for number, piece in enumerate(_pieces(strips, table, console.width)):
        if number:
            console.print()
        _show_piece(piece, table, console)
    for line in table.footer:
        console.print(Text(printable(line)))
    for note, letter in table.letters.items():
        console.print(Text(f"({letter}) {printable(note)}"))
    console.print()


def _show_piece(strips: list[_Strip], table: Table, console: Console) -> None:
    height = max(len(strip.heading) for strip in strips)
    columns = [
        strip.heading + [Text(" " * strip.width)] * (height - len(strip.heading)) + strip.body
        for strip in strips
    ]
    first_row = height + 2
    for at, texts in enumerate(zip(*columns, strict=True), start=-first_row):
        if table.sections.get(at):
            console.print(Text(f"{printable(table.sections[at])}:", "italic"))
        line = Text("  ").join(texts)
        line.rstrip()
        if line:
            console.print(line, soft_wrap=True)


def _pieces(strips: list[_Strip], table: Table, width: int) -> list[list[_Strip]]:
    """Put as many strips side by side as fit. The leading columns of words start each piece."""
    n_leading = max(1, len(list(takewhile(lambda group: not group.numeric, table.groups[:2]))))
    n_leading = table.n_repeated or n_leading
    pieces = [strips[: n_leading + 1]]
    for strip in strips[n_leading + 1 :]:
        if sum(each.width + 2 for each in pieces[-1]) + strip.width > width:
            pieces.append(strips[:n_leading])
        pieces[-1].append(strip)
    return pieces


def _strip(table: Table, at: int) -> _Strip:
    group = table.groups[at]
    first = sum(len(earlier.columns) for earlier in table.groups[:at])
    entries = [row[first : first + len(group.columns)] for row in table.rows]
    marked = [any(entry.mark for entry in column) for column in zip(*entries, strict=True)]
    rows = [[Text(printable(name)) for name in group.columns]]
    rows += [
        [_entry(entry, table, mark) for entry, mark in zip(row, marked, strict=True)]
        for row in entries
    ]
    widths = [max(text.cell_len for text in column) for column in zip(*rows, strict=True)]
    width = sum(widths) + len(widths) - 1
    heading = _wrapped(printable(group.heading), width)
    width = max([width, *map(cell_len, heading)])
    body = [Text(" ").join(map(_padded, row, widths, [group.numeric] * len(row))) for row in rows]
    body.insert(1, Text("-" * width, "dim"))
    return _Strip(
        width,
        [_padded(Text(line), width, group.numeric) for line in heading],
        [_padded(line, width, group.numeric) for line in body],
    )


def _wrapped(heading: str, width: int) -> list[str]:
    """Break a heading that is too wide, first of all before its last bracket."""
    parts = [heading]
    if len(heading) > width and " (" in heading:
        name, _, detail = heading.rpartition(" (")
        parts = [name, f"({detail}"]
    wrapper = textwrap.TextWrapper(max(width, 10), break_long_words=False, break_on_hyphens=False)
    return [line for part in parts for line in wrapper.wrap(part)]


def _entry(entry: Entry, table: Table, marked: bool) -> Text:
    text = Text.assemble((printable(entry.text), "" if entry.style == "plain" else entry.style))
    if entry.sd:
        text += f" ± {entry.sd}"
    if entry.notes:
        text += f"({table.letters_of(entry)})"
    return text + (entry.mark or " ") if marked else text


def _padded(text: Text, width: int, right: bool) -> Text:
    gap = Text(" " * (width - text.cell_len))
    return gap + text if right else text + gap
