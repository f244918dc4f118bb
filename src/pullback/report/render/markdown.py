"""Tables and documents as GitHub-flavoured Markdown."""

import re
from collections.abc import Iterable

from tabulate import tabulate

from .model import Element, Entry, Heading, Paragraph, Picture, Table, printable

_STYLES = {"plain": "{}", "bold": "**{}**", "underline": "<ins>{}</ins>"}  # GitHub drops <u>


def escape(text: str) -> str:
    text = re.sub(r"&(?=#?\w+;)", "&amp;", printable(text))
    text = re.sub(r"<(?![\d.]+(\s|$))", "&lt;", text)
    return re.sub(r"([\\|*_`\[~$])", r"\\\1", text)


def render_table(table: Table) -> str:
    headers = [
        escape(f"{group.heading} {column}".strip() if at == 0 else column)
        for group in table.groups
        for at, column in enumerate(group.columns)
    ]
    body = tabulate(
        [[_entry(entry, table) for entry in row] for row in table.rows],
        headers,
        "pipe",
        disable_numparse=True,
        colalign=["right" if numeric else "left" for numeric in table.numeric],
    )
    notes = [f"<sup>{mark}</sup> {escape(note)}" for note, mark in table.marks.items()]
    paragraphs = [f"**{escape(table.caption)}**", body, *map(escape, table.footer), *notes]
    return "\n\n".join(paragraphs) + "\n"


def _entry(entry: Entry, table: Table) -> str:
    text = _STYLES[entry.style].format(escape(entry.text))
    return f"{text}<sup>{table.marks_of(entry)}</sup>" if entry.notes else text


def render_document(parts: Iterable[Element]) -> str:
    return "\n".join(map(_part, parts))


def _part(part: Element) -> str:
    match part:
        case Heading(text, level):
            return f"{'#' * level} {escape(text)}\n"
        case Paragraph(text):
            return f"{escape(text)}\n"
        case Picture(name, caption):
            return f"![{escape(name)}](figures/{name}.svg)\n\n*{escape(caption)}*\n"
        case Table():
            return render_table(part)
